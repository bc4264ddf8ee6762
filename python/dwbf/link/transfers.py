# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs flowgraphs that carry a file, a pipe or packets, and accounts for every byte."""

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
from .endpoints import ByteSink, ByteSource, Endpoint, PipeSource
from .hierarchies import packet_receiver, receiver, transmitter

_POLL_SECONDS = 0.1
_STOP_SECONDS = 3
# Above the ripple of a receiver's own filter.
_NOTABLE_CONTRAST = 1.5


class NothingReceived(Exception):
    """Leaves an output file as it was."""


@contextlib.contextmanager
def sending(path: str, code: Any, **waveform: Any) -> Iterator[tuple[Any, transmitter, int | None]]:
    """The start of a chain, and the file's size. "-" is standard input, of unknown size."""
    if path == "-":
        block = transmitter(code, **waveform)
        yield PipeSource(0, block._framer), block, None
        return
    if not stat.S_ISREG(Path(path).stat().st_mode):
        raise ValueError(
            f"{path} is not a regular file, so its length is unknown; give a pipe as -"
        )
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


def run(chain: Sequence[Any], keep_going: Callable[[], bool], messages: Any = None) -> None:
    """Until the blocks finish, or `keep_going`, which is asked ten times a second, says no.

    messages: a block whose port "out" feeds the first of the chain
    """
    graph = gr.top_block()
    graph.connect(*chain)
    if messages is not None:
        graph.msg_connect(messages, "out", chain[0], "in")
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
    output: str | BinaryIO,
    progress: Callable[[dict[str, Any]], None],
    timeout: float = math.inf,
    length: int | None = None,
) -> dict[str, Any]:
    """Receives from the end of `chain` into a file, and returns the report.

    It ends when the transmission ends or starts again, with the samples, after `timeout` seconds
    without a good frame, or on Ctrl-C. If no frame arrived, an existing file stays as it is.
    """
    if not isinstance(output, str):
        return _receive_into(
            ByteSink(output, replace=False), chain, block, progress, timeout, length
        )
    report: dict[str, Any] = {}
    with contextlib.suppress(NothingReceived), atomic_write(output) as file:
        report = _receive_into(ByteSink(file), chain, block, progress, timeout, length)
        if report["bytes"] == 0 and not report["complete"]:
            raise NothingReceived
    return report


def _receive_into(
    sink: ByteSink,
    chain: Sequence[Any],
    block: receiver,
    progress: Callable[[dict[str, Any]], None],
    timeout: float,
    length: int | None,
) -> dict[str, Any]:
    deframer = block._deframer
    deframer.single_transmission = True

    def has_ended() -> bool:
        totals = block.statistics()
        over = deframer.restarted or totals["length"] is not None
        return over and sink.moved == block.statistics()["bytes"]

    report = _listen(chain, block, [sink], progress, timeout, has_ended)
    length = report["length"] if length is None else length
    sink.skip_to(length or 0)
    return report | {
        "complete": length is not None and not sink.gaps,
        "restarted": deframer.restarted,
        "length": length,
        "written": sink.written,
        "gaps": sink.gaps,
        "lost_bytes": sum(size for _, size in sink.gaps),
        "lost_frames": sum(-(-size // block.format.capacity) for _, size in sink.gaps),
    }


def receive_packets(
    chain: Sequence[Any],
    block: packet_receiver,
    deliver: Callable[[bytes], None],
    progress: Callable[[dict[str, Any]], None],
    timeout: float = math.inf,
) -> dict[str, Any]:
    """It ends with the samples, after `timeout` seconds without a good frame, or on Ctrl-C."""
    block._deframer.on_packet = deliver
    return _listen(chain, block, [], progress, timeout, lambda: False)


def _listen(
    chain: Sequence[Any],
    block: receiver | packet_receiver,
    sinks: Sequence[Any],
    progress: Callable[[dict[str, Any]], None],
    timeout: float,
    has_ended: Callable[[], bool],
) -> dict[str, Any]:
    good_frames, last_heard = 0, time.monotonic()

    def keep_going() -> bool:
        nonlocal good_frames, last_heard
        totals = block.statistics()
        progress(totals)
        if totals["good_frames"] > good_frames:
            good_frames, last_heard = totals["good_frames"], time.monotonic()
        return not has_ended() and time.monotonic() - last_heard < timeout

    interrupted = False
    try:
        run([*chain, block, *sinks], keep_going)
    except KeyboardInterrupt:
        interrupted = True
    seen = block._synchroniser.observations()
    totals = block.statistics()
    esn0, form = totals["esn0"], block.format
    return totals | {
        "interrupted": interrupted,
        "samples": chain[-1].moved if isinstance(chain[-1], Endpoint) else None,
        "sync_words": seen["sync_words"],
        "clipped": seen["clipped"],
        "strongest_signal": seen["strongest_frequency"]
        if seen["strongest_contrast"] > _NOTABLE_CONTRAST
        else None,
        "ebn0": None
        if esn0 is None
        else esn0 - 10 * math.log10(form.bits_per_symbol * form.code.rate),
    }
