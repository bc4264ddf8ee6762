# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets of any length through gr-fec's tagged and async blocks."""

import importlib.util
import itertools
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, channels, digital, dwbf, fec, gr
from gnuradio.filter import firdes
from support import (
    CYCLIC,
    bytes_of,
    exchange,
    metadata_of,
    noisy,
    pdu,
    running,
    sigma_at,
    source_of,
    tag,
    wait_until,
)

MTU = 1500
# Punctured, repeated and padded bits, rates from 1/15 to above 15/16, and a K under a byte.
CODES = (
    f"{CYCLIC} wifi-648-540 nr-2000-1000 nr-9600-8448 nr-3000-200 nr-2001-1000 ar4ja-1280-1024 "
    "ccsds-8160-7136 ft8-174-91 pg-7-3 array-67-3-60"
).split()


def payloads(lengths):
    return [np.random.default_rng(size).integers(0, 256, size, np.uint8) for size in lengths]


def tagged(block, packets):
    starts = np.cumsum([0, *map(len, packets)])
    tags = [tag(int(a), "length", int(b - a)) for a, b in itertools.pairwise(starts)]
    graph, source, sink = (
        gr.top_block(),
        source_of(np.concatenate(packets), tags),
        blocks.vector_sink_b(),
    )
    for wide in source, block:
        wide.set_min_output_buffer(4 * max(map(len, packets)) * (16 if wide is block else 1))
    graph.connect(source, block, sink)
    graph.run()
    ends = [t.offset for t in sink.tags() if pmt.symbol_to_string(t.key) == "length"][1:]
    return np.split(np.array(sink.data(), np.uint8), ends)


def posted(block, packets):
    return [bytes_of(message) for message in exchange(block, [pdu(p) for p in packets])[0]]


def encoded(encoder, way, packets, mtu=MTU):
    if way == "packed":
        block = fec.async_encoder(encoder, True, False, False, mtu)
        return [np.unpackbits(sent) for sent in posted(block, packets)]
    bits = [np.unpackbits(packet) for packet in packets]
    if way == "tagged":
        return tagged(fec.tagged_encoder(encoder, 1, 1, "length", mtu), bits)
    return posted(fec.async_encoder(encoder, False, False, False, mtu), bits)


def decoded(decoder, way, sent, sigma=0.0, mtu=MTU + 1):
    """As bits."""
    rng = np.random.default_rng(0)
    soft = [np.float32(2.0 * bits - 1 + rng.normal(0, sigma, len(bits))) for bits in sent]
    if way == "tagged":
        return tagged(fec.tagged_decoder(decoder, 4, 1, "length", mtu), soft)
    got = posted(fec.async_decoder(decoder, way == "packed", False, mtu), soft)
    return [np.unpackbits(packet) for packet in got] if way == "packed" else got


def lost_lengths(packets, got):
    pairs = zip(packets, got, strict=True)
    return [len(sent) for sent, bits in pairs if not np.array_equal(np.unpackbits(sent), bits)]


@pytest.mark.parametrize("way", ["packed", "unpacked", "tagged"])
def test_every_length_up_to_the_mtu_is_exact(way):
    packets = payloads(range(1, MTU + 1))
    sent = encoded(dwbf.encoder("eg-1023-781"), way, packets)
    assert lost_lengths(packets, decoded(dwbf.decoder("eg-1023-781"), way, sent)) == []


