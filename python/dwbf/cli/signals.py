# SPDX-License-Identifier: GPL-3.0-or-later
"""What encode, decode and rx share for the standards' signals."""

import argparse
import math
from collections.abc import Callable
from typing import Any

from .. import ccsds
from ..link import endpoints, running
from ..link.datagrams import DatagramSender
from .filling import Unfiller
from .output import LOST_DATA, print_facts, print_json

CCSDS_FLAGS = "marker", "codewords", "frame_length", "frame_marker", "randomiser", "crc"


def add_ccsds(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("with --signal ccsds").add_argument
    add("--marker", metavar="HEX", help="such as 49E0DCC7 (default: the standard's for the code)")
    add("--codewords", type=int, metavar="N", help="how many follow each marker (default 1)")
    add(
        "--frame-length",
        type=int,
        metavar="BYTES",
        help="of transfer frames that are sliced across the codewords, without their own markers",
    )
    add("--frame-marker", metavar="HEX", help="before each of those (default 1ACFFC1D)")
    add("--randomiser", choices=ccsds.RANDOMISERS, help="default short, which has 255 bits")
    add("--crc", action="store_true", default=None, help="each frame ends in a CRC-16")


def ccsds_settings(options: argparse.Namespace) -> dict[str, Any]:
    return {
        "randomiser": ccsds.RANDOMISERS[options.randomiser or "short"],
        "crc": bool(options.crc),
        "marker": options.marker,
        "codewords": 1 if options.codewords is None else options.codewords,
        "frame_length": options.frame_length,
        "frame_marker": "1ACFFC1D" if options.frame_marker is None else options.frame_marker,
    }


def refuse_flags(options: argparse.Namespace, names: tuple[str, ...], unless: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise ValueError(f"--{name.replace('_', '-')} applies only {unless}")


def frame_sizes(options: argparse.Namespace, code: Any) -> tuple[int, int]:
    """The bytes of a CCSDS frame, and of its CRC."""
    return options.frame_length or code.k // 8, 2 * bool(options.crc)


def receive(
    source: Any,
    block: Any,
    output: Any,
    progress: Callable[[dict[str, Any]], None],
    sizes: tuple[int, int] | None = None,
    timeout: float = math.inf,
) -> tuple[dict[str, Any], running.Ending]:
    """Gives a deframer's bytes to a stream or a socket. With frame_sizes(), without the filling."""
    unfiller = None
    if isinstance(output, DatagramSender) and sizes:
        sink = endpoints.FrameSink(output.send, sizes[0])
    else:
        unfiller = Unfiller(output.write, *sizes) if sizes else None
        sink = endpoints.FrameSink((unfiller or output).write, 1)
    ending = running.listen([source, block, sink], block, progress, timeout)
    if unfiller and not sink.error:
        unfiller.finish()
    return block.statistics() | {"bytes": getattr(output, "written", sink.moved)}, ending


def status(totals: dict[str, Any]) -> str:
    return f"{totals['frames']} frames, {totals['failed']} failed"


def print_report(report: dict[str, Any], as_json: bool, more: dict[str, Any]) -> int:
    """Returns the exit status."""
    losses = {
        "crc_errors": "frames with a wrong CRC",
        "cut_frames": "transfer frames cut short",
        "bad_headers": "frames with a bad header",
        "packet_errors": "packets flagged as damaged",
    }
    faults = [f"{report[key]} {what}" for key, what in losses.items() if report.get(key)]
    pieces = {"packets": "packets", "transfer_frames": "transfer frames"}
    held = "".join(f" in {report[key]} {what}" for key, what in pieces.items() if report.get(key))
    if as_json:
        print_json(report)
    else:
        facts = {
            "Frames": f"{report['frames']}, of which {report['failed']} failed",
            "Written": f"{report['bytes']} bytes{held}",
        }
        print_facts(facts | ({"Damage": ", ".join(faults)} if faults else {}) | more)
    return LOST_DATA if report["failed"] or faults or not report["bytes"] else 0
