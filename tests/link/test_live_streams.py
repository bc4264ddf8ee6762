# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream link with pauses, pipes and a crowded band."""

import subprocess

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dwbf, gr
from gnuradio import pdu as gr_pdu
from gnuradio.dwbf import link
from support import (
    command,
    over_the_air,
    pdu,
    run_chain,
    running,
    samples_of,
    source_of,
    wait_until,
)

CODE = "eg-1023-781"
DATA = np.random.default_rng(0).integers(0, 256, 87 * 1500, np.uint8)
HELP = "phase_noise_frames", "notched_frames", "blanked_frames"


@pytest.mark.parametrize("code, modulation", [(CODE, "bpsk"), (CODE, "qpsk"), ("eg-63-37", "qpsk")])
def test_a_pause_holds_nothing_back_and_its_silence_loses_nothing(code, modulation):
    graph, air, sink = gr.top_block(), blocks.vector_sink_c(), blocks.vector_sink_b()
    source = gr_pdu.pdu_to_tagged_stream(gr.types.byte_t, "length")
    transmitter = link.transmitter(code, modulation)
    graph.connect(source, transmitter, air)
    channel = link.channel(code, 15, modulation, clock_offset=100)
    graph.connect(transmitter, channel, link.receiver(dwbf.decoder(code), modulation), sink)
    ends = np.cumsum([1, 33, 87, 88, 500, 6000, 2])
    with running(graph):
        for start, end in zip([0, *ends], ends, strict=False):
            source.to_basic_block()._post(pmt.intern("pdus"), pdu(DATA[start:end]))
            wait_until(lambda end=end: len(sink.data()) == end)
    samples = np.array(air.data())
    silent = np.convolve(samples != 0, np.ones(20), "same") == 0
    bursts = np.split(samples, np.flatnonzero(silent[1:] > silent[:-1]))
    paused = np.concatenate([np.r_[b, np.zeros(1237 * i)] for i, b in enumerate(bursts)])
    receiver = link.receiver(dwbf.decoder(code), modulation)
    again = run_chain(source_of(over_the_air(paused, 15, 0.03)), receiver)
    assert len(bursts) >= len(ends) and sink.data() == again.data() == DATA[: ends[-1]].tolist()


def test_zeros_stand_for_lost_bytes_on_request():
    samples = samples_of(source_of(DATA[:870]), link.transmitter(CODE, length=870))
    expected = DATA[:870].reshape(10, -1).copy()
    for frame in (0, 5, 9):
        samples[(4 + frame) * 4348 + 400 : (5 + frame) * 4348] = expected[frame] = 0
    sink = run_chain(source_of(samples), link.receiver(dwbf.decoder(CODE), fill_gaps=True))
    assert sink.data() == expected.ravel().tolist()


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
@pytest.mark.parametrize(
    "impairment, counted",
    [({"linewidth": 4e-4}, HELP[0]), ({"tone": 6}, HELP[1]), ({"pulses": 20}, HELP[2])],
)
def test_a_crowded_band_loses_at_most_3_percent(modulation, impairment, counted):
    receiver = link.receiver(dwbf.decoder(CODE), modulation)
    channel = link.channel(CODE, 12, modulation, frequency_offset=0.1, **impairment)
    sink = run_chain(source_of(DATA), link.transmitter(CODE, modulation), channel, receiver)
    totals = receiver.statistics()
    assert len(sink.data()) >= 0.97 * len(DATA)
    assert all(totals[key] > 500 if key == counted else totals[key] < 50 for key in HELP)


@pytest.mark.parametrize("ebn0", [3, 12, 60])
def test_a_clean_signal_is_left_alone(ebn0):
    receiver = link.receiver(dwbf.decoder(CODE), "qpsk")
    run_chain(
        source_of(DATA), link.transmitter(CODE, "qpsk"), link.channel(CODE, ebn0, "qpsk"), receiver
    )
    assert sum(receiver.statistics()[key] for key in HELP) <= 3


@pytest.mark.parametrize("size", [0, 1, 20000])
def test_a_pipe_arrives_whole_and_is_appended_to_what_a_file_holds(size, tmp_path):
    data, output = bytes(DATA[:size]), tmp_path / "output"
    output.write_bytes(b"before")
    arguments = command("tx", "--input", "-", "--recording", "-")
    samples = subprocess.run(arguments, input=data, capture_output=True, check=True).stdout
    with output.open("ab") as file:
        subprocess.run(
            command("rx", "--output", "-", "--recording", "-"),
            input=samples,
            stdout=file,
            check=True,
        )
    assert output.read_bytes() == b"before" + data


def test_link_passes_a_pipes_bytes_on_before_the_pipe_ends():
    arguments = command("link", "--input", "-", "--output", "-", "--ebn0", 12, "--tone", 6)
    with subprocess.Popen(
        arguments, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        for word in (b"a", b"b"):
            process.stdin.write(word)
            assert process.stdout.read(1) == word
        process.stdin.close()
        assert process.wait() == 0
