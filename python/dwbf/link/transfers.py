# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries a file, a pipe or packets over the link, and accounts for every byte."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..output.storage import StreamOutput
from ..value_files import Stream
from . import running
from .endpoints import ByteSink, ByteSource, Endpoint
from .hierarchies import packet_receiver, receiver, transmitter

# Above the ripple of a receiver's own filter.
_NOTABLE_CONTRAST = 1.5

Progress = Callable[[dict[str, Any]], None]


@contextlib.contextmanager
def sending(path: str, code: Any, **waveform: Any) -> Iterator[tuple[Any, transmitter, Stream]]:
    """The start of a chain, and what it reads. "-" is standard input."""
    with Stream.opened(path) as stream:
        block = transmitter(code, length=stream.size, **waveform)
        yield ByteSource(stream, block._framer), block, stream


def receive(
    chain: Sequence[Any],
    block: receiver,
    output: StreamOutput,
    progress: Progress,
    timeout: float = math.inf,
    length: int | None = None,
) -> tuple[dict[str, Any], running.Ending]:
    """Receives one transmission from the end of `chain`, and reports."""
    deframer = block._deframer
    deframer.single_transmission = True
    sink = ByteSink(output, lambda: deframer.joined_at or 0)

    def has_ended() -> bool:
        over = deframer.restarted or block.statistics()["length"] is not None
        return over and sink.moved == block.statistics()["bytes"]

    ending = running.listen([*chain, block, sink], block, progress, timeout, has_ended)
    report = _observed(chain, block)
    # Bytes that a stop has cut off were not lost on the air, so no zeros stand for them.
    if length is None and sink.moved == report["bytes"]:
        length = report["length"]
    if not ending.error and not ending.interrupted and (sink.moved or length == 0):
        output.open()
        sink.skip_to(length or 0)
    unwritten = max((length or 0) - sink.written, 0)
    gaps = sink.gaps + [(sink.written, unwritten)] * bool(unwritten)
    return report | {
        "complete": length is not None and not gaps,
        "restarted": deframer.restarted,
        "length": report["length"] if length is None else length,
        "written": sink.written,
        "left_out": sink.left_out,
        "gaps": gaps,
        "lost_bytes": sum(size for _, size in gaps),
        "lost_frames": sum(-(-size // block.format.capacity) for _, size in gaps),
    }, ending


def receive_packets(
    chain: Sequence[Any],
    block: packet_receiver,
    deliver: Callable[[bytes], None],
    progress: Progress,
    timeout: float = math.inf,
) -> tuple[dict[str, Any], running.Ending]:
    block._deframer.on_packet = deliver
    ending = running.listen([*chain, block], block, progress, timeout)
    return _observed(chain, block), ending


def _observed(chain: Sequence[Any], block: receiver | packet_receiver) -> dict[str, Any]:
    seen = block._synchroniser.observations()
    totals = block.statistics()
    esn0, form = totals["esn0"], block.format
    return totals | {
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
