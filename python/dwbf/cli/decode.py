# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf decode: from a file of soft values to the payload."""

import argparse
import contextlib
import copy
import os
import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, BinaryIO

import numpy as np

from .. import ccsds, coders, dvbs2, value_files
from ..algorithms import DEFAULT_ALGORITHM, UNNAMED
from ..link import endpoints, transfers
from ..results import Result
from ..value_files import ValueFile
from . import arguments, misreadings, radio, signals
from .output import data_output, note, output_file, showing_progress
from .reception import LOST_DATA

_LISTED_FAILURES = 1000
_SHOWN_FAILURES = 10
_CHECKED_FRAMES = 16
_MOST_THREADS = 4
_DVBS2_FLAGS = "modcod", "short", "stream"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_code(parser, default=arguments.DEFAULT_CODE)
    add = parser.add_argument
    add(
        "--input",
        required=True,
        metavar="FILE",
        help="soft values, positive for 1, raw or as .npy; - is standard input",
    )
    add("--output", required=True, metavar="FILE", help="the payload's bytes; - is standard output")
    add(
        "--type",
        choices=value_files.TYPES,
        help="of raw values: floats, signed whole numbers, bytes offset by 128, bits as dwbf "
        "encode packs them, or one bit a byte (default: by the extension, or else f32). A complex "
        "symbol is two values",
    )
    add("--invert", action="store_true", default=None, help="a positive value means 0")
    add(
        "--decoder",
        default=UNNAMED,
        help=arguments.DECODER_HELP + ". With --signal the default is auto",
    )
    add("--signal", choices=["ccsds", "dvbs2"], help="find and unpack that standard's frames")
    add(
        "--modulation",
        type=str.lower,
        choices=ccsds.MODULATIONS,
        help="of --signal ccsds (default bpsk)",
    )
    signals.add_ccsds(parser)
    add = parser.add_argument_group(
        "with --signal dvbs2, whose symbols must start with a frame"
    ).add_argument
    add("--modcod", help="such as qpsk-1/2")
    add("--short", action="store_true", default=None, help="frames have 16,200 bits")
    add("--stream", type=int, metavar="ISI", help="the input stream (default: the first)")


def run(options: argparse.Namespace) -> int:
    if options.signal != "ccsds":
        signals.refuse_flags(options, (*signals.CCSDS_FLAGS, "modulation"), "with --signal ccsds")
    if options.signal != "dvbs2":
        signals.refuse_flags(options, _DVBS2_FLAGS, "with --signal dvbs2")
    elif options.modcod is None or options.code != arguments.DEFAULT_CODE:
        raise ValueError("--signal dvbs2 needs a --modcod, such as qpsk-1/2, and no --code")
    if options.signal:
        signals.refuse_flags(options, ("invert",), "without --signal")
    arguments.refuse_same_file(options.code, options.input, options.output)
    with value_files.opened(options.input) as file, data_output(options.output) as destination:
        values = ValueFile(file, options.input, options.type)
        with (
            contextlib.suppress(transfers.NothingReceived),
            output_file(destination) as output,
            showing_progress() as show,
        ):

            def progress(totals: dict[str, Any]) -> bool:
                show(
                    signals.status(totals), values.bytes_read / values.size if values.size else None
                )
                return True

            decode = _decode_signal if options.signal else _decode_codewords
            report = decode(options, values, output, progress)
            if not report["bytes"]:
                raise transfers.NothingReceived  # An earlier output is then kept.
        skipped = (
            {"Skipped": f"{report['skipped']} {report['unit']} in no good frame"}
            if report.get("skipped")
            else {}
        )
        status = signals.print_report(report | {"fault": values.fault}, options.json, skipped)
    _note_failures(report)
    ran_default = options.decoder == UNNAMED and report.get("decoder") == DEFAULT_ALGORITHM
    if report["failed"] and ran_default:
        note(
            f"dwbf: the decoder was {DEFAULT_ALGORITHM}; on most codes --decoder auto loses fewer "
            "frames"
        )
    if not options.signal and 0 < report["frames"] == report["failed"]:
        note(
            f"dwbf: no frame decoded. The input was read as frames of {options.code}, "
            "from its very first value on; check --code, --type and --signal"
        )
    if values.fault:
        note(f"dwbf: {values.name} {values.fault}")
    return LOST_DATA if values.fault else status


def _note_failures(report: dict[str, Any]) -> None:
    if report.get("failed_frames"):
        numbers = ", ".join(map(str, report["failed_frames"][:_SHOWN_FAILURES]))
        more = report["failed"] - _SHOWN_FAILURES
        note(
            f"dwbf: failed frames, counted from 0: {numbers}{f' and {more} more' * (more > 0)}; "
            "the output has the decoder's last guess there"
        )
    elif report["failed"]:
        note(f"dwbf: {report['failed']} frames failed, and the output lacks them")
    elif not report["bytes"]:
        note(
            "dwbf: no frame was found"
            if not report["frames"]
            else "dwbf: the frames held no payload"
        )


