# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf decode: from a file of soft values to the payload."""

import argparse
import contextlib
import os
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

import numpy as np

from .. import _native, ccsds, dvbs2, value_files
from ..link import endpoints, transfers
from ..value_files import ValueFile
from . import arguments, filling, misreadings, signals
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
        "--skip",
        type=arguments.whole_number,
        metavar="VALUES",
        help="that come before the first frame",
    )
    arguments.add_decoder(parser)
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
        signals.refuse_flags(options, ("invert", "skip"), "without --signal")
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


def _after(skip: int, pieces: Iterator[np.ndarray]) -> Iterator[np.ndarray]:
    if skip < 0:
        raise ValueError(f"--skip must be 0 or more, not {skip}")
    for piece in pieces:
        yield piece[skip:]
        skip = max(skip - len(piece), 0)


def _decode_codewords(
    options: argparse.Namespace,
    values: ValueFile,
    output: BinaryIO,
    progress: Callable[[dict[str, Any]], bool],
) -> dict[str, Any]:
    code = arguments.code_from(options, of_others=True)
    usual = {"threads": min(os.cpu_count() or 1, _MOST_THREADS), "invert": options.invert}
    decoder = arguments.decoder_from(options, code, **usual)
    misreadings.check_shape(values, code.n)
    report: dict[str, Any] = {"frames": 0, "failed": 0, "iterations": 0, "failed_frames": []}
    unfiller, rest = filling.Unfiller(signals.writer(output)), list[np.ndarray]()
    writer = value_files.BitWriter(unfiller.write)
    watch = _native.AlignmentWatch(code) if _native.is_cyclic(code) else None
    skip = options.skip or 0

    for rows in value_files.in_rows(_after(skip, values.pieces(code.n)), code.n, rest):
        if report["frames"] < _CHECKED_FRAMES <= report["frames"] + len(rows):
            misreadings.check_codewords(values, decoder, _CHECKED_FRAMES, skip)
        result = decoder._decode(rows, False, watch)
        if watch and watch.offset:
            start = (skip + watch.offset) % code.n
            values.fault = f"is not aligned: {watch.explanation}; give --skip {start}"
            if (
                watch.is_certain
                and not result.converged[_CHECKED_FRAMES:].any()
                and not report["frames"]
            ):
                raise ValueError(f"{values.name} {values.fault}")
        writer.write(result.bits)
        failed = np.flatnonzero(~result.converged) + report["frames"]
        report["failed_frames"] += failed[
            : _LISTED_FAILURES - len(report["failed_frames"])
        ].tolist()
        report["frames"] += len(result.bits)
        report["failed"] += len(failed)
        report["iterations"] += int(result.iterations.sum())
        progress(report)
    if report["frames"] < _CHECKED_FRAMES:
        misreadings.check_codewords(values, decoder, _CHECKED_FRAMES, skip)
    writer.finish()
    unfiller.finish()
    # Packed bits end with zeros up to a whole byte.
    if rest and len(rest[0]) >= (8 if values.kind == "bits" else 1):
        values.fault = values.fault or (
            f"ends with a partial frame, {len(rest[0])} of {code.n} values, which is not decoded"
        )
    return report | {"bytes": unfiller.written, "decoder": decoder.algorithm}


def _decode_signal(
    options: argparse.Namespace,
    values: ValueFile,
    output: BinaryIO,
    progress: Callable[[dict[str, Any]], bool],
) -> dict[str, Any]:
    settings = arguments.decoder_settings(options)
    is_complex = options.signal == "dvbs2" or options.modulation not in (None, "bpsk")
    if values.dtype.kind == "c" and not is_complex:
        raise ValueError(
            f"{values.name} holds complex numbers; give --modulation, or their real parts for BPSK"
        )
    code = arguments.code_from(options, of_others=True) if options.signal == "ccsds" else None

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

    if code is None:
        report = signals.run_deframer(
            source_of(values.pieces()), make(), signals.writer(output), 1, progress
        )
    else:
        report = signals.run_ccsds(
            source_of(values.pieces()), make(), output, options, code, progress
        )
    if report["interrupted"]:
        raise KeyboardInterrupt
    if report["frames"] == report["failed"]:
        misreadings.check_other_types(values, good_frames_in, 0)
    if code is None and report["dropped"]:
        values.fault = values.fault or "ends with a partial frame, which is not decoded"
    return report | {"unit": "symbols" if is_complex else "values"}
