# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs flowgraphs that carry a file, and accounts for every byte."""

import contextlib
import math
import os
import signal
import stat
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from gnuradio import gr

from ..output.storage import atomic_write
from .endpoints import ByteSink, ByteSource, Endpoint
from .hierarchies import receiver, transmitter

_POLL_SECONDS = 0.1
_STOP_SECONDS = 3
# Above the ripple of a receiver's own filter.
_NOTABLE_CONTRAST = 1.5


class _NothingReceived(Exception):
    pass


@contextlib.contextmanager
def sending(path: str, code: Any, **waveform: Any) -> Iterator[tuple[ByteSource, transmitter, int]]:
    """The start of a chain, and the file's size."""
    if not stat.S_ISREG(Path(path).stat().st_mode):
        raise ValueError(f"{path} is not a regular file, so its length is unknown")
    with Path(path).open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        block = transmitter(code, length=size, **waveform)
        yield ByteSource(file, block.format.capacity), block, size


@contextlib.contextmanager
def _interrupts_deferred() -> Iterator[list[int]]:
    """Notes Ctrl-C in a list, and raises it at the end.

    Raised at once, it could end Python while the flowgraph's threads still run. That aborts the
    process, and leaves a radio transmitting.
    """
    heard: list[int] = []
    in_main_thread = threading.current_thread() is threading.main_thread()
    deferred = [
        number
        for number in (signal.SIGINT, signal.SIGTERM)
        if in_main_thread and signal.getsignal(number) is signal.default_int_handler
    ]
    for number in deferred:
        signal.signal(number, lambda number, _: heard.append(number))
    try:
        yield heard
    finally:
        for number in deferred:
            signal.signal(number, signal.default_int_handler)
    if heard:
        raise KeyboardInterrupt


def run(chain: Sequence[Any], keep_going: Callable[[], bool]) -> None:
    """Until the blocks finish, or `keep_going`, which is asked ten times a second, says no."""
    graph = gr.top_block()
    graph.connect(*chain)
    ends = [block for block in chain if isinstance(block, Endpoint)]
    for end in ends:
        end.watched = True
    with _interrupts_deferred() as interrupts:
        graph.start()
        waiter = threading.Thread(target=graph.wait, daemon=True)
        waiter.start()
        try:
            while waiter.is_alive() and not interrupts and keep_going():
                waiter.join(_POLL_SECONDS)
        finally:
            for end in ends:
                end.abandoned = True
            graph.stop()
            # A pipe or a driver can block for good, so a second Ctrl-C gives up on it.
            patient_until = time.monotonic() + _STOP_SECONDS
            while waiter.is_alive():
                waiter.join(_POLL_SECONDS)
                if len(interrupts) > 1 and time.monotonic() > patient_until:
                    os._exit(128 + interrupts[-1])
    for end in ends:
        if end.error:
            raise end.error


def receive(
    chain: Sequence[Any],
    block: receiver,
    output: str,
    progress: Callable[[dict[str, Any]], None],
    timeout: float = math.inf,
    length: int | None = None,
) -> dict[str, Any]:
    """Receives from the end of `chain` into a file, and returns the report.

    It ends when the transmission ends or starts again, with the samples, after `timeout` seconds
    without a good frame, or on Ctrl-C. If no frame arrived, an existing file stays as it is.
    """
    report: dict[str, Any] = {}
    with contextlib.suppress(_NothingReceived), atomic_write(output) as file:
        report = _receive_into(file, chain, block, progress, timeout, length)
        if report["bytes"] == 0 and not report["complete"]:
            raise _NothingReceived
    return report


def _receive_into(
    file: BinaryIO,
    chain: Sequence[Any],
    block: receiver,
    progress: Callable[[dict[str, Any]], None],
    timeout: float,
    length: int | None,
) -> dict[str, Any]:
    sink = ByteSink(file)
    deframer = block._deframer
    deframer.single_transmission = True
    good_frames, last_heard = 0, time.monotonic()

    def keep_going() -> bool:
        nonlocal good_frames, last_heard
        totals = block.statistics()
        progress(totals)
        if totals["good_frames"] > good_frames:
            good_frames, last_heard = totals["good_frames"], time.monotonic()
        over = deframer.restarted or totals["length"] is not None
        ended = over and sink.moved == block.statistics()["bytes"]
        return not ended and time.monotonic() - last_heard < timeout

    interrupted = False
    try:
        run([*chain, block, sink], keep_going)
    except KeyboardInterrupt:
        interrupted = True
    seen = block._synchroniser.observations()
    totals = block.statistics()
    length = totals["length"] if length is None else length
    sink.skip_to(length or 0)
    esn0, form = totals["esn0"], block.format
    return totals | {
        "complete": length is not None and not sink.gaps,
        "restarted": deframer.restarted,
        "interrupted": interrupted,
        "samples": chain[-1].moved if isinstance(chain[-1], Endpoint) else None,
        "sync_words": seen["sync_words"],
        "clipped": seen["clipped"],
        "strongest_signal": seen["strongest_frequency"]
        if seen["strongest_contrast"] > _NOTABLE_CONTRAST
        else None,
        "length": length,
        "written": sink.written,
        "gaps": sink.gaps,
        "lost_bytes": sum(size for _, size in sink.gaps),
        "lost_frames": sum(-(-size // form.capacity) for _, size in sink.gaps),
        "ebn0": None
        if esn0 is None
        else esn0 - 10 * math.log10(form.bits_per_symbol * form.code.rate),
    }