def _results(decoder: coders.decoder, pieces: Iterator[np.ndarray]) -> Iterator[Result]:
    """In order. One thread reads while others decode, so a result never waits for more input."""
    workers = min(os.cpu_count() or 1, _MOST_THREADS)
    ready: queue.Queue[Future[Result] | Exception | None] = queue.Queue(workers)
    own = threading.local()

    def decode(rows: np.ndarray) -> Result:
        own.decoder = getattr(own, "decoder", None) or copy.copy(decoder)
        return own.decoder._decode(rows, False)

    def read() -> None:
        try:
            for rows in pieces:
                ready.put(pool.submit(decode, rows))
            ready.put(None)
        except Exception as error:
            ready.put(error)

    with ThreadPoolExecutor(workers) as pool:
        threading.Thread(target=read, daemon=True).start()
        while (coming := ready.get()) is not None:
            if isinstance(coming, Exception):
                raise coming
            yield coming.result()


def _decode_codewords(
    options: argparse.Namespace,
    values: ValueFile,
    output: BinaryIO,
    progress: Callable[[dict[str, Any]], bool],
) -> dict[str, Any]:
    code = arguments.code_from(options)
    decoder = radio.decoder_from(options, code)
    if options.invert:
        decoder.set("invert", True)
    misreadings.check_shape(values, code.n)
    report: dict[str, Any] = {"frames": 0, "failed": 0, "iterations": 0, "failed_frames": []}
    writer, rest = value_files.BitWriter(output), list[np.ndarray]()

    def pieces() -> Iterator[np.ndarray]:
        frames = 0
        for rows in value_files.in_rows(values.pieces(code.n), code.n, rest):
            if frames < _CHECKED_FRAMES <= (frames := frames + len(rows)):
                misreadings.check_codewords(values, decoder, _CHECKED_FRAMES)
            yield rows
        if frames < _CHECKED_FRAMES:
            misreadings.check_codewords(values, decoder, _CHECKED_FRAMES)

    for result in _results(decoder, pieces()):
        writer.write(result.bits)
        failed = np.flatnonzero(~result.converged) + report["frames"]
        report["failed_frames"] += failed[
            : _LISTED_FAILURES - len(report["failed_frames"])
        ].tolist()
        report["frames"] += len(result.bits)
        report["failed"] += len(failed)
        report["iterations"] += int(result.iterations.sum())
        progress(report)
    writer.finish()
    # Packed bits end with zeros up to a whole byte.
    if rest and len(rest[0]) >= (8 if values.kind == "bits" else 1):
        values.fault = values.fault or (
            f"ends with a partial frame, {len(rest[0])} of {code.n} values, which is not decoded"
        )
    return report | {"bytes": writer.bytes, "decoder": decoder.algorithm}


def _decode_signal(
    options: argparse.Namespace,
    values: ValueFile,
    output: BinaryIO,
    progress: Callable[[dict[str, Any]], bool],
) -> dict[str, Any]:
    settings = signals.decoder_settings(options)
    is_complex = options.signal == "dvbs2" or options.modulation not in (None, "bpsk")
    if values.dtype.kind == "c" and not is_complex:
        raise ValueError(
            f"{values.name} holds complex numbers; give --modulation, or their real parts for BPSK"
        )
    code = arguments.code_from(options) if options.signal == "ccsds" else None

    def make() -> Any:
        if code is None:
            modcod = int(options.modcod) if options.modcod.isdecimal() else options.modcod
            return dvbs2.deframer(modcod, bool(options.short), stream=options.stream, **settings)
        return ccsds.deframer(
            code, options.modulation or "bpsk", **signals.ccsds_settings(options), **settings
        )

    def source_of(pieces: Iterator[np.ndarray]) -> Any:
        if is_complex:
            pieces = (
                rows.view(np.complex64).ravel() for rows in value_files.in_rows(pieces, 2, [])
            )
        return endpoints.SampleSource(pieces, np.complex64 if is_complex else np.float32)

    def good_frames_in(soft: np.ndarray) -> int:
        block = make()
        block.set_log_level("off")
        totals = signals.run_deframer(source_of(iter([soft])), block, len, 1, lambda _: True)
        return totals["frames"] - totals["failed"]

    report = signals.run_deframer(
        source_of(values.pieces()), make(), signals.writer(output), 1, progress
    )
    if report["interrupted"]:
        raise KeyboardInterrupt
    if report["frames"] == report["failed"]:
        misreadings.check_other_types(values, good_frames_in, 0)
    if code is None and report["dropped"]:
        values.fault = values.fault or "ends with a partial frame, which is not decoded"
    return report | {"unit": "symbols" if is_complex else "values"}
