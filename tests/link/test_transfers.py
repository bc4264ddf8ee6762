# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf link, tx and rx, with files."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, dwbf, gr
from support import command, loopback_driver, run_dwbf, samples_of, source_of

CODE = "eg-1023-781"
DATA = np.random.default_rng(0).bytes(10000)


@pytest.fixture(autouse=True)
def in_a_folder_with_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.bin").write_bytes(DATA)


def impair(path, gain):
    air = dwbf.link.channel(
        "eg-1023-781", 6, frequency_offset=0.01, clock_offset=50, phase=2, gain=gain
    )
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(np.fromfile(path, np.complex64)), air, sink)
    graph.run()
    np.array(sink.data(), np.complex64).tofile(path)


def test_link_delivers_a_megabyte(cli):
    Path("in.bin").write_bytes(np.random.default_rng(1).bytes(10**6))
    offsets = "--frequency-offset", 0.01, "--clock-offset", 50, "--gain", 0.01
    report = cli.json("link", "--input", "in.bin", "--output", "out.bin", "--ebn0", 6, *offsets)
    assert Path("out.bin").read_bytes() == Path("in.bin").read_bytes()
    assert report["corrected_bits"] / report["code_bits"] == pytest.approx(0.0068, rel=0.1)


@pytest.mark.parametrize("size", [0, 1, 87, 88])
def test_link_delivers_the_shortest_files(cli, size):
    Path("in.bin").write_bytes(DATA[:size])
    cli("link", "--input", "in.bin", "--output", "out.bin")
    assert Path("out.bin").read_bytes() == DATA[:size]


def test_lost_data_is_reported_with_its_position(cli):
    output = cli(
        "link", "--input", "in.bin", "--output", "out.bin", "--ebn0", 2.8, "--json", status=1
    )
    gaps = json.loads(output.out)["gaps"]
    expected = bytearray(DATA)
    for first, size in gaps:
        expected[first : first + size] = bytes(size)
    assert Path("out.bin").read_bytes() == expected and f"lost bytes {gaps[0][0]} to" in output.err


def test_a_file_is_not_replaced_when_nothing_arrives(cli):
    Path("out.bin").write_text("kept")
    assert (
        "no data"
        in cli("link", "--input", "in.bin", "--output", "out.bin", "--ebn0", -10, status=1).err
    )
    assert Path("out.bin").read_text() == "kept"


@pytest.mark.parametrize(
    "datatype, kind, middle", [("cf32_le", "<f4", 0), ("ci16_be", ">i2", 0), ("cu8", "u1", 127.5)]
)
def test_a_recording_carries_the_file(cli, datatype, kind, middle):
    cli("tx", "--input", "in.bin", "--recording", "r")
    impair("r.sigmf-data", 25)
    np.rint(np.fromfile("r.sigmf-data", np.float32) + middle).astype(kind).tofile("r.sigmf-data")
    Path("r.sigmf-meta").write_text(json.dumps({"global": {"core:datatype": datatype}}))
    cli("rx", "--recording", "r.sigmf-data", "--output", "out.bin")
    assert Path("out.bin").read_bytes() == DATA


def test_a_recording_tells_the_receiver_its_signal(cli):
    cli(
        "tx",
        "--input",
        "in.bin",
        "--recording",
        "r",
        "--modulation",
        "qpsk",
        "--samples-per-symbol",
        3,
    )
    assert "another code" in cli.refusal(
        "rx", "--recording", "r", "--output", "out.bin", "--code", "eg-63-37"
    )
    cli("rx", "--recording", "r", "--output", "out.bin")
    assert Path("out.bin").read_bytes() == DATA


def test_a_recording_with_nan_that_ends_early_loses_only_those_parts(cli):
    cli("tx", "--input", "in.bin", "--recording", "r")
    samples = np.fromfile("r.sigmf-data", np.complex64)[:300000]
    samples[100500:104000] = np.nan
    Path("r.sigmf-data").write_bytes(samples.tobytes()[:-3])
    output = cli("rx", "--recording", "r", "--output", "out.bin", "--json", status=1)
    report = json.loads(output.out)
    assert 0 < report["lost_frames"] <= 2 and "the end was not received" in output.err
    assert Path("out.bin").read_bytes()[2000:] == DATA[2000 : report["written"]] != b""


def samples_for(cli, data, *flags):
    Path("sent.bin").write_bytes(data)
    cli("tx", "--input", "sent.bin", "--recording", "r", *flags)
    return np.fromfile("r.sigmf-data", np.complex64)


