# SPDX-License-Identifier: GPL-3.0-or-later
"""5G transport blocks, and the blocks for their retransmissions."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dwbf, gr
from gnuradio.dwbf import nr
from support import (
    bytes_of,
    exchange,
    metadata_of,
    pdu,
    post,
    printed_by,
    running,
    shared_path,
    wait_until,
)


def payload(size, seed=0):
    return np.random.default_rng(seed).integers(0, 2, size, np.uint8)


def over_awgn(bits, sigma, seed=0):
    noise = np.random.default_rng(seed).standard_normal(len(bits))
    return (2.0 * bits - 1 + sigma * noise).astype(np.float32)


def check_against(block, bits, length, versions, coded):
    for rv, row in zip(versions, coded, strict=True):
        assert np.array_equal(block.encode(bits, length, rv), np.unpackbits(row)[:length])
        block.add(over_awgn(np.unpackbits(row)[:length], 0.2), rv)
        yield block.decode()


def test_matlabs_transport_blocks():
    file = np.load(shared_path("frames/nr_transport_blocks.npz", "standards"))
    for i, (size, length, qm, layers, rate, *parts, _) in enumerate(
        file["table"].astype(int).tolist()
    ):
        block = nr.TransportBlock(size, rate / 1024, qm, layers)
        bits = np.resize(np.unpackbits(np.uint8([0x99])), size)
        *_, last = check_against(block, bits, length, file[f"rv_{i}"], file[f"coded_{i}"])
        assert list(block.segmentation) == parts and np.array_equal(last, bits)


def test_limited_buffers_of_which_the_last_needs_three_transmissions():
    file = np.load(shared_path("frames/nr_limited_buffer.npz", "standards"))
    for i, (size, qm, rate, layers, length, _, limit, *_) in enumerate(file["table"].tolist()):
        block = nr.TransportBlock(size, rate / 1024, qm, layers, limit)
        bits = np.unpackbits(file[f"payload_{i}"])[:size]
        results = list(check_against(block, bits, length, (0, 2, 3, 1), file[f"coded_{i}"]))
        first = 2 if i == 3 else 0
        assert results[:first] == [None] * first
        assert all(np.array_equal(result, bits) for result in results[first:])


@pytest.mark.parametrize("rv", range(4))
def test_one_code_block_is_the_named_code(rv):
    bits = np.r_[np.zeros(983, np.uint8), 1].astype(np.uint8)
    with_crc = np.r_[bits, np.unpackbits(np.uint8([0x10, 0x21]))]
    sent = nr.TransportBlock(984, 0.5, 1).encode(bits, 6000, rv)
    assert np.array_equal(sent, dwbf.code(f"nr-6000-1000-rv{rv}").encode(with_crc))


@pytest.mark.parametrize(
    "size, rate, qm, layers, buffer",
    [
        (24, 0.3, 1, 1, None),
        (301, 0.8, 2, 1, None),
        (8448, 0.2, 4, 2, 9000),
        (25104, 0.8, 6, 1, 12000),
        (3840, 0.5, 10, 3, None),
        (9000, 0.5, 8, 4, 10**6),
    ],
)
def test_a_payload_comes_once_enough_has_been_sent_and_never_wrong(size, rate, qm, layers, buffer):
    block = nr.TransportBlock(size, rate, qm, layers, buffer)
    length = (
        -(-block.segmentation.blocks * block.segmentation.block_bits * 2 // 3 // (qm * layers))
        * qm
        * layers
    )
    for seed in range(4):
        block.clear()
        bits, results = payload(size, seed), []
        for i, rv in enumerate((0, 2, 3, 1) * 2):
            block.add(over_awgn(block.encode(bits, length, rv), 0.5, 8 * seed + i), rv)
            results.append(block.decode())
        assert results[0] is None and results[-1] is not None
        assert all(result is None or np.array_equal(result, bits) for result in results)


def test_a_code_block_that_has_held_is_not_decoded_again():
    block, bits = nr.TransportBlock(16824, 0.5), payload(16824)
    soft = over_awgn(block.encode(bits, 32000), 0.6)
    block.add(np.r_[soft[:16000], np.zeros(16000)])
    assert block.decode() is None
    spent = block.iterations
    assert block.decode() is None and block.iterations == spent > 0
    block.add(np.r_[-100 * soft[:16000], soft[16000:]])
    assert np.array_equal(block.decode(), bits)


def test_erasures_and_noise_are_no_payload_but_zeros_are():
    block = nr.TransportBlock(24, 0.5)
    rng = np.random.default_rng(0)
    for soft in (
        np.zeros(80),
        np.full(80, np.nan),
        np.r_[-np.ones(9), np.zeros(71)],
        -np.ones(8),
        *rng.standard_normal((2000, 50)),
    ):
        block.clear()
        block.add(soft)
        assert block.decode() is None
    block.clear()
    block.add(-np.ones(80))
    assert np.array_equal(block.decode(), np.zeros(24))


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: nr.TransportBlock(20000, 0.5), "size 20000 .* 3 equal .* 19992"),
        (lambda: nr.TransportBlock(0, 0.5), "size"),
        (lambda: nr.TransportBlock(1000, 512), "rate"),
        (lambda: nr.TransportBlock(1000, 0.5, 3), "qm"),
        (lambda: nr.TransportBlock(1000, 0.5, 2, 5), "layers"),
        (lambda: nr.TransportBlock(1000, 0.5, buffer=900), "buffer"),
        (lambda: nr.TransportBlock(1000, 0.5, alpha=2), "alpha"),
        (lambda: nr.TransportBlock(1000, 0.5).encode(payload(999), 2000), "1000"),
        (lambda: nr.TransportBlock(1000, 0.5).encode(payload(1000), 2001), "multiple"),
        (lambda: nr.TransportBlock(1000, 0.5).add(np.ones(2000), 4), "rv"),
        (lambda: nr.TransportBlock(1000, 0.5).add(payload(2000)), "signed"),
        (lambda: nr.pdu_decoder(1001, 0.5), "multiple of 8"),
    ],
)
def test_sizes_that_the_standard_does_not_allow_are_refused_by_name(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_processes_are_kept_apart_and_each_payload_is_delivered_once():
    data = [np.packbits(payload(1000, seed)) for seed in range(2)]
    wanted = [pdu(data[i], harq_process=3 * i, rv=rv) for rv in (0, 2, 3) for i in range(2)]
    (sent,) = exchange(nr.pdu_encoder(1000, 0.5, 1200), wanted)
    soft = [pdu(over_awgn(bytes_of(m), 0.65, i), **metadata_of(m)) for i, m in enumerate(sent)]
    soft += [
        pdu(np.ones(1200, np.float32), **wrong) for wrong in ({"harq_process": 4}, {"rv": "x"})
    ]
    block = nr.pdu_decoder(1000, 0.5, processes=4)
    out, acks, refused = exchange(block, soft, ("out", "ack", "fail"), 12)
    assert np.array_equal(list(map(bytes_of, out)), data) and len(refused) == 2
    assert [metadata_of(m)["transmissions"] for m in out] == [2, 2]
    assert [metadata_of(m)["ack"] for m in acks] == [False] * 2 + [True] * 4 + [False] * 2
    assert block.statistics() == {"payloads": 2, "transmissions": 6, "repeats": 2, "dropped": 2}


class Channel(dwbf.blocks.pdus.PduBlock):
    def handle(self, metadata, values):
        soft = over_awgn(
            values, dwbf.blocks.pdus.entry(metadata, "sigma", 0), self.totals.add("seed")
        )
        self.message_port_pub(pmt.intern("out"), pmt.cons(metadata, pmt.cdr(pdu(soft))))


def test_the_encoder_repeats_until_it_is_acknowledged_or_gives_up():
    encoder = nr.pdu_encoder(1000, 0.5, 1200, processes=2, transmissions=4, timeout=None)
    channel, decoder = Channel("channel", "seed"), nr.pdu_decoder(1000, 0.5)
    graph, good, lost = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    graph.msg_connect(encoder, "out", channel, "in")
    graph.msg_connect(channel, "out", decoder, "in")
    graph.msg_connect(decoder, "ack", encoder, "ack")
    graph.msg_connect(decoder, "out", good, "store")
    graph.msg_connect(encoder, "fail", lost, "store")
    sigmas = 0.2, 0.65, 5.0, 0.65, 0.2
    with running(graph):
        for i, sigma in enumerate(sigmas):
            message = pdu(np.packbits(payload(1000, i)), number=i, sigma=sigma)
            encoder.to_basic_block()._post(pmt.intern("in"), message)
        wait_until(
            lambda: (
                (encoder.statistics()["acknowledged"], good.num_messages(), lost.num_messages())
                == (4, 4, 1)
            )
        )
    arrived = {metadata_of(m)["number"]: m for m in map(good.get_message, range(4))}
    assert {i: metadata_of(m)["transmissions"] for i, m in arrived.items()} == {
        0: 1,
        1: 2,
        3: 2,
        4: 1,
    }
    assert all(
        np.array_equal(np.unpackbits(bytes_of(m)), payload(1000, i)) for i, m in arrived.items()
    )
    assert encoder.statistics() == {
        "payloads": 5,
        "transmissions": 10,
        "acknowledged": 4,
        "dropped": 1,
    }


def test_each_transmission_may_have_its_own_modulation_and_layers():
    bits = payload(8424)
    block = nr.TransportBlock(8424, 0.5)
    for rv, qm, layers in (0, 4, 2), (1, 6, 1):
        sent = block.encode(bits, 6000, rv, qm, layers)
        assert np.array_equal(sent, nr.TransportBlock(8424, 0.5, qm, layers).encode(bits, 6000, rv))
        assert block.decode() is None
        block.add(over_awgn(sent, 0.3, rv), rv, qm, layers)
    assert np.array_equal(block.decode(), bits)


def test_the_largest_block_of_1024qam_decodes():
    bits, block = payload(1_573_768), nr.TransportBlock(1_573_768, 948 / 1024, 10, 4)
    block.add(2.0 * block.encode(bits, 275 * 156 * 40) - 1)
    assert np.array_equal(block.decode(), bits)


def test_hundreds_of_sizes_and_lengths_are_decoded_in_turn():
    for i in range(200):
        bits, block = payload(8424 - 8 * i, i), nr.TransportBlock(8424 - 8 * i, 0.5 + i / 1000)
        block.add(over_awgn(block.encode(bits, 16000 + 2 * i), 0.6, i))
        assert np.array_equal(block.decode(), bits)


class Lossy(dwbf.blocks.pdus.PduBlock):
    """Loses and damages PDUs, and passes on only some of their metadata."""

    def __init__(self, seed, hidden):
        super().__init__("lossy")
        self.rng, self.hidden = np.random.default_rng(seed), hidden

    def handle(self, metadata, values):
        fate = self.rng.choice(["lost", "short", "noisy", "clean"], p=[0.4, 0.1, 0.25, 0.25])
        for key in self.hidden:
            metadata = pmt.dict_delete(metadata, pmt.intern(key))
        soft = over_awgn(values, 0.9 if fate == "noisy" else 0.3, self.rng.integers(1 << 30))
        if fate != "lost":
            vector = pmt.cdr(pdu(soft[: len(soft) - (fate == "short")]))
            self.message_port_pub(pmt.intern("out"), pmt.cons(metadata, vector))


@pytest.mark.parametrize("hidden", [(), ("harq_number", "new_data"), ("harq_number", "ndi")])
def test_every_payload_is_delivered_once_or_dropped_when_pdus_and_answers_are_lost(hidden):
    encoder = nr.pdu_encoder(320, 0.5, 800, transmissions=4, timeout=0.1)
    decoder, forth, back = nr.pdu_decoder(320, 0.5), Lossy(0, hidden), Lossy(1, ())
    encoder.set_log_level("off")
    graph, good, lost = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    for source, port, sink, entrance in (
        (encoder, "out", forth, "in"),
        (forth, "out", decoder, "in"),
        (decoder, "ack", back, "in"),
        (back, "out", encoder, "ack"),
        (decoder, "out", good, "store"),
        (encoder, "fail", lost, "store"),
    ):
        graph.msg_connect(source, port, sink, entrance)
    data = [np.packbits(payload(320, i)) for i in range(250)]
    with running(graph):
        for row in data:
            post(encoder, pdu(row))
        wait_until(lambda: encoder.statistics()["acknowledged"] + lost.num_messages() == 250)
        wait_until(lambda: good.num_messages() == decoder.statistics()["payloads"])
    delivered, dropped = (
        [bytes(bytes_of(s.get_message(i))) for i in range(s.num_messages())] for s in (good, lost)
    )
    assert len(set(delivered)) == len(delivered) > 150 and len(dropped) > 10
    assert set(delivered) | set(dropped) == set(map(bytes, data))


def test_a_late_answer_without_ndi_does_not_acknowledge_the_next_payload():
    data = [np.packbits(payload(320, seed)) for seed in range(2)]
    (sent,) = exchange(nr.pdu_encoder(320, 0.5, 800), [pdu(row) for row in data])
    soft = [pdu(over_awgn(bytes_of(m), 0.3), rv=0, harq_process=0) for m in sent]
    _, answers = exchange(nr.pdu_decoder(320, 0.5), soft, ("out", "ack"), 4)
    encoder = nr.pdu_encoder(320, 0.5, 800, processes=1, transmissions=2, timeout=None)
    graph, lost = gr.top_block(), blocks.message_debug()
    graph.msg_connect(encoder, "fail", lost, "store")
    refusal = pdu(np.zeros(0, np.uint8), harq_process=0, ack=False)
    with running(graph):
        for row in data:
            post(encoder, pdu(row))
        wait_until(lambda: encoder.statistics()["payloads"] == 1)
        encoder.to_basic_block()._post(pmt.intern("ack"), answers[0])
        wait_until(lambda: encoder.statistics()["payloads"] == 2)
        for answer in answers[0], refusal, refusal:
            encoder.to_basic_block()._post(pmt.intern("ack"), answer)
        wait_until(lambda: encoder.statistics()["acknowledged"] + lost.num_messages() == 2)
    assert encoder.statistics()["acknowledged"] == 1
    assert np.array_equal(bytes_of(lost.get_message(0)), data[1])


def test_ndi_toggles_with_each_payload_of_a_process_or_is_the_users_own():
    data = np.packbits(payload(320))
    given = [{}, {"rv": 2}, {"harq_process": 1}, {}, {"ndi": 1, "rv": 0}, {"ndi": 0, "rv": 3}]
    (sent,) = exchange(nr.pdu_encoder(320, 0.5, 800), [pdu(data, **each) for each in given])
    assert [metadata_of(m)["ndi"] for m in sent] == [0, 0, 0, 1, 1, 0]
    assert [metadata_of(m)["new_data"] for m in sent] == [True, False, True, True, False, True]


def test_a_decoder_that_has_never_delivered_says_once_what_to_check():
    printed = printed_by(
        "sent = dwbf.nr.TransportBlock(1000, 0.5).encode(np.arange(1000) % 3 % 2, 2400)\n"
        "block, graph = dwbf.nr.pdu_decoder(1000, 0.5), gr.top_block()\n"
        "graph.msg_connect(block, 'out', blocks.message_debug(), 'store')\n"
        "for _ in range(20): post(block, pdu(1 - 2 * np.float32(sent)))\n"
        "with running(graph): wait_until(lambda: block.statistics()['transmissions'] == 20)"
    )
    assert printed.count("invert=True") == 1


def decodes_after(transmissions, **options):
    """Of 40 payloads, each sent as (rv, gain, sigma) says."""
    block, count = nr.TransportBlock(3824, 0.5, **options), 0
    for seed in range(40):
        block.clear()
        for i, (rv, gain, sigma) in enumerate(transmissions):
            block.add(
                gain * over_awgn(block.encode(payload(3824, seed), 7680, rv), sigma, 9 * seed + i),
                rv,
            )
        count += block.decode() is not None
    return count


@pytest.mark.parametrize("gain", [1e-3, 0.4, 1e3])
def test_a_faded_transmission_of_any_scale_does_not_spoil_a_good_one(gain):
    faded, good = (0, gain, 3), (0, 1, 0.8)
    assert decodes_after([faded, good]) == decodes_after([good, faded]) == 40


def test_weighing_costs_nothing_on_a_steady_channel_and_true_ratios_are_added_as_they_are():
    steady = [(rv, 2 / 1.75**2, 1.75) for rv in (0, 2, 3, 1)]
    assert decodes_after(steady) >= decodes_after(steady, llr=True) - 3 > 10
    assert decodes_after([(0, 100, 3), (0, 1, 0.8)], llr=True) == 0


def test_a_late_answer_without_marks_is_not_taken_for_the_next_payloads():
    encoder = nr.pdu_encoder(320, 0.5, 640, processes=1, transmissions=8, timeout=0.05)
    graph, sent, lost = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    graph.msg_connect(encoder, "out", sent, "store")
    graph.msg_connect(encoder, "fail", lost, "store")
    with running(graph):
        for seed in range(2):
            encoder.to_basic_block()._post(pmt.intern("in"), pdu(np.packbits(payload(320, seed))))
        wait_until(lambda: sent.num_messages() > 8)
        for _ in range(8):  # All for the first payload, which was given up.
            answer = pdu(np.zeros(0, np.uint8), ack=True, harq_process=0)
            encoder.to_basic_block()._post(pmt.intern("ack"), answer)
        wait_until(lambda: lost.num_messages() + encoder.statistics()["acknowledged"] == 2)
    assert encoder.statistics()["acknowledged"] == 0


def test_a_copy_that_comes_twice_or_late_is_delivered_once():
    data = [np.packbits(payload(320, seed)) for seed in range(2)]
    (sent,) = exchange(nr.pdu_encoder(320, 0.5, 800), [pdu(each) for each in data])
    copies = [
        pdu(over_awgn(bytes_of(sent[i]), 0.3), **metadata_of(sent[i])) for i in (0, 0, 1, 0, 1)
    ]
    out, acks = exchange(nr.pdu_decoder(320, 0.5), copies, ("out", "ack"), 7)
    assert np.array_equal(list(map(bytes_of, out)), data) and all(
        metadata_of(m)["ack"] for m in acks
    )


def test_a_similar_payload_whose_news_was_lost_is_not_acknowledged_undecoded():
    block, first = nr.TransportBlock(320, 0.5), payload(320)
    similar = first ^ (np.arange(320) == 7)
    soft = [
        pdu(over_awgn(block.encode(bits, 800), sigma), ndi=0)
        for bits, sigma in ((first, 0.3), (similar, 1.5))
    ]
    _, acks = exchange(nr.pdu_decoder(320, 0.5), soft, ("out", "ack"), 3)
    assert [metadata_of(m)["ack"] for m in acks] == [True, False]
