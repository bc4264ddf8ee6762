# SPDX-License-Identifier: GPL-3.0-or-later
"""The standards' signals, from gr-dtv's transmitter and from plain Python."""

import binascii
import functools

import numpy as np
import pmt
from gnuradio import blocks, dwbf, gr
from gnuradio.dwbf import dvbs2
from gnuradio.dwbf.bench.signals import dtv_stages
from support import bits_from, samples_of, source_of


def with_noise(symbols, esn0, seed=0):
    noise = np.random.default_rng(seed).standard_normal(2 * symbols.size, np.float32)
    noise = noise.view(np.complex64).reshape(symbols.shape) * (2 * 10 ** (esn0 / 10)) ** -0.5
    return (symbols + noise).astype(np.complex64)


def packets(count, seed=0):
    """With the sync byte, and without the error flag."""
    rows = np.random.default_rng(seed).integers(0, 256, (count, 188), np.uint8)
    rows[:, 0], rows[:, 1] = 0x47, rows[:, 1] & 0x7F
    return rows


def baseband_bytes(modcod, short):
    row = dvbs2.find_modcod(modcod)
    return int(row.code(short).split("-")[2]) // 8 - row.bch(short)[1] * (14 if short else 16) // 8


def modulated(baseband_frames, modcod, short=True):
    symbols = samples_of(source_of(np.unpackbits(baseband_frames)), *dtv_stages(modcod, short)[1:])
    return symbols.reshape(len(baseband_frames), -1)


@functools.cache
def dvbs2_signal(modcod, short, frames):
    """The whole packets that were sent, the baseband frames, and each frame's symbols."""
    size = baseband_bytes(modcod, short)
    sent = packets((frames + 1) * size // 188 + 2)
    bits = bits_from(source_of(sent), dtv_stages(modcod, short)[0])
    baseband = np.packbits(bits).reshape(-1, size)[:frames]
    return sent[: frames * (size - 10) // 188], baseband, modulated(baseband, modcod, short)


def frame_tag(offset, modcod, short):
    value = pmt.cons(pmt.from_long(int(modcod)), pmt.from_bool(bool(short)))
    return gr.python_to_tag((int(offset), pmt.intern("XFECFRAME"), value, pmt.PMT_F))


def received(block, values, tags=(), port="out", most_at_once=10**7):
    """Runs a deframer to its end. Gives its stream, if it has one, and a port's messages."""
    graph, sink, store = gr.top_block(), blocks.vector_sink_b(), blocks.message_debug()
    graph.connect(source_of(values, tags), block)
    if port == "frames":
        graph.connect(block, sink)
    graph.msg_connect(block, port, store, "store")
    graph.run(most_at_once)
    messages = [store.get_message(i) for i in range(store.num_messages())]
    return np.array(sink.data(), np.uint8), messages


def ccsds_signal(name, frames, randomiser=True, seed=0):
    """Frames that end in their CRC, and a row of +-1 for each."""
    code = dwbf.code(name)
    data = np.random.default_rng(seed).integers(0, 256, (frames, code.k // 8), np.uint8)
    for row in data:
        row[-2:] = divmod(binascii.crc_hqx(row[:-2].tobytes(), 0xFFFF), 256)
    marker = np.tile(dwbf.ccsds._marker(code), (frames, 1))
    words = code.encode(np.unpackbits(data, 1)) ^ dwbf.ccsds._sequence(randomiser, code.n)
    return data, 2 * np.hstack([marker, words]).astype(np.float32) - 1


def has_ft8s_crc(bits):
    remainder = 0
    for bit in [*bits[:77], *[0] * 19]:
        remainder = remainder << 1 | int(bit)
        remainder ^= 0x6757 * (remainder >> 14)
    return bits.any() and remainder == int("".join(map(str, bits[77:])), 2)
