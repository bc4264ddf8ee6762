# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, dwbf, gr
from gnuradio import pdu as gr_pdu
from support import (
    CYCLIC,
    REGULAR,
    bits_from,
    noisy,
    pdu,
    run_chain,
    running,
    source_of,
    tag,
    wait_until,
)

N, K = 63, 37


def tags_named(sink, key):
    return [(t.offset, pmt.to_python(t.value)) for t in sink.tags() if str(t.key) == key]


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("frames", [0, 1, 2, 63, 64, 65, 511, 513, 3000])
def test_any_number_of_frames_comes_out_whole(frames, packed):
    soft = noisy(CYCLIC, 2, frames)[2]
    decoder = dwbf.decoder(CYCLIC)
    expected = decoder.decode(soft).bits.ravel()
    with_a_rest = np.append(soft, np.ones(N - 1, np.float32))
    output = bits_from(source_of(with_a_rest), dwbf.stream_decoder(decoder, packed=packed))
    assert np.array_equal(output, np.packbits(expected) if packed else expected)


def test_frames_longer_than_the_default_buffers_are_decoded():
    code = dwbf.code("array-2003-3-20")
    bits, _, soft = noisy(code, 7, 3)
    assert np.array_equal(
        bits_from(source_of(soft), dwbf.stream_decoder(dwbf.decoder(code))), bits.ravel()
    )


def test_signed_bytes_are_taken():
    soft = np.clip(noisy(CYCLIC, 3, 200)[2] * 50, -128, 127).astype(np.int8)
    decoder = dwbf.decoder(CYCLIC)
    assert np.array_equal(
        bits_from(source_of(soft), dwbf.stream_decoder(decoder, "int8")),
        decoder.decode(soft).bits.ravel(),
    )


def test_each_frame_is_tagged_and_upstream_tags_keep_their_place():
    soft = noisy(CYCLIC, 1, 100)[2]
    decoder = dwbf.decoder(CYCLIC, max_iterations=4)
    result = decoder.decode(soft)
    marks = [tag(0, "mark", 1), tag(70 * N + 32, "mark", 2), tag(100 * N - 1, "mark", 3)]
    sink = run_chain(source_of(soft, marks), dwbf.stream_decoder(decoder))
    for key in ("converged", "iterations"):
        assert tags_named(sink, key) == [(i * K, x) for i, x in enumerate(getattr(result, key))]
    assert tags_named(sink, "mark") == [(0, 1), (70 * K + 18, 2), (100 * K - 1, 3)]


def test_failed_frames_can_be_dropped_and_the_others_are_numbered():
    soft = noisy(CYCLIC, 1, 900)[2]
    decoder = dwbf.decoder(CYCLIC, max_iterations=2)
    result = decoder.decode(soft)
    sink = run_chain(source_of(soft), dwbf.stream_decoder(decoder, drop_failed=True))
    assert 0 < result.converged.sum() < 900
    assert np.array_equal(sink.data(), result.bits[result.converged].ravel())
    assert [number for _, number in tags_named(sink, "frame")] == np.flatnonzero(
        result.converged
    ).tolist()


def test_a_frame_tag_realigns_the_stream():
    bits, _, soft = noisy(CYCLIC, 8, 9)
    parts = [
        np.ones(100, np.float32),
        soft[:4].ravel(),
        soft[4, :20],
        soft[5:7].ravel(),
        soft[7:].ravel(),
    ]
    starts = np.cumsum([len(part) for part in parts])[[0, 2, 3]]
    source = source_of(np.concatenate(parts), [tag(int(start), "start") for start in starts])
    output = bits_from(source, dwbf.stream_decoder(dwbf.decoder(CYCLIC), frame_tag="start"))
    assert np.array_equal(output, np.delete(bits, 4, 0).ravel())


@pytest.mark.parametrize("name", ["eg-255-175", "wifi-648-486"])
@pytest.mark.parametrize("marker, every", [(0, 1), (0, 7), (3, 1), (32, 1)])
@pytest.mark.parametrize("most_at_once", [50, 10**6])
def test_false_tags_anywhere_cost_no_frame(name, marker, every, most_at_once):
    """A cyclic code also converges where a tag is a few places off."""
    bits, _, soft = noisy(name, 7, 140)
    rng, period = np.random.default_rng(1), soft.shape[1] + marker
    values = np.hstack([rng.choice(np.float32([-1, 1]), (140, marker)), soft])
    true = marker + period * np.arange(0, 140, every)
    near = true[1::5] + rng.choice([-2, -1, 1, 2], len(true[1::5]))
    false = rng.integers(marker + 1, values.size, 100)
    if every > 1:  # Beside a start that has no tag, nothing tells a false tag from a slip.
        false = false[(false + 8) % period > 16]
    false = np.r_[false, near]
    tags = [tag(int(place), "start") for place in sorted({*true, *false})]
    block, pipe = dwbf.stream_decoder(dwbf.decoder(name), frame_tag="start"), blocks.copy(4)
    pipe.set_max_noutput_items(most_at_once)
    sink = run_chain(source_of(values, [*tags, tag(values.size - 1, "last")]), pipe, block)
    assert np.array_equal(sink.data(), bits.ravel())
    assert tags_named(sink, "last") == [(bits.size - 1, True)]
    totals = block.statistics()
    assert (totals["frames"], totals["failed"]) == (140, 0)
    assert totals.get("skipped", 0) == 140 * marker