def with_losses(samples, share, seed, frame=4348):
    """Each frame keeps its sync word, so that it costs no other."""
    frames = samples[: len(samples) // frame * frame].reshape(-1, frame)
    frames[np.random.default_rng(seed).random(len(frames)) < share, 400:] = 0
    return samples


@pytest.mark.parametrize("first_part, second_part, status", [(1, 1, 0), (0.4, 1, 1), (0.3, 0.5, 1)])
def test_each_transmission_gets_a_file_of_its_own(cli, first_part, second_part, status):
    first, second = samples_for(cli, DATA), samples_for(cli, DATA[::-1])
    parts = first[: int(first_part * len(first))], second[-int(second_part * len(second)) :]
    np.concatenate([parts[0], np.zeros(9000, np.complex64), parts[1]]).tofile("air.cf32")
    Path("out.2.bin").write_text("mine")
    report = cli.json("rx", "--recording", "air.cf32", "--output", "out.bin", status=status)
    (other,) = report["others"]
    assert Path("out.bin").read_bytes() == DATA[: report["bytes"]] != b""
    assert Path("out.3.bin").read_bytes() == DATA[::-1][-other["bytes"] :].rjust(len(DATA), b"\0")
    assert Path("out.2.bin").read_text() == "mine" and other["complete"] == (second_part == 1)


def test_a_megabyte_arrives_whole_from_four_copies_that_each_lose_3_percent(cli):
    data = np.random.default_rng(1).bytes(10**6)
    signal = "--modulation", "qpsk", "--samples-per-symbol", 2
    with_losses(samples_for(cli, data, "--repeat", 4, *signal), 0.03, 0, 1088).tofile(
        "r.sigmf-data"
    )
    report = cli.json("rx", "--recording", "r", "--output", "out.bin")
    Path("r.sigmf-data").unlink()
    assert Path("out.bin").read_bytes() == data and report["good_frames"] < 0.975 * 4 * 10**6 / 87


@pytest.mark.parametrize("output", ["out.bin", "-"])
def test_a_pipe_of_copies_gives_a_whole_file(cli, output):
    samples = with_losses(samples_for(cli, DATA, "--repeat", 5), 0.15, 0).tobytes()
    words = command("rx", "--recording", "-", "--output", output)
    printed = subprocess.run(words, input=samples, capture_output=True, check=True).stdout
    assert (printed if output == "-" else Path(output).read_bytes()) == DATA


def test_a_file_that_is_sent_again_fills_the_holes(cli):
    copies = [with_losses(samples_for(cli, DATA), 0.05, seed) for seed in range(3)]
    np.concatenate(copies).tofile("air.cf32")
    assert (
        cli.json("rx", "--recording", "air.cf32", "--output", "out.bin")["good_frames"]
        < 3 * 125 - 9
    )
    assert Path("out.bin").read_bytes() == DATA


def test_a_wrong_checksum_is_no_success(cli):
    """A flowgraph's transmitter names a stream by its length and its first bytes."""
    files = DATA * 2, DATA + DATA[::-1]
    sent = [
        samples_of(
            source_of(np.frombuffer(data, np.uint8)), dwbf.link.transmitter(CODE, length=20000)
        )
        for data in files
    ]
    np.r_[sent[0][: 4348 * 180], sent[1][4348 * 180 :]].tofile("air.cf32")
    assert "checksum" in cli("rx", "--recording", "air.cf32", "--output", "out.bin", status=1).err


def test_bytes_that_contradict_a_file_begin_another(cli):
    files = DATA * 2, DATA + DATA[::-1]
    first, second = (
        samples_of(
            source_of(np.frombuffer(data, np.uint8)), dwbf.link.transmitter(CODE, length=20000)
        )
        for data in files
    )
    np.r_[first[: 4348 * 180], second[4348 * 150 :]].tofile("air.cf32")
    cli("rx", "--recording", "air.cf32", "--output", "out.bin", status=1)
    assert Path("out.bin").read_bytes() == files[0][: 87 * 176]
    assert Path("out.2.bin").read_bytes() == files[1][87 * 146 :].rjust(20000, b"\0")


def test_the_file_sink_fills_holes_counts_a_lost_tail_and_destroys_nothing(cli):
    Path("out.bin").write_text("old")
    sink = dwbf.link.file_sink("out.bin")
    assert Path("out.bin").read_text() == "old"
    whole, cut = samples_for(cli, DATA), samples_for(cli, DATA[::-1])
    cut[-12 * 4348 : -6 * 4348] = 0
    copies = with_losses(whole.copy(), 0.1, 0), whole, whole[:35000], cut
    graph = gr.top_block()
    graph.connect(source_of(np.concatenate(copies)), dwbf.link.receiver(dwbf.decoder(CODE)), sink)
    graph.run()
    totals = sink.statistics()
    assert (totals["files"], totals["complete"], Path("out.bin").read_bytes()) == (2, 1, DATA)
    kept = len(DATA) - totals["lost_bytes"]
    assert Path("out.2.bin").read_bytes() == DATA[::-1][:kept].ljust(len(DATA), b"\0") != DATA[::-1]


def test_the_loopback_radio_carries_the_file():
    radio = "--device", f"driver={loopback_driver()},air=air", "--sample-rate", 2e6
    run_dwbf(
        "tx", "--input", "in.bin", *radio, "--frequency", 433.9e6, "--gain", 10, "--antenna", "TX"
    )
    impair("air-433900000-2000000", 100)
    run_dwbf("rx", "--output", "out.bin", *radio, "--frequency", 434e6, "--timeout", 0.3, status=1)
    run_dwbf("rx", "--output", "out.bin", *radio, "--frequency", 433.9e6)
    assert Path("out.bin").read_bytes() == DATA


def test_a_socket_carries_the_file():
    with subprocess.Popen(command("tx", "--input", "in.bin", "--zmq", "ipc://socket")) as sender:
        try:
            run_dwbf("rx", "--output", "out.bin", "--zmq", "ipc://socket")
            assert sender.wait(100) == 0
        finally:
            sender.kill()
    assert Path("out.bin").read_bytes() == DATA


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("tx --input in.bin", "--device"),
        ("tx --input in.bin --device driver=dwbf_loopback", "needs --frequency"),
        ("tx --input in.bin --device serial=1 --frequency 1e8", "must name its driver"),
        ("tx --input in.bin --zmq nonsense", "ZeroMQ address"),
        ("tx --input in.bin --recording r --repeat 0", "repeat must be"),
        ("tx --input . --recording r", "Is a directory"),
        ("rx --output out.bin --recording missing", "missing: No such file"),
        ("link --input in.bin --output ./in.bin", "named twice"),
        ("link --input missing --output out.bin", "No such file"),
        ("link --input in.bin --output /dev/full", "No space"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_no_file(cli, tmp_path, arguments, message):
    assert message in cli.refusal(*arguments.split())
    assert [path.name for path in tmp_path.iterdir()] == ["in.bin"]
