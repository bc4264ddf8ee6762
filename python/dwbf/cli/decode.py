# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf decode: from a file of soft values to the payload."""

import argparse
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .. import _native, ccsds, dvbs2, value_files
from ..link import endpoints, running
from ..output.storage import StreamOutput
from ..value_files import ValueFile
from . import arguments, filling, misreadings, signals
from .output import LOST_DATA, data_output, note, showing_progress
from .reception import check_quiet_end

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
        help="soft values, positive for 1, raw or as .npy, WAV or SigMF; - is standard input",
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
    arguments.refuse_same_file(options.code, options.output)
    with (
        value_files.opened(options.input, options.type) as values,
        data_output(options.output) as output,
    ):
        arguments.refuse_output_among(options.output, *values.paths)
        with showing_progress() as show:
            decode = _decode_signal if options.signal else _decode_codewords
            report, ending = decode(
                options,
                values,
                output,
                lambda totals: show(signals.status(totals), values.stream.share_read),
            )
        check_quiet_end(report, ending)
        skipped = (
            {"Skipped": f"{report['skipped']} {report['unit']} in no good frame"}
            if report.get("skipped")
            else {}
        )
        status = signals.print_report(report | {"fault": values.fault}, options.json, skipped)
    ending.check()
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
    if report.get("failed_frames") and report["bytes"]:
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


class _AfterGoodFrame:
    """Keeps the guesses for failed frames aside, until a good one lets them replace a file."""

    def __init__(self, output: StreamOutput) -> None:
        self._output = output
        self._aside: Any = tempfile.SpooledTemporaryFile(1 << 24) if output.replaces else None  # noqa: SIM115

    def write(self, data: bytes) -> None:
        (self._aside or self._output).write(data)

    def open(self) -> None:
        aside, self._aside = self._aside, None
        if aside:
            aside.seek(0)
            shutil.copyfileobj(aside, self._output)
            aside.close()


def _decode_codewords(
    options: argparse.Namespace,
    values: ValueFile,
    output: StreamOutput,
    progress: Callable[[dict[str, Any]], None],
) -> tuple[dict[str, Any], running.Ending]:
    code = arguments.code_from(options, of_others=True)
    usual = {"threads": min(os.cpu_count() or 1, _MOST_THREADS), "invert": options.invert}
    decoder = arguments.decoder_from(options, code, **usual)
    misreadings.check_shape(values, code.n)
    report: dict[str, Any] = {"frames": 0, "failed": 0, "iterations": 0, "failed_frames": []}
    guarded, rest = _AfterGoodFrame(output), list[np.ndarray]()
    unfiller = filling.Unfiller(guarded.write)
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
        if result.converged.any():
            guarded.open()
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
    return report | {"bytes": output.written, "decoder": decoder.algorithm}, running.Ending()


def _decode_signal(
    options: argparse.Namespace,
    values: ValueFile,
    output: StreamOutput,
    progress: Callable[[dict[str, Any]], None],
) -> tuple[dict[str, Any], running.Ending]:
    settings = arguments.decoder_settings(options)
    is_complex = options.signal == "dvbs2" or options.modulation not in (None, "bpsk")
    if values.layout.is_complex and not is_complex:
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
        return endpoints.SampleSource(
            pieces, values.stream.end, np.complex64 if is_complex else np.float32
        )

    def good_frames_in(soft: np.ndarray) -> int:
        block = make()
        block.set_log_level("off")
        chain = source_of(iter([soft])), block, endpoints.FrameSink(len, 1)
        running.run(chain, lambda: True, None).check()
        return running.good_frames_in(block.statistics())

    sizes = None if code is None else signals.frame_sizes(options, code)
    report, ending = signals.receive(source_of(values.pieces()), make(), output, progress, sizes)
    if report["frames"] == report["failed"]:
        ending.check()
        misreadings.check_other_types(values, good_frames_in, 0)
    if code is None and report["dropped"]:
        values.fault = values.fault or "ends with a partial frame, which is not decoded"
    return report | {"unit": "symbols" if is_complex else "values"}, ending