def test_a_frame_that_is_cut_short_is_counted_and_one_that_lost_little_decodes():
    bits, _, soft = noisy("wifi-648-324", 5, 6)
    parts = [row[:length] for row, length in zip(soft, (648, 200, 640, 648, 400, 648), strict=True)]
    starts = np.cumsum([0, *map(len, parts)])
    block = dwbf.stream_decoder(dwbf.decoder("wifi-648-324"), frame_tag="start")
    values = np.concatenate([*parts, soft[0, :9]])
    output = bits_from(source_of(values, [tag(int(s), "start") for s in starts]), block)
    assert np.array_equal(output, bits[[0, 2, 3, 5]].ravel())
    assert block.statistics().items() >= {"frames": 4, "dropped": 3, "skipped": 609}.items()


def test_a_lone_frame_comes_out_while_the_stream_stays_open():
    bits, _, soft = noisy(CYCLIC, 8, 1)
    source = gr_pdu.pdu_to_tagged_stream(gr.types.float_t, "length")
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source, dwbf.stream_decoder(dwbf.decoder(CYCLIC)), sink)
    with running(graph):
        source.to_basic_block()._post(pmt.intern("pdus"), pdu(soft[0]))
        wait_until(lambda: len(sink.data()) == K)
    assert np.array_equal(sink.data(), bits[0])


def test_statistics_are_published_at_the_end():
    soft = noisy(REGULAR, 1, 300)[2]
    decoder = dwbf.decoder(REGULAR, "M2-DWBF-B", rescue=True)
    result = decoder.decode(soft)
    graph, block, store = (
        gr.top_block(),
        dwbf.stream_decoder(decoder, stats_period=1e6),
        blocks.message_debug(),
    )
    graph.connect(source_of(soft), block, blocks.null_sink(1))
    graph.msg_connect(block, "stats", store, "store")
    graph.run()
    expected = dict.fromkeys(
        ("osd", "reweighed", "misaligned", "unknown", "dropped", "skipped"), 0
    ) | {
        "frames": 300,
        "failed": (~result.converged).sum(),
        "rescued": result.rescued.sum(),
        "iterations": result.iterations.sum(),
    }
    assert (
        pmt.to_python(store.get_message(store.num_messages() - 1)) == block.statistics() == expected
    )


def test_the_limit_and_alpha_can_be_set_while_it_runs():
    decoder = dwbf.decoder(REGULAR, "M2-DWBF-B")
    graph, block = gr.top_block(), dwbf.stream_decoder(decoder)
    graph.connect(
        blocks.vector_source_f(noisy(REGULAR, -5, 64)[2].ravel(), True), block, blocks.null_sink(1)
    )
    with running(graph):
        block.set_alpha(0.4)
        for message in (pmt.PMT_T, pmt.to_pmt({"alpha": -1}), pmt.to_pmt({"max_iterations": 2})):
            block.to_basic_block()._post(pmt.intern("set"), message)
        wait_until(lambda: decoder.options["max_iterations"] == 2)
        before = block.statistics()
        wait_until(lambda: block.statistics()["frames"] > before["frames"] + 1000)
    after = block.statistics()
    assert after["iterations"] - before["iterations"] == 2 * (after["frames"] - before["frames"])
    assert decoder.options["alpha"] == 0.4


@pytest.mark.parametrize("bad", [("alpha", -5.0), ("nothing", 1), ("kernel", "lanes"), ("eta", ())])
@pytest.mark.parametrize("order", [1, -1])
def test_a_dictionary_with_one_bad_value_changes_no_decoder(bad, order):
    decoders = {0: dwbf.decoder(CYCLIC, "M2-DWBF-B"), 1: dwbf.decoder(CYCLIC, "M2-DWBF-B", eta=0.5)}
    graph, block = gr.top_block(), dwbf.stream_decoder(decoders, code_tag="code")
    graph.connect(blocks.null_source(4), blocks.throttle(4, 1e4), block, blocks.null_sink(1))
    message = pmt.make_dict()
    for key, value in [("max_iterations", 7), bad][::order]:
        message = pmt.dict_add(message, pmt.intern(key), pmt.to_pmt(value))
    with running(graph):
        for one in message, pmt.to_pmt({"threads": 2, "hard": True}):
            block.to_basic_block()._post(pmt.intern("set"), one)
        wait_until(lambda: decoders[1].options["threads"] == 2)
    assert [(d.options["max_iterations"], d.options["hard"]) for d in decoders.values()] == [
        (50, True)
    ] * 2


@pytest.mark.parametrize(
    "arguments, message",
    [
        ([[dwbf.decoder(CYCLIC)]], "Parallelism"),
        ([dwbf.encoder(CYCLIC)], "^an encoder was given where a decoder"),
        ([None], "one dwbf.decoder"),
        ([dwbf.decoder(CYCLIC), "short"], "'int8'"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        dwbf.stream_decoder(*arguments)
