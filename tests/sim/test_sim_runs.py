# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs that are interrupted, resumed and spread over a cluster."""

import contextlib
import json
import signal
import socket
import subprocess
import sys

import pytest
from gnuradio.dwbf.sim import Plan, pools, simulate
from support import REGULAR, command, counts_of, run_dwbf, wait_until

SIM = [
    "sim",
    "--code",
    REGULAR,
    "--decoder",
    "M2-DWBF-B",
    "--decoder",
    "IMWBF",
    "--ebn0",
    "3,6.5,7",
    "--errors",
    400,
    "--frames",
    400000,
    "--json",
]


@pytest.fixture(scope="module")
def unbroken():
    return counts_of(json.loads(run_dwbf(*SIM, "--workers", 2).stdout)["runs"][0]["points"])


@contextlib.contextmanager
def process(arguments):
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def frames_in(path):
    return (
        sum(point["frames"] for point in json.loads(path.read_text())["runs"][0]["points"][2:])
        if path.exists()
        else 0
    )


def test_a_run_that_is_interrupted_and_killed_resumes_to_the_same_counts(tmp_path, unbroken):
    output = tmp_path / "run.json"
    for stop, status in ((signal.SIGINT, 130), (signal.SIGKILL, -9)):
        before = frames_in(output)
        with process(command(*SIM, "--workers", 1, "--output", output)) as child:
            wait_until(lambda before=before: frames_in(output) > before)
            child.send_signal(stop)
            assert child.wait() == status
    assert not json.loads(output.read_text())["runs"][0]["points"][-2]["finished"]
    resumed = json.loads(run_dwbf(*SIM, "--output", output).stdout)
    assert counts_of(resumed["runs"][0]["points"]) == unbroken
    assert json.loads(output.read_text()) == resumed


def test_dask_gives_the_same_counts_even_when_a_worker_is_killed(tmp_path, unbroken):
    distributed = pytest.importorskip("distributed")
    output = tmp_path / "run.json"
    where = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path),
    }
    with distributed.LocalCluster(0, processes=False, protocol="tcp://", **where) as cluster:
        address = cluster.scheduler_address
        program = (
            "import asyncio, distributed\n"
            "async def serve():\n"
            f"    async with distributed.Worker({address!r}, nthreads=1, **{where!r}) as worker:\n"
            "        await worker.finished()\n"
            "asyncio.run(serve())"
        )
        with (
            process([sys.executable, "-c", program]) as doomed,
            process([sys.executable, "-c", program]),
        ):
            wait_until(lambda: len(cluster.scheduler.workers) == 2)
            with process(command(*SIM, "--scheduler", address, "--output", output)) as run:
                wait_until(lambda: frames_in(output) > 0)
                assert run.poll() is None
                doomed.kill()
                assert counts_of(json.loads(run.communicate()[0])["runs"][0]["points"]) == unbroken


def test_a_run_says_so_when_its_last_worker_has_left(monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(pools, "_WORKER_SECONDS", 2)
    where = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path),
    }
    with (
        distributed.LocalCluster(1, 1, processes=False, protocol="tcp://", **where) as cluster,
        pytest.warns(UserWarning, match="the last worker has left"),
        pytest.raises(ConnectionError, match="no workers left"),
    ):
        plan = Plan("eg-63-37", ebn0=9, frames=10**12)
        simulate(plan, scheduler=cluster.scheduler_address, progress=lambda _: cluster.scale(0))


def test_an_unreachable_scheduler_gets_one_line():
    pytest.importorskip("distributed")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        message = run_dwbf(*SIM, "--scheduler", address, status=2).stderr
    assert message.count("\n") == 1 and address in message
