# SPDX-License-Identifier: GPL-3.0-or-later
"""However rx and decode end, what had arrived is kept, and what was lost sets the status."""

import contextlib
import json
import os
import resource
import signal
import stat
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest
from support import command, wait_until

DATA = np.random.default_rng(0).bytes(128 * 60)
CCSDS = "--signal", "ccsds", "--code", "ar4ja-2048-1024"
BLOCK = 2048 + 64
COMMANDS = {
    "rx": ("rx", "--recording"),
    "rx ccsds": ("rx", *CCSDS, "--samples-per-symbol", 2, "--recording"),
    "decode": ("decode", "--code", "ar4ja-2048-1024", "--input"),
    "decode ccsds": ("decode", *CCSDS, "--input"),
}
ENDINGS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL", "failing source", "full disk"]


@pytest.fixture(autouse=True)
def in_a_folder_with_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.bin").write_bytes(DATA)


def values_for(cli, name):
    if name == "rx":
        cli("tx", "--input", "in.bin", "--recording", "r")
        return np.fromfile("r.sigmf-data", np.complex64)
    cli("encode", *CCSDS[0 if "ccsds" in name else 2 :], "--input", "in.bin", "--output", "sent")
    levels = 2 * np.unpackbits(np.fromfile("sent", np.uint8)).astype(np.float32) - 1
    return np.repeat(levels, 2).astype(np.complex64) if name == "rx ccsds" else levels


