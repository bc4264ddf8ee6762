# SPDX-License-Identifier: GPL-3.0-or-later
"""Where tasks run: on this machine's cores, or on a Dask cluster."""

import concurrent.futures
import contextlib
import functools
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from typing import Any

from .. import registry
from .plan import Plan

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 60
_POLL_SECONDS = 1

Task = Callable[[Plan], Any]
"""It must survive pickling"""


def _run(plan: Plan, task: Task) -> Any:
    registry.parts.update(plan.plugins)  # A worker of a cluster has only what the plan brings.
    return task(plan)


def usable_cores() -> int:
    """Only Linux says which cores a process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Cores:
    """Threads, since noise, encoding and C++ decoders release the GIL. Python's need processes."""

    chunk_seconds = 0.1

    def __init__(self, plan: Plan, workers: int | None) -> None:
        if workers is not None and not 1 <= workers <= 1024:
            raise ValueError(f"workers must be from 1 to 1024, not {workers}")
        self._workers = workers or usable_cores()
        self._executor: concurrent.futures.Executor
        if plan.runs_python() and self._workers > 1 and sys.platform == "linux":
            # A fork has the user's classes and objects as they are, where pickling might fail.
            fork = multiprocessing.get_context("fork")
            self._executor = concurrent.futures.ProcessPoolExecutor(
                self._workers, fork, _adopt, (plan,)
            )
            self._run: Any = _run_adopted
        else:
            self._workers = 1 if plan.runs_python() else self._workers
            self._executor = concurrent.futures.ThreadPoolExecutor(self._workers)
            self._run = functools.partial(_run, plan)

    def workers(self) -> int:
        return self._workers

    def submit(self, task: Task) -> Any:
        return self._executor.submit(self._run, task)

    def result(self, future: Any) -> Any:
        try:
            return future.result()
        except concurrent.futures.BrokenExecutor:
            raise ChildProcessError("a worker's process has died") from None

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)


_adopted: list[Plan] = []


def _adopt(plan: Plan) -> None:
    """In a worker's process. Ctrl-C is for its parent, and it ends when that does."""

    def end_with_parent(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=end_with_parent, args=[os.getppid()], daemon=True).start()
    _adopted.append(plan)


def _run_adopted(task: Task) -> Any:
    return _run(_adopted[-1], task)


def _same(plan: Plan) -> Plan:
    return plan


class Cluster:
    """A task depends on nothing but the plan, so Dask repeats what a lost worker held."""

    chunk_seconds = 0.5

    def __init__(self, plan: Plan, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise ValueError(
                "a scheduler needs Dask distributed (Debian: python3-distributed)"
            ) from None
        if not address.strip():  # Dask would start a cluster of its own.
            raise ValueError("the scheduler's address is empty")
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address = address
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except Exception as error:
            raise ConnectionError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except Exception:
            self._client.close()
            raise ConnectionError(f"the scheduler at {address} has no workers") from None
        self._plan = self._client.submit(_same, plan, pure=False)

    def _ask(self, call: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return call(*arguments, **options)
        except (Exception, concurrent.futures.CancelledError) as error:
            cause = f"{type(error).__name__}: {error}"
            raise ConnectionError(f"the cluster at {self._address} failed: {cause}") from None

    def workers(self) -> int:
        return max(sum(self._ask(self._client.nthreads).values()), 1)

    def submit(self, task: Task) -> Any:
        return self._ask(self._client.submit, _run, self._plan, task, pure=False)

    def result(self, future: Any) -> Any:
        # Dask waits for ever for a result whose worker has left, so another thread does that.
        answer: concurrent.futures.Future[Any] = concurrent.futures.Future()

        def fetch() -> None:
            try:
                answer.set_result(self._ask(future.result))
            except ConnectionError as error:
                answer.set_exception(error)

        threading.Thread(target=fetch, daemon=True).start()
        alone_since = None
        while concurrent.futures.wait([answer], _POLL_SECONDS).not_done:
            if self._ask(self._client.nthreads):
                alone_since = None
            elif alone_since is None:
                alone_since = time.monotonic()
                warnings.warn(
                    f"the last worker has left the scheduler at {self._address}; waiting "
                    f"{_WORKER_SECONDS} s for another",
                    stacklevel=1,
                )
            elif time.monotonic() - alone_since > _WORKER_SECONDS:
                raise ConnectionError(f"the scheduler at {self._address} has no workers left")
        return answer.result()

    def close(self) -> None:
        self._client.close()


Pool = Cores | Cluster


def open_pool(plan: Plan, workers: int | None, scheduler: str | None) -> contextlib.closing[Any]:
    if workers is not None and scheduler is not None:
        raise ValueError("workers counts local cores; with a scheduler, the cluster decides")
    return contextlib.closing(
        Cores(plan, workers) if scheduler is None else Cluster(plan, scheduler)
    )
