# SPDX-License-Identifier: GPL-3.0-or-later
"""What each release has stored must open whole."""

import json
import pickle
import shutil

import numpy as np
import pytest
from gnuradio import blocks, dwbf, gr
from gnuradio.dwbf import sim
from gnuradio.dwbf.sim import result_files
from support import (
    CYCLIC,
    ROOT,
    bytes_of,
    counts_of,
    exchange,
    metadata_of,
    pdu,
    running,
    source_of,
    wait_until,
)

RELEASED = ROOT / "tests" / "released"


def points_in(document):
    """Of either version, with the keys that a release left out."""
    runs = document.get("runs", [document])
    return [result_files.Point.from_dict(point) for run in runs for point in run["points"]]


def assert_resumes(cli, tmp_path, stored, *arguments):
    resumed = cli.json("sim", *arguments, "--seed", 5, "--output", shutil.copy(stored, tmp_path))
    assert points_in(resumed) == points_in(json.loads(stored.read_text()))
    return points_in(resumed)


@pytest.mark.parametrize("release", ["1.1", "1.2", "1.3"])
def test_pickled_codes_and_coders_open_whole(release):
    for code, encoder, decoder, checksum, bits, soft, iterations in pickle.loads(
        (RELEASED / release / "coders.pickle").read_bytes()
    ):
        result = decoder.decode(np.array(soft))
        assert code.checksum == encoder.code.checksum == decoder.code.checksum == checksum
        assert np.array_equal(result.codewords, encoder.encode(bits))
        assert iterations is None or result.iterations == iterations


def test_only_a_pickle_may_call_its_decoder_default():
    with pytest.raises(ValueError, match="unknown algorithm"):
        dwbf.decoder(CYCLIC, "default")


@pytest.mark.parametrize(
    "stored, arguments",
    [
        ("results.json", f"--code {CYCLIC} --ebn0 2,3 --frames 200"),
        ("1.1/results.json", "--code wifi-648-324 --ebn0 1.5 --frames 300"),
        (
            "1.2/results.json",
            "--code ccsds-tc-128-64 --ebn0 2.5 --frames 100 "
            "--decoder auto:osd=1 --decoder OMS-layered --decoder M2-DWBF-B",
        ),
        ("1.3/results.json", f"--code {CYCLIC} --code wifi-648-324 --ebn0 2 --frames 100"),
        ("1.3/target.json", f"--code {CYCLIC} --target-fer 0.1 --errors 20"),
    ],
)
def test_a_result_file_resumes_with_the_command_that_made_it(cli, tmp_path, stored, arguments):
    assert assert_resumes(cli, tmp_path, RELEASED / stored, *arguments.split())
    cli("plot", RELEASED / stored, "--output", tmp_path / "plot.png")


def test_the_papers_decoder_counts_as_it_did_in_the_first_release(cli):
    arguments = "--code", CYCLIC, "--ebn0", "2,3", "--frames", 200, "--decoder", "M2-DWBF-B"
    again = points_in(cli.json("sim", *arguments, "--seed", 5))
    assert counts_of(again) == counts_of(result_files.load(RELEASED / "results.json").points)


@pytest.mark.parametrize(
    "folder, code, errors",
    [("", CYCLIC, 72), ("1.2", "ccsds-tc-128-64", 170), ("1.3", CYCLIC, 21)],
)
def test_saved_frames_fail_with_the_bit_errors_that_their_run_counted(cli, folder, code, errors):
    saved = RELEASED / folder / "failures.npz"
    replayed = cli.json("sim", "--code", code, "--decoder", "M2-DWBF-B", "--replay", saved)
    assert sum(frame["bit_errors"] for frame in replayed["frames"]) == errors


@pytest.mark.parametrize("release", ["", "1.2", "1.3"])
def test_a_recording_is_received(cli, tmp_path, release):
    recording = RELEASED / release / "recording"
    cli("rx", "--code", CYCLIC, "--recording", recording, "--output", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == bytes(range(40))


def test_packets_on_the_air_are_received():
    values = np.fromfile(RELEASED / "1.3" / "packets.ci8", np.int8).astype(np.float32)
    receiver = dwbf.link.packet_receiver(dwbf.decoder(CYCLIC), "qpsk", 2)
    graph, store = gr.top_block(), blocks.message_debug()
    graph.connect(source_of(np.pad(values.view(np.complex64), 4000)), receiver)
    graph.msg_connect(receiver, "out", store, "store")
    with running(graph):
        wait_until(lambda: store.num_messages() == 2)
    assert [bytes(bytes_of(store.get_message(i))) for i in (0, 1)] == [bytes(range(40)), b"packet"]


@pytest.mark.parametrize(
    "name, settings, size",
    [
        ("encoded.bin", f"--code {CYCLIC}", 42),
        ("encoded_ccsds.bin", "--signal ccsds --code ar4ja-1280-1024 --crc --codewords 2", 126),
    ],
)
def test_an_encoded_file_decodes_with_the_zeros_that_filled_it(cli, tmp_path, name, settings, size):
    files = "--input", RELEASED / "1.3" / name, "--output", tmp_path / "out"
    cli("decode", *settings.split(), "--type", "bits", *files)
    assert (tmp_path / "out").read_bytes()[:size] == bytes(range(40)).ljust(size, b"\0")


def test_a_coded_pdu_without_a_crc_opens_with_crc_off_and_otherwise_says_so():
    bits = np.unpackbits(np.fromfile(RELEASED / "1.3" / "coded_pdu.bin", np.uint8))
    soft, decoder = pdu(2 * bits.astype(np.float32) - 1), dwbf.decoder(CYCLIC)
    ((payload,),) = exchange(dwbf.pdu_decoder(decoder, crc=False), [soft])
    assert bytes(bytes_of(payload)) == bytes(range(40))
    ((refused,),) = exchange(dwbf.pdu_decoder(decoder), [soft], ["fail"])
    assert "crc=False" in metadata_of(refused)["reason"]


def test_an_unfinished_point_of_a_decoder_that_has_changed_starts_again(tmp_path):
    def plan(frames):
        return sim.Plan("wifi-648-324", ["auto", "M2-DWBF-B"], ebn0=[1.5], frames=frames)

    path = tmp_path / "results.json"
    sim.simulate(plan(100), output=path)
    document = json.loads(path.read_text())
    document["runs"][0]["settings"]["frames"] = 300
    for point in document["runs"][0]["points"]:
        del point["revision"]  # As release 1 wrote it. The extra iterations mark its counts.
        point |= {"finished": False, "iterations": point["iterations"] + 10**6}
    path.write_text(json.dumps(document))
    with pytest.warns(UserWarning, match="auto has changed") as said:
        changed, the_papers = sim.simulate(plan(300), output=path)
    fresh = sim.simulate(plan(300))
    assert len(said) == 1
    assert (changed.frames, changed.iterations) == (300, fresh[0].iterations)
    assert (the_papers.frames, the_papers.iterations) == (300, fresh[1].iterations + 10**6)