def noisy(values, rng):
    return (
        (values.view("f4") + rng.normal(0, 0.2, values.nbytes // 4)).astype("f4").view(values.dtype)
    )


def output():
    return Path("out").read_bytes() if Path("out").exists() else b""


def start(*words, **how):
    def prepare():
        for number in signal.SIGINT, signal.SIGHUP:
            signal.signal(number, signal.SIG_DFL)

    return subprocess.Popen(
        command(*words),
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        bufsize=0,
        preexec_fn=prepare,
        **how,
    )


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("name", COMMANDS)
def test_any_end_leaves_a_prefix_and_a_status(cli, name, ending):
    rng = np.random.default_rng([list(COMMANDS).index(name), ENDINGS.index(ending)])
    values = noisy(values_for(cli, name), rng)
    raw, share = values.tobytes(), rng.uniform(0.4, 0.9)
    cut = int(share * len(raw))
    if ending == "failing source":
        # An archive's checksum fails after its last byte.
        datatype = "cf32_le" if values.dtype.kind == "c" else "rf32_le"
        with zipfile.ZipFile("a.sigmf.zip", "w") as archive:
            archive.writestr("a.sigmf-meta", json.dumps({"global": {"core:datatype": datatype}}))
            archive.writestr("a.sigmf-data", raw[: cut // 8 * 8] + bytes(5_000_000))
        with Path("a.sigmf.zip").open("r+b") as file:
            file.seek(-1000, os.SEEK_END)
            file.write(b"x")
        assert "damaged" in cli(*COMMANDS[name], "a.sigmf.zip", "--output", "out", status=2).err
        kept = int(share * len(DATA)) - 1000
        assert output()[:kept] == DATA[:kept]
        return

    with start(*COMMANDS[name], "-", "--output", "out") as child:
        child.stdin.write(raw[: len(raw) // 3])
        wait_until(output)
        if ending == "full disk":
            room = int(share * len(DATA))
            resource.prlimit(child.pid, resource.RLIMIT_FSIZE, (room, room))
            with contextlib.suppress(BrokenPipeError):
                child.stdin.write(raw[len(raw) // 3 :])
        else:
            child.stdin.write(raw[len(raw) // 3 : cut])
            child.send_signal(getattr(signal, ending))
        # The pipe stays open, and idle.
        assert child.wait(100) != 0 and b"Traceback" not in child.stderr.read()
    assert DATA.startswith(output()) and len(output()) < len(DATA)
    assert ending != "full disk" or len(output()) == room
    assert not list(Path().glob(".*"))


@pytest.mark.parametrize("name", ["rx ccsds", "decode ccsds"])
@pytest.mark.parametrize("faded, cut", [(0, 0), (1, 0), (5, 0), (30, 0), (0, 1000)])
def test_every_frame_of_a_fade_and_a_cut_frame_are_counted(cli, name, faded, cut):
    values = values_for(cli, name)
    length = len(values) // 60
    values[10 * length : (10 + faded) * length] = 0
    noisy(values[: len(values) - cut], np.random.default_rng(1)).tofile("pass.raw")
    kind = ("--datatype", "cf32") * (name == "rx ccsds")
    lost = faded + bool(cut)
    report = cli.json(*COMMANDS[name], "pass.raw", *kind, "--output", "out", status=int(lost > 0))
    assert (report["frames"], report["failed"], len(output())) == (60, lost, 128 * (60 - lost))


def test_pauses_between_bursts_are_no_losses(cli):
    rng = np.random.default_rng(2)
    bursts = values_for(cli, "decode ccsds").reshape(60, BLOCK)
    pauses = BLOCK * rng.integers(0, 4, 60) + rng.integers(100, 2000, 60)
    stream = np.concatenate(
        [np.pad(b, (0, pause)) for b, pause in zip(bursts, pauses, strict=True)]
    )
    noisy(stream, rng).tofile("pass.f32")
    cli(*COMMANDS["decode ccsds"], "pass.f32", "--output", "out")
    assert output() == DATA


@pytest.mark.parametrize("sent, status", [(1, 0), (0.5, 1), (0, 1)])
def test_rx_ends_by_itself_although_its_pipe_stays_open(cli, sent, status):
    raw = np.pad(values_for(cli, "rx"), (0, 50000)).tobytes()
    with start("rx", "--recording", "-", "--output", "out", "--timeout", 3) as child:
        child.stdin.write(raw[: int(sent * len(raw))])
        assert child.wait(100) == status
    assert DATA.startswith(output()) and (output() == DATA) == (sent == 1)


def test_one_signal_ends_rx_although_nobody_reads_its_output(cli):
    Path("in.bin").write_bytes(DATA * 12)
    values_for(cli, "rx")
    with start(
        "rx", "--recording", "r", "--output", "-", stdout=subprocess.PIPE, pipesize=4096
    ) as child:
        assert child.stdout.read(1) == DATA[:1]
        child.terminate()
        assert child.wait(100) != 0


@pytest.mark.parametrize("name", COMMANDS)
def test_an_output_keeps_its_permissions_and_is_replaced_only_by_good_frames(cli, name):
    values = values_for(cli, name)
    file = "pass.cf32" if values.dtype.kind == "c" else "pass.f32"
    Path("out").write_bytes(b"old")
    Path("out").chmod(0o600)
    noisy(0 * values, np.random.default_rng(3)).tofile(file)
    cli(*COMMANDS[name], file, "--output", "out", status=1)
    assert output() == b"old"
    values.tofile(file)
    cli(*COMMANDS[name], file, "--output", "out")
    assert output() == DATA and stat.S_IMODE(Path("out").stat().st_mode) == 0o600

    os.link(file, "twin")
    assert "named twice" in cli.refusal(*COMMANDS[name], file, "--output", "twin")
    with Path(file).open("rb") as source:
        done = subprocess.run(command(*COMMANDS[name], "-", "--output", file), stdin=source)
    assert done.returncode == 2 and Path(file).stat().st_size == values.nbytes


def test_dev_stdout_is_standard_output(cli):
    values_for(cli, "decode").tofile("pass.f32")
    words = command(*COMMANDS["decode"], "pass.f32", "--output", "/dev/stdout")
    assert subprocess.run(words, capture_output=True, check=True).stdout == DATA


def test_a_listener_who_joins_late_gets_no_backlog_and_stays_in_step(cli):
    Path("in.bin").write_bytes(data := b"\1\2" * 20000)
    late = values_for(cli, "rx")[1_500_000:].tobytes()
    words = command("rx", "--recording", "-", "--output", "-")
    heard = subprocess.run(words, input=late, capture_output=True).stdout
    assert len(heard) % 2 == 0 and heard.count(0) < 5040 and data.endswith(heard.lstrip(b"\0"))
    assert heard.endswith(data[-9000:])


def test_vectors_replace_only_their_own_files(cli):
    words = "vectors", "--code", "eg-63-37", "--ebn0", 3, "--frames", 1, "--output", "."
    Path("weights.hex").write_text("mine")
    assert "weights.hex is not from" in cli.refusal(*words)
    cli(*words, "--decoder", "OMS-layered:step=0.2")
    cli(*words, "--decoder", "OMS-layered:step=0.3")
    assert Path("weights.hex").read_text() == "mine"
