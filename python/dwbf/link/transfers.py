# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries a file, a pipe or packets over the link, and accounts for every byte."""

import contextlib
import math
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..output.storage import StreamOutput
from ..value_files import Stream
from . import running
from .assemblies import Assembly
from .endpoints import ByteSource, Endpoint, PacketSink
from .file_sinks import ByteSink
from .hierarchies import packet_receiver, receiver, transmitter

# After a transmission that has left holes, the sender has so long to begin again.
_GRACE_SECONDS = 2

Progress = Callable[[dict[str, Any]], None]


@contextlib.contextmanager
def sending(
    path: str, code: Any, repeat: int = 1, **waveform: Any
) -> Iterator[tuple[ByteSource, transmitter, Stream]]:
    """The start of a chain, and what it reads. "-" is standard input."""
    with Stream.opened(path) as stream:
        block = transmitter(code, length=stream.size, repeat=repeat, **waveform)
        if stream.size is not None:
            checksum = 0
            while data := stream.read(1 << 20):
                checksum = zlib.crc32(data, checksum)
            stream.rewind()
            block._framer.set_checksum(checksum)
        yield ByteSource(stream, repeat, block._framer.mark_end), block, stream


def receive(
    chain: Sequence[Any],
    block: receiver,
    output: StreamOutput,
    progress: Progress,
    timeout: float = math.inf,
    is_finite: bool = True,
) -> tuple[dict[str, Any], running.Ending]:
    """Receives from the end of `chain`, and reports on the first transmission and the "others".

    is_finite: the source is read to its end. Otherwise the transmission's end is the end.
    """
    sink = ByteSink(output)
    sink.fills_at_stop = False
    good_frames, last_heard = 0, time.monotonic()

    def has_ended() -> bool:
        nonlocal good_frames, last_heard
        totals = block.statistics()
        if totals["good_frames"] > good_frames:
            good_frames, last_heard = totals["good_frames"], time.monotonic()
        if sink.has_turned_away or is_finite or not sink.lock.acquire(blocking=False):
            return sink.has_turned_away
        with contextlib.ExitStack() as stack:
            stack.callback(sink.lock.release)
            if all(one.is_complete for one in sink.assemblies):
                return bool(sink.assemblies) or totals["length"] == 0
            latest = sink.assemblies[-1].transmission
        is_over = latest.has_ended and not latest.copies_left and sink.moved == totals["bytes"]
        return bool(is_over) and time.monotonic() - last_heard > _GRACE_SECONDS

    ending = running.listen([*chain, block, sink], block, progress, timeout, has_ended)
    report = _observed(chain, block)
    is_empty = not sink.assemblies and report["length"] == 0
    if is_empty:
        output.open()
    # Bytes that a stop has cut off were not lost on the air, so no zeros stand for them.
    if sink.has_stopped and not sink.error and sink.moved == report["bytes"]:
        for assembly in sink.assemblies:
            assembly.finish()
    accounts = [_account(assembly, block) for assembly in sink.assemblies]
    first = accounts[0] if accounts else _account(Assembly(output, None), block)
    return report | first | {
        "complete": first["complete"] or is_empty,
        "length": first["length"] if accounts else report["length"],
        "restarted": sink.has_turned_away,
        "others": accounts[1:],
    }, ending


def _account(assembly: Assembly, block: receiver) -> dict[str, Any]:
    gaps = assembly.gaps
    lost = sum(size for _, size in gaps)
    return {
        "output": assembly.output.name,
        "complete": assembly.is_complete,
        "length": assembly.length,
        "bytes": max(assembly.end, assembly.length or 0) - lost,
        "written": assembly.end,
        "left_out": assembly.left_out,
        "gaps": gaps,
        "lost_bytes": lost,
        "lost_frames": sum(-(-size // block.format.capacity) for _, size in gaps),
    }


def receive_packets(
    chain: Sequence[Any],
    block: packet_receiver,
    deliver: Callable[[bytes], None],
    progress: Progress,
    timeout: float = math.inf,
) -> tuple[dict[str, Any], running.Ending]:
    ending = running.listen([*chain, block, PacketSink(deliver)], block, progress, timeout)
    return _observed(chain, block), ending


def _observed(chain: Sequence[Any], block: receiver | packet_receiver) -> dict[str, Any]:
    totals = block.statistics()
    esn0, form = totals["esn0"], block.format
    return totals | {
        "samples": chain[-1].moved if isinstance(chain[-1], Endpoint) else None,
        "ebn0": None
        if esn0 is None
        else esn0 - 10 * math.log10(form.bits_per_symbol * form.code.rate),
    }
