# SPDX-License-Identifier: GPL-3.0-or-later
"""The rules of docs/architecture.md, for every block that has a GRC definition."""

import gc
import os
import re
import threading
import time
import uuid
from pathlib import Path

import lifecycle_cases
import numpy as np
import pmt
import pytest
import yaml
from gnuradio import blocks, dwbf, fec, gr
from gnuradio import pdu as gr_pdu
from signals import ccsds_signal, dvbs2_signal, frame_tag
from support import ROOT, noisy, post, printed_by, running, source_of, tag, wait_until

NAMES = [name for name in vars(lifecycle_cases) if name.startswith("dwbf_")]
SINKS = {np.uint8: blocks.vector_sink_b, np.float32: blocks.vector_sink_f}


@pytest.fixture(params=NAMES)
def rig(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Rig(getattr(lifecycle_cases, request.param)())


class Rig:
    """A flowgraph around a case's block, and what a new block gives in it."""

    def __init__(self, case):
        self.case, self.graph, self.expected = case, gr.top_block(), None
        self.message_edges = []
        self.feed = lambda source, block, port: self.graph.connect(source, (block, port))
        self.expected = self.run(case.make())
        assert any(self.expected[0])

    def connect(self, block, repeat=False, blocked=False):
        """Replaces all that the flowgraph holds. A blocked output is never read."""
        case, graph = self.case, self.graph
        graph.disconnect_all()
        for owner, *edge in self.message_edges:  # disconnect_all() leaves these.
            owner.msg_disconnect(*edge)
        self.message_edges = []
        self.sources = [
            source_of(values, () if port else case.tags, repeat)
            for port, values in enumerate(case.inputs)
        ]
        for port, source in enumerate(self.sources):
            self.feed(source, block, port)
        self.sink = None
        if isinstance(case.output, str):
            self.sink = blocks.message_debug()
            graph.msg_connect(block, case.output, self.sink, "store")
            self.message_edges = [(graph, block.to_basic_block(), case.output, self.sink, "store")]
        elif case.output is not None:
            size = np.dtype(case.output).itemsize
            self.sink = SINKS.get(case.output, blocks.vector_sink_c)()
            if blocked:
                gate = blocks.stream_mux(size, [1, 1])
                idle = gr_pdu.pdu_to_tagged_stream(
                    {1: gr.types.byte_t, 4: gr.types.float_t, 8: gr.types.complex_t}[size], "length"
                )
                graph.connect(block, gate, self.sink)
                graph.connect(idle, (gate, 1))
            elif repeat:
                graph.connect(block, blocks.null_sink(size))
            else:
                graph.connect(block, blocks.head(size, case.limit or 2**40), self.sink)

    def post(self, block):
        for message in self.case.messages:
            post(block, message)

    def finish(self):
        """Of a flowgraph that has started: waits for its end, and gives the data and the tags."""
        if self.case.messages and isinstance(self.case.output, str):
            count = len(self.expected[0]) if self.expected else 1
            wait_until(lambda: self.sink.num_messages() >= max(count, len(self.case.messages)))
            self.graph.stop()
        elif self.case.messages and self.sink:  # A source that waits for messages never ends.
            wait_until(lambda: len(self.sink.data()) == self.case.limit)
            self.graph.stop()
        waiter = threading.Thread(target=self.graph.wait, daemon=True)
        waiter.start()
        wait_until(lambda: not waiter.is_alive())
        if self.sink is None:
            return None
        if isinstance(self.case.output, str):
            messages = map(self.sink.get_message, range(self.sink.num_messages()))
            return [pmt.serialize_str(message).hex() for message in messages], []
        tags = [(t.offset, str(t.key), str(t.value)) for t in self.sink.tags()]
        return list(self.sink.data()[-self.case.last :]), sorted(tags)

    def run(self, block, start=None):
        self.connect(block)
        before = block.statistics() if self.case.effect else {}
        (start or self.graph.start)()
        self.post(block)
        result = self.finish()
        if self.case.effect is None:
            return result
        return self.case.effect({k: x - before[k] for k, x in block.statistics().items()}), []

    def wait_until_full(self):
        if self.case.output is None or isinstance(self.case.output, str):
            wait_until(lambda: all(source.nitems_written(0) > 1000 for source in self.sources))
            return
        written = None
        while written != (written := [source.nitems_written(0) for source in self.sources]):
            time.sleep(0.1)


def test_every_block_has_a_case():
    ids = {yaml.safe_load(path.read_text())["id"] for path in (ROOT / "grc").iterdir()}
    assert {i for i in ids if not i.startswith("variable_")} == {n.split("__")[0] for n in NAMES}


def same(result, expected):
    """A receiver also says when a stream that it has seen starts again."""
    assert result[0] == pytest.approx(expected[0], abs=1e-3)
    return result[1] in (expected[1], [(0, "offset", "0"), *expected[1]])


def test_a_second_run_is_as_the_first(rig):
    block = rig.case.make()
    for _ in range(2):
        assert same(rig.run(block), rig.expected)


def test_a_restart_with_full_buffers_leaves_nothing_behind(rig):
    block = rig.case.make()
    rig.connect(block, repeat=True, blocked=True)
    with running(rig.graph):
        rig.wait_until_full()
    assert same(rig.run(block), rig.expected)


def test_repeated_unlocks_leave_nothing_behind(rig):
    block = rig.case.make()
    rig.connect(block, repeat=True)
    rig.graph.start()
    for pause in range(5):
        time.sleep(0.004 * pause)
        rig.graph.lock()
        rig.graph.unlock()
    rig.graph.lock()
    time.sleep(0.1 if rig.case.effect else 0)  # lock() does not wait for a call that still counts.
    assert same(rig.run(block, rig.graph.unlock), rig.expected)


def test_a_block_lives_as_long_as_its_flowgraph_and_no_longer(rig):
    block = rig.case.make()
    rig.connect(block)
    rig.post(block)
    del block
    gc.collect()
    litter = [bytearray(size) for size in range(2000)]
    rig.graph.start()
    result = rig.finish()
    assert litter and (rig.case.effect or same(result, rig.expected))
    rig.graph = rig.message_edges = None
    for _ in ("the hierarchy", "its parts"):
        gc.collect()
    assert not dwbf.blocks.lifetimes._orphans


@pytest.mark.parametrize("limit", ["min_output_buffer", "max_output_buffer", "max_noutput_items"])
def test_the_advanced_tab_is_obeyed(rig, limit):
    block, core = rig.case.make(), max(os.sched_getaffinity(0))
    outer = gr.hier_block2("a user's", gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
    rig.graph, graph = outer, rig.graph
    rig.connect(block)
    rig.graph = graph
    for part in (outer, block):
        part.set_processor_affinity([core])
        part.set_log_level("error")
    outer.disconnect_all()
    block.set_block_alias(f"alias {uuid.uuid4()}")
    assert (block.processor_affinity(), block.log_level()) == ([core], "error")
    has_stream = rig.case.output is not None and not isinstance(rig.case.output, str)
    size = {"min_output_buffer": 300_000, "max_output_buffer": 16}.get(limit)
    if has_stream and size:
        getattr(block, f"set_{limit}")(size)
    assert same(rig.run(block, lambda: rig.graph.start(10**7 if size else 16)), rig.expected)
    if has_stream and size and not isinstance(block, gr.hier_block2):
        allocated = block.max_output_buffer(0)  # -1 once a block has kept its minimum.
        assert (
            allocated not in range(size)
            if size > 16
            else allocated <= 4096 + 2 * block.output_multiple()
        )


def needs_streams(rig):
    if not rig.case.inputs:
        pytest.skip("it has no input stream")


@pytest.mark.parametrize("piece", [7, 52, 1021])
def test_the_output_does_not_depend_on_how_the_input_is_cut_up(rig, piece):
    needs_streams(rig)
    pieces = []

    def in_pieces(source, block, port):
        pieces.append(blocks.copy(source.output_signature().sizeof_stream_item(0)))
        pieces[-1].set_max_noutput_items(piece)
        pieces[-1].set_max_output_buffer(0, 1024)
        rig.graph.connect(source, pieces[-1], (block, port))

    rig.feed = in_pieces
    assert same(rig.run(rig.case.make()), rig.expected)


class TagsAtItsStart(gr.sync_block):
    def __init__(self, kind):
        super().__init__("tags at its start", [kind], [kind])

    def start(self):
        self.add_item_tag(0, 0, pmt.intern("early"), pmt.PMT_T)
        return True

    def work(self, inputs, outputs):
        outputs[0][:] = inputs[0]
        return len(inputs[0])


def test_stock_neighbours_get_all_their_items_and_tags(rig):
    needs_streams(rig)
    kind = {"f": np.float32, "c": np.complex64}.get(rig.case.inputs[0].dtype.kind, np.uint8)
    size, first = np.dtype(kind).itemsize, TagsAtItsStart(kind)
    direct, late = (SINKS.get(kind, blocks.vector_sink_c)() for _ in range(2))

    def with_neighbours(source, block, port):
        if port == 0:
            rig.graph.connect(source, first, direct)
            rig.graph.connect(first, blocks.delay(size, 5), late)
        rig.graph.connect(source if port else first, (block, port))

    rig.feed = with_neighbours
    result, sent = rig.run(rig.case.make()), rig.case.inputs[0].ravel().astype(kind)
    assert same((result[0], [t for t in result[1] if t[1] != "early"]), rig.expected)
    assert [t.offset for t in direct.tags() if str(t.key) == "early"] == [0]
    # A reader that ends early, as with a limit or a length, ends GNU Radio's whole buffer.
    for data in direct.data(), late.data()[5:]:
        assert len(data) > 0.9 * len(sent) and np.array_equal(data, sent[: len(data)])


def test_many_starts_among_many_blocks_neither_hang_nor_log():
    printed = printed_by(
        "graph = gr.top_block()\n"
        "for _ in range(3):\n"
        "    block = dwbf.stream_decoder(dwbf.decoder('wifi-648-324'))\n"
        "    chain = [blocks.copy(1) for _ in range(10)]\n"
        "    source = source_of(noisy('wifi-648-324', 5, 1)[2])\n"
        "    graph.connect(source, block, *chain, blocks.null_sink(1))\n"
        "for _ in range(500): graph.start(); graph.wait()\n"
        "print('ended')"
    )
    assert "ended" in printed and "error" not in printed


def test_only_one_function_looks_behind_a_blocks_interface():
    uses = [
        (path.name, word)
        for path in (ROOT / "lib" / "blocks").iterdir()
        for word in re.findall(r"\bdetail\(\)|block_registry|->post\(", path.read_text())
    ]
    assert uses == [("frame_block.cc", "detail()")]


def long_frames(kind):
    """A block, and frames that a usual buffer does not hold."""
    if kind == "dvbs2":
        return dwbf.dvbs2.deframer(), dvbs2_signal(4, False, 3)[2][0], [frame_tag(0, 4, False)]
    name = "ar4ja-32768-16384"
    if kind == "ccsds":
        return dwbf.ccsds.deframer(name), ccsds_signal(name, 1)[1], []
    block = dwbf.stream_decoder(dwbf.decoder(name), frame_tag="start")
    block.set_max_output_buffer(100)
    return block, noisy(name, 3, 1)[2], [tag(0, "start")]


@pytest.mark.parametrize("kind", ["dvbs2", "ccsds", "stream"])
def test_a_block_that_joins_a_running_source_takes_frames_longer_than_its_buffer(kind):
    block, values, tags = long_frames(kind)
    graph, source = gr.top_block(), blocks.copy(values.itemsize)
    source.set_max_output_buffer(0, 1024)
    graph.connect(source_of(values, tags, repeat=True), source, blocks.null_sink(values.itemsize))
    with running(graph):
        graph.lock()
        graph.connect(source, block)
        if kind != "ccsds":
            graph.connect(block, blocks.null_sink(1))
        graph.unlock()
        wait_until(lambda: block.statistics()["frames"] > 2)
    assert block.statistics()["failed"] == 0


def frames_in_flight(limited):
    code = dwbf.code("wifi-648-324")
    rig = Rig(
        lifecycle_cases.Case(
            lambda: dwbf.stream_decoder(dwbf.decoder(code)),
            (noisy(code, 5, 1)[2],),
            output=np.uint8,
        )
    )
    block = rig.case.make()
    rig.connect(block, repeat=True, blocked=True)
    if "source" in limited:
        rig.sources[0].set_max_output_buffer(4 * code.n)
    if "decoder" in limited:
        block.set_max_output_buffer(4 * code.k)
    with running(rig.graph):
        rig.wait_until_full()
        return rig.sources[0].nitems_written(0) // code.n


def test_the_stream_decoder_holds_no_more_than_the_users_buffers_do():
    assert frames_in_flight(["source", "decoder"]) <= 20 and frames_in_flight(["decoder"]) <= 40
    # GNU Radio's usual output buffer holds 202 of these frames.
    assert frames_in_flight(["source"]) <= 210


def test_the_ccsds_deframer_asks_for_a_buffer_of_only_eight_frames_also_at_an_unlock():
    name = "ar4ja-2048-1024"
    graph, source = gr.top_block(), blocks.copy(4)
    gate, idle = blocks.stream_mux(4, [1, 1]), gr_pdu.pdu_to_tagged_stream(gr.types.float_t, "n")
    source.set_max_output_buffer(0, 1024)
    graph.connect(source_of(ccsds_signal(name, 1)[1], repeat=True), source)
    graph.connect(source, dwbf.ccsds.deframer(name))
    graph.connect(source, gate, blocks.null_sink(4))  # It never reads, so the buffer fills.
    graph.connect(idle, (gate, 1))
    with running(graph):
        for _ in range(2):
            written = None
            while written != (written := source.nitems_written(0)) or written < 4 * 2112:
                time.sleep(0.1)
            assert written < 9 * 2112
            graph.lock()
            graph.unlock()


def test_two_decoders_and_a_filter_share_one_source():
    bits, _, soft = noisy("wifi-648-324", 5, 1500)
    graph, source = gr.top_block(), source_of(soft)
    sinks = [blocks.vector_sink_b(), blocks.vector_sink_b(), blocks.vector_sink_f()]
    for sink in sinks[:2]:
        graph.connect(source, dwbf.stream_decoder(dwbf.decoder("wifi-648-324")), sink)
    graph.connect(source, blocks.moving_average_ff(3, 1), sinks[2])
    graph.run()
    assert all(np.array_equal(sink.data(), bits.ravel()) for sink in sinks[:2])
    assert np.allclose(sinks[2].data(), np.convolve(soft.ravel(), [1, 1, 1])[:-2], atol=0.01)


def test_the_error_counter_lets_its_source_run_ahead_of_a_decoder_that_waits():
    code = dwbf.code("eg-1023-781")
    bits, words, soft = noisy(code, 3, 1024)
    sent = 2 * words.astype(np.float32) - 1
    graph, source, counter = gr.top_block(), source_of(bits), dwbf.error_counter(code.k)
    noise, channel = source_of(soft - sent), blocks.add_ff()
    decoder = dwbf.decoder(code, frames_per_call=512)
    levels = blocks.char_to_float(1, 0.5), blocks.add_const_ff(-1)
    graph.connect(source, fec.encoder(dwbf.encoder(code), 1, 1), *levels, channel)
    graph.connect(noise, (channel, 1))
    graph.connect(channel, fec.decoder(decoder, 4, 1), counter)
    graph.connect(source, (counter, 1))
    with running(graph):
        wait_until(lambda: counter.frames == 1024)
    wrong = decoder.decode(sent + (soft - sent)).bits != bits
    assert (counter.bit_errors, counter.frame_errors) == (wrong.sum(), wrong.any(1).sum()) > (0, 0)


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def test_a_receiver_that_is_unlocked_1000_times_delivers_with_true_statistics():
    case = lifecycle_cases.dwbf_receiver()
    graph, receiver, sink = gr.top_block(), case.make(), blocks.vector_sink_b()
    graph.connect(source_of(case.inputs[0], repeat=True), receiver, sink)
    with running(graph):
        for count in range(1000):
            time.sleep(0.002 * (count % 3))
            graph.lock()
            graph.unlock()
            if count == 200:
                memory = resident_megabytes()
        grown = resident_megabytes() - memory
        before = receiver.statistics()
        wait_until(lambda: receiver.statistics()["good_frames"] > before["good_frames"] + 300)
    totals = receiver.statistics()
    assert totals["corrected_bits"] == totals["recent_channel_ber"] == 0
    assert totals["failed_frames"] <= totals["good_frames"] / 20
    assert bytes(lifecycle_cases.DATA) in bytes(sink.data()[-2000:])
    # A sanitiser holds on to freed memory.
    assert grown < 20 or "ASAN_OPTIONS" in os.environ


def test_the_stream_decoder_takes_more_frames_at_once_than_a_usual_buffer_holds():
    decoder = dwbf.decoder("regular-816-4-6", "M2-DWBF-B", kernel="lanes")
    block, totals = dwbf.stream_decoder(decoder, stats_period=0), blocks.message_debug()
    graph = gr.top_block()
    graph.connect(source_of(noisy(decoder.code, -9, 3000)[2]), block, blocks.null_sink(1))
    graph.msg_connect(block, "stats", totals, "store")
    graph.run()
    counts = [pmt.to_python(totals.get_message(i))["frames"] for i in range(totals.num_messages())]
    assert np.diff([0, *counts]).max() > 2**14 // decoder.code.n + 1
