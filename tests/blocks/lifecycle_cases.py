# SPDX-License-Identifier: GPL-3.0-or-later
"""How test_lifecycle.py feeds each block. A new block needs a function with its GRC id."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from gnuradio import dwbf
from signals import ccsds_signal, downlink, dvbs2_signal, frame_tag, with_noise
from support import CYCLIC, bursts_of, loopback_driver, noisy, pdu, samples_of, source_of, tag

DATA = np.random.default_rng(0).integers(0, 256, 300, np.uint8)


class Case(NamedTuple):
    make: Callable
    inputs: tuple = ()
    """An array for each stream"""
    tags: tuple = ()
    """On the first stream"""
    messages: tuple = ()
    """For the port "in" """
    output: object = None
    """The first stream's type, or the name of a message port"""
    limit: int | None = None
    """Of an output that has no end, or no exact one"""
    last: int = 0
    """Only so many items count, since a stock filter starts with what it held before an unlock"""
    effect: Callable | None = None
    """What a sink's last run did, from the change in its statistics"""


def dwbf_stream_decoder():
    decoders = {name: dwbf.decoder(name) for name in (CYCLIC, "wifi-648-324")}
    soft = [np.ones(70, np.float32), *(noisy(name, 5, 3)[2].ravel() for name in decoders)]
    tags = tag(70, "code", CYCLIC), tag(70 + 3 * 63, "code", "wifi-648-324")
    return Case(
        lambda: dwbf.stream_decoder(decoders, packed=True, drop_failed=True, code_tag="code"),
        (np.concatenate([*soft, soft[0]]),),
        tags,
        output=np.uint8,
    )


def dwbf_stream_decoder__with_frame_tags():
    soft = np.concatenate([np.ones(70, np.float32), noisy(CYCLIC, 7, 9)[2].ravel()[:-20]])
    return Case(
        lambda: dwbf.stream_decoder(dwbf.decoder(CYCLIC), frame_tag="start"),
        (soft,),
        (tag(70, "start"), tag(110, "start")),
        output=np.uint8,
    )


def dwbf_reference_decoder():
    soft = noisy(CYCLIC, 7, 4)[2].ravel()[:-20]
    return Case(lambda: dwbf.reference.decoder_block(CYCLIC), (soft,), output=np.uint8)


def dwbf_pdu_encoder():
    return Case(lambda: dwbf.pdu_encoder(CYCLIC), messages=(pdu(DATA),), output="out")


def dwbf_pdu_decoder():
    messages = tuple(map(pdu, noisy(CYCLIC, 7, 3)[2]))
    return Case(
        lambda: dwbf.pdu_decoder(dwbf.decoder(CYCLIC), True), messages=messages, output="out"
    )


def dwbf_error_counter():
    inputs = DATA & 1, (DATA & 1 ^ (DATA > 250))[:-7]
    names = "bits", "bit_errors", "frames", "frame_errors"
    return Case(
        lambda: dwbf.error_counter(37), inputs, effect=lambda more: [more[name] for name in names]
    )


def dwbf_transmitter():
    return Case(
        lambda: dwbf.link.transmitter(CYCLIC, length=len(DATA)),
        (DATA,),
        output=np.complex64,
        last=49600,
    )


def _sent():
    return samples_of(source_of(DATA), dwbf_transmitter().make())


def dwbf_channel():
    # How many of its last samples the stock resampler gives depends on the scheduler.
    sent = _sent()
    return Case(
        lambda: dwbf.link.channel(CYCLIC, 200), (sent,), output=np.complex64, limit=len(sent) - 32
    )


def dwbf_receiver():
    return Case(lambda: dwbf.link.receiver(dwbf.decoder(CYCLIC)), (_sent(),), output=np.uint8)


def dwbf_packet_transmitter():
    (burst,) = bursts_of([bytes(DATA)], CYCLIC)
    return Case(
        lambda: dwbf.link.packet_transmitter(CYCLIC),
        messages=(pdu(DATA),),
        output=np.complex64,
        limit=len(burst),
    )


def dwbf_packet_receiver():
    samples = np.concatenate(bursts_of([bytes(DATA), b"x"], CYCLIC))
    return Case(lambda: dwbf.link.packet_receiver(dwbf.decoder(CYCLIC)), (samples,), output="out")


def dwbf_file_sink():
    return Case(
        lambda: dwbf.link.file_sink("file"),
        (DATA,),
        (tag(100, "offset", np.uint64(150)),),
        effect=lambda _: list(Path("file").read_bytes()),
    )


def _radio():
    return f"driver={loopback_driver()},air={Path.cwd()}/air", 1e9, 1e7


def dwbf_radio_source():
    _sent().tofile("air-1000000000-10000000")
    return Case(lambda: dwbf.link.radio_source(*_radio()), output=np.complex64, limit=9000)


def dwbf_radio_sink():
    return Case(
        lambda: dwbf.link.radio_sink(*_radio()),
        (_sent(),),
        effect=lambda _: np.trim_zeros(np.fromfile("air-1000000000-10000000", "f4")).tolist(),
    )


def dwbf_soft_demapper():
    points = dwbf.dvbs2.find_modcod("16apsk-2/3").points()
    symbols = with_noise(points[np.tile(DATA, 30) % 16], 12)
    return Case(lambda: dwbf.soft_demapper(points), (symbols,), output=np.float32)


def dwbf_dvbs2_deframer():
    symbols = np.r_[np.ones(70), dvbs2_signal("32apsk-3/4", True, 3)[2].ravel()[:-20]]
    return Case(dwbf.dvbs2.deframer, (symbols,), (frame_tag(70, 24, True),), output=np.uint8)


def dwbf_ccsds_deframer():
    values = np.r_[np.ones(70), ccsds_signal("ar4ja-1280-1024", 3)[1].ravel()[:-20]]
    return Case(lambda: dwbf.ccsds.deframer("ar4ja-1280-1024"), (values,), output="out")


def dwbf_ccsds_receiver():
    samples = downlink(ccsds_signal("ar4ja-1280-1024", 3)[1], "bpsk", 8, 2)
    return Case(lambda: dwbf.ccsds.receiver("ar4ja-1280-1024", 2), (samples,), output="out")


def dwbf_ccsds_framer():
    messages = (pdu(DATA[:128]),)
    return Case(lambda: dwbf.ccsds.framer("ar4ja-1280-1024"), messages=messages, output="out")


def dwbf_nr_encoder():
    return Case(
        lambda: dwbf.nr.pdu_encoder(2400, 0.5, 4000, processes=1, transmissions=2, timeout=100),
        messages=(pdu(DATA),),
        output="out",
    )


def dwbf_nr_decoder():
    soft = 2 * dwbf.nr.TransportBlock(2400, 0.5).encode(np.unpackbits(DATA), 4000).astype("f4") - 1
    messages = (pdu(soft, new_data=False),)
    return Case(lambda: dwbf.nr.pdu_decoder(2400, 0.5), messages=messages, output="out")