@pytest.mark.parametrize("way", ["packed", "unpacked", "tagged"])
@pytest.mark.parametrize("name", CODES)
def test_any_code_carries_any_length(name, way):
    k = dwbf.code(name).k
    near_whole = {max(count * k // 8 + step, 1) for count in (1, 2, 3) for step in (-1, 0, 1)}
    packets = payloads(sorted({*range(1, 40), *(size for size in near_whole if size <= MTU), 333}))
    sent = encoded(dwbf.encoder(name), way, packets)
    assert lost_lengths(packets, decoded(dwbf.decoder(name), way, sent)) == []


@pytest.mark.parametrize("way", ["packed", "unpacked", "tagged"])
def test_a_packet_may_be_as_long_as_the_decoders_mtu_if_the_rate_divides_it(way):
    for name in "wifi-648-324", "wifi-648-432", "wifi-648-486", "wifi-648-540":
        packets = payloads([MTU])
        sent = encoded(dwbf.encoder(name), way, packets)
        assert lost_lengths(packets, decoded(dwbf.decoder(name), way, sent, mtu=MTU)) == []


@pytest.mark.parametrize("ways", [("tagged", "packed"), ("unpacked", "tagged")])
def test_the_two_ends_need_not_be_blocks_of_one_kind(ways):
    packets = payloads(range(1, 200))
    sent = encoded(dwbf.encoder("eg-255-175"), ways[0], packets)
    assert lost_lengths(packets, decoded(dwbf.decoder("eg-255-175"), ways[1], sent)) == []


@pytest.mark.parametrize(
    "options", [{"algorithm": "M2-DWBF-B"}, {"algorithm": "SPA"}, {"invert": True}]
)
def test_other_decoders_take_short_packets_too(options):
    packets = payloads(range(1, 100))
    sent = encoded(dwbf.encoder("wifi-648-324"), "packed", packets)
    sent = [bits ^ np.uint8(options.get("invert", 0)) for bits in sent]
    assert (
        lost_lengths(packets, decoded(dwbf.decoder("wifi-648-324", **options), "packed", sent))
        == []
    )


def test_whole_codewords_keep_their_bits_and_other_bits_are_filled_up_to_a_byte():
    code = dwbf.code(CYCLIC)
    bits, codewords, soft = noisy(code, 7, 6)
    lengths = range(1, bits.size + 1)
    block = fec.async_encoder(dwbf.encoder(code), False, False, False, 100)
    sent = posted(block, [bits.ravel()[:size] for size in lengths])
    for size, word, got in zip(
        lengths, sent, decoded(dwbf.decoder(code), "unpacked", sent), strict=True
    ):
        is_whole = size % code.k == 0
        assert np.array_equal(got, np.pad(bits.ravel()[:size], (0, 0 if is_whole else -size % 8)))
        assert not is_whole or np.array_equal(word, codewords[: size // code.k].ravel())
    ((last,),) = exchange(
        fec.async_decoder(dwbf.decoder(code), False, False, 100), [pdu(soft.ravel())]
    )
    assert metadata_of(last)["iterations"] == pytest.approx(
        dwbf.decoder(code).decode(soft).iterations.mean()
    )


@pytest.mark.parametrize("packed", [False, True])
def test_a_decoder_survives_any_number_of_values(packed):
    noise = np.random.default_rng(0).standard_normal(8 * 40 * 63 // 37, np.float32)
    block = fec.async_decoder(dwbf.decoder(CYCLIC), packed, False, 40)
    got = posted(block, [noise[:size] for size in range(len(noise) + 1)])
    assert max(map(len, got)) <= (40 if packed else 320)


@pytest.mark.parametrize("size", [100, 204])
def test_wifis_code_loses_few_packets_2_db_below_where_the_convolutional_code_does(size):
    """That code loses one packet in 100 at 4 dB."""
    code, packets = (
        dwbf.code("wifi-1944-972"),
        list(np.random.default_rng(1).integers(0, 256, (400, size), np.uint8)),
    )
    sent = encoded(dwbf.encoder(code), "packed", packets)
    assert (
        len(lost_lengths(packets, decoded(dwbf.decoder(code), "packed", sent, sigma_at(code, 2))))
        <= 10
    )


def test_blocks_of_all_kinds_may_share_one_variable():
    code = dwbf.code("eg-255-175")
    bits, codewords, soft = noisy(code, 7, 1200)
    encoder, decoder, graph = dwbf.encoder(code), dwbf.decoder(code), gr.top_block()
    sinks = []
    for words in 1, 0, 3, 0:
        for data, expected, kinds, size in (
            (bits, codewords, (fec.encoder, fec.tagged_encoder, encoder), 1),
            (soft, bits, (fec.decoder, fec.tagged_decoder, decoder), 4),
        ):
            chain = [kinds[0](kinds[2], size, 1)]
            if words:
                chain = [
                    blocks.stream_to_tagged_stream(size, 1, words * data.shape[1], "length"),
                    kinds[1](kinds[2], size, 1, "length", MTU),
                ]
            sinks.append((blocks.vector_sink_b(), expected))
            graph.connect(source_of(data), *chain, sinks[-1][0])
    graph.run()
    assert all(np.array_equal(sink.data(), expected.ravel()) for sink, expected in sinks)


@pytest.fixture(scope="module")
def stock_examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stock")
    examples = Path(gr.prefix(), "share/gnuradio/examples/digital/packet")
    if not (examples / "packet_tx.grc").exists() or not shutil.which("grcc"):
        pytest.skip("GNU Radio's examples or its compiler of flowgraphs are not installed")
    made = []
    for name in "packet_tx", "packet_rx":
        subprocess.run(
            [sys.executable, shutil.which("grcc"), "-o", folder, examples / f"{name}.grc"],
            check=True,
            capture_output=True,
            env=os.environ | {"HOME": str(folder), "GRC_HIER_PATH": str(folder)},
        )
        spec = importlib.util.spec_from_file_location(name, next(folder.rglob(f"{name}.py")))
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        made.append(getattr(module, name))
    return made


def through_stock_examples(examples, encoder, decoder, packets):
    """The settings are those of the example packet_loopback_hier."""
    bpsk = digital.constellation_calcdist(*digital.psk_2(), 2, 1).base()
    qpsk = digital.constellation_calcdist(*digital.psk_4(), 4, 1).base()
    for constellation in bpsk, qpsk:
        constellation.gen_soft_dec_lut(8)
    header = digital.header_format_counter(digital.packet_utils.default_access_code, 3, 2)
    common = {"hdr_const": bpsk, "hdr_format": header, "pld_const": qpsk, "sps": 2}
    transmitter = examples[0](
        hdr_enc=fec.repetition_encoder_make(8000, 3),
        pld_enc=encoder,
        psf_taps=firdes.root_raised_cosine(32, 32, 1.0, 0.22, 5 * 2 * 32),
        **common,
    )
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(transmitter, sink)
    for port in 1, 2:
        graph.connect((transmitter, port), blocks.null_sink(8))

    def bursts():
        return [t for t in sink.tags() if pmt.symbol_to_string(t.key) == "packet_len"]

    with running(graph):
        for packet in packets:
            transmitter.digital_crc32_async_bb_1.to_basic_block()._post(
                pmt.intern("in"), pdu(packet)
            )
        wait_until(lambda: len(bursts()) == len(packets))

    receiver = examples[1](
        eb=0.22,
        hdr_dec=fec.repetition_decoder.make(header.header_nbits(), 3, 0.5),
        pld_dec=decoder,
        psf_taps=firdes.root_raised_cosine(32, 64, 1.0, 0.22, 11 * 2 * 32),
        **common,
    )
    graph, every, good = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    graph.connect(
        source_of(np.pad(np.array(sink.data(), np.complex64), (0, 50000))),
        channels.channel_model(block_tags=True),
        receiver,
    )
    for port in range(5):
        graph.connect((receiver, port), blocks.null_sink(8))
    graph.msg_connect(receiver, "pkt out", good, "store")
    graph.msg_connect(receiver, "precrc", every, "store")
    with running(graph):
        seen = -1
        while seen < (seen := every.num_messages()) < len(packets) or seen == 0:
            time.sleep(1)
        time.sleep(0.2)
    sent = {packet.tobytes() for packet in packets}
    return sum(bytes_of(good.get_message(i)).tobytes() in sent for i in range(good.num_messages()))


def test_the_stock_packet_examples_deliver_as_many_as_with_the_convolutional_code(stock_examples):
    packets = payloads(np.random.default_rng(0).integers(20, 200, 40))
    convolutional = 8000, 7, 2, [109, 79], 0
    theirs = through_stock_examples(
        stock_examples,
        fec.cc_encoder_make(*convolutional, fec.CC_TERMINATED, False),
        fec.cc_decoder.make(*convolutional, -1, fec.CC_TERMINATED, False),
        packets,
    )
    for name in "wifi-1944-972", "eg-1023-781":
        ours = through_stock_examples(
            stock_examples, dwbf.encoder(name), dwbf.decoder(name), packets
        )
        assert ours == len(packets) >= theirs
