# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a command's flowgraph, and ends it so that nothing that has arrived is lost."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from gnuradio import gr

from .endpoints import Endpoint, PacketSink

_POLL_SECONDS = 0.05
# A pipe or a driver can block for good.
_PATIENT_SECONDS = 2


class Ending(NamedTuple):
    """Why a flowgraph ended, if not with its source."""

    interrupted: bool = False
    error: OSError | ValueError | None = None

    def check(self) -> None:
        if self.error:
            raise self.error
        if self.interrupted:
            raise KeyboardInterrupt


@contextlib.contextmanager
def _noting_signals() -> Iterator[list[float]]:
    """Gives the times of Ctrl-C and its like.

    Raised at once, it could end Python while the flowgraph's threads still run. That aborts the
    process, and leaves a radio transmitting.
    """
    heard: list[float] = []
    in_main_thread = threading.current_thread() is threading.main_thread()
    noted = [
        number
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        if in_main_thread and signal.getsignal(number) is signal.default_int_handler
    ]
    for number in noted:
        signal.signal(number, lambda *_: heard.append(time.monotonic()))
    try:
        yield heard
    finally:
        for number in noted:
            signal.signal(number, signal.default_int_handler)


def run(
    chain: Sequence[Any], keep_going: Callable[[], bool], end_source: Callable[[], None] | None
) -> Ending:
    """Until the blocks finish or fail, a signal comes, or `keep_going` says no.

    end_source: makes the first block finish, so that the others pass on what they hold. A second
        signal does not wait for that.
    """
    graph = gr.top_block()
    takes_pdus = isinstance(chain[-1], PacketSink)
    graph.connect(*chain[: len(chain) - takes_pdus])
    if takes_pdus:
        graph.msg_connect(chain[-2], "out", chain[-1], "in")
    ends = [block for block in chain if isinstance(block, Endpoint)]
    for end in ends:
        end.watched = True
    waiter = threading.Thread(target=graph.wait, name="flowgraph", daemon=True)

    def wait_while(condition: Callable[[], bool]) -> None:
        while waiter.is_alive() and condition():
            waiter.join(_POLL_SECONDS)

    def is_patient(since: float) -> bool:
        """A slow reader of the output may take any time, until a signal comes."""
        if not signals and getattr(chain[0], "has_stopped", False):
            return True
        latest = max(since, *signals[:1], *(end.busy_until for end in ends), 0)
        return time.monotonic() < latest + _PATIENT_SECONDS

    with _noting_signals() as signals:
        graph.start()
        waiter.start()
        try:
            wait_while(lambda: not signals and not any(e.error for e in ends) and keep_going())
        finally:
            asked = time.monotonic()
            if end_source:
                end_source()
                wait_while(lambda: len(signals) < 2 and is_patient(asked))
            for end in ends:
                end.abandon()
            graph.stop()
            asked = time.monotonic()
            wait_while(lambda: is_patient(asked))
    return Ending(bool(signals), next((end.error for end in ends if end.error), None))


def listen(
    chain: Sequence[Any],
    receiver: Any,
    progress: Callable[[dict[str, Any]], None],
    timeout: float = math.inf,
    has_ended: Callable[[], bool] = lambda: False,
) -> Ending:
    """Runs a source into a receiver, which is in `chain`.

    It also ends with the transmission, or after `timeout` seconds without a good frame.
    """
    good_frames, last_heard = 0, time.monotonic()

    def keep_going() -> bool:
        nonlocal good_frames, last_heard
        totals = receiver.statistics()
        progress(totals)
        if (good := good_frames_in(totals)) > good_frames:
            good_frames, last_heard = good, time.monotonic()
        return time.monotonic() - last_heard <= timeout and not has_ended()

    return run(chain, keep_going, getattr(chain[0], "end", None))


def good_frames_in(totals: dict[str, Any]) -> int:
    return totals["good_frames"] if "good_frames" in totals else totals["frames"] - totals["failed"]
