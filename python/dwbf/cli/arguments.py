# SPDX-License-Identifier: GPL-3.0-or-later
"""Arguments that several subcommands share."""

import argparse
import importlib
import math
import os
import stat
import sys
from pathlib import Path
from typing import Any

from .. import coders, codes
from ..algorithms import parse_decoder
from ..codes.names import SUMMARY
from ..codes.readers.reading_options import LABELS, TEXT_FORMATS, Hints
from .output import showing_progress

DEFAULT_CODE = "eg-1023-781"
DECODER_HELP = "NAME or NAME:OPTION=VALUE,... (default auto); dwbf info --algorithms lists them"
_CODE_OPTIONS = ("info_positions", "puncture", "shorten", *vars(Hints()))


def whole_number(text: str) -> int:
    """Takes 1e6 too."""
    try:
        return int(text)
    except ValueError:
        if not number(text).is_integer():
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None
        return int(float(text))


def number(text: str) -> float:
    try:
        if math.isfinite(float(text)):
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number")


def column_list(text: str) -> list[int]:
    columns: list[int] = []
    for part in text.split(","):
        ends = part.strip().split("-")
        if (
            len(ends) > 2
            or not all(end.isdecimal() and len(end) < 8 for end in ends)
            or int(ends[0]) > int(ends[-1])
        ):
            raise argparse.ArgumentTypeError(
                f"{part!r} is neither a column nor a range such as 0-63"
            )
        columns += range(int(ends[0]), int(ends[-1]) + 1)
    return columns


def add_code(parser: argparse.ArgumentParser, name: str = "--code", **how: Any) -> None:
    default = f" (default {how['default']})" if how.get("default") else ""
    parser.add_argument(name, help=f"a matrix file, or one of {SUMMARY}{default}", **how)
    group = parser.add_argument_group("about the code (columns count from 0)")
    group.add_argument(
        "--info-positions",
        type=lambda text: text if text.isalpha() else column_list(text),
        metavar="RULE",
        help="gnuradio, first, last, or columns such as 0-99,120",
    )
    group.add_argument(
        "--puncture", type=column_list, metavar="COLUMNS", help="computed but not sent"
    )
    group.add_argument("--shorten", type=column_list, metavar="COLUMNS", help="zero and not sent")
    group.add_argument("--format", choices=TEXT_FORMATS, help="how to read a text file")
    group.add_argument(
        "--transpose", action=argparse.BooleanOptionalAction, help="the file holds H transposed"
    )
    group.add_argument("--z", type=int, help="the circulant size of a shift table")
    group.add_argument("--variable", help="which matrix of a file that has several")
    group.add_argument("--index-base", type=int, choices=(0, 1), help="the first index in lists")
    group.add_argument("--columns", type=int, help="N, for lists of indices or DVB's addresses")
    group.add_argument(
        "--labels",
        choices=LABELS,
        help="whether a shift table's first row or column only numbers the others",
    )


def code_from(
    options: argparse.Namespace, source: str | None = None, of_others: bool = False
) -> codes.Code:
    """of_others: the other end may be another program, so the information positions matter"""
    source = source or options.code
    if source == "-" and "-" in (vars(options).get(x) for x in ("input", "recording", "replay")):
        raise ValueError("standard input cannot bring both the code and the data")
    with showing_progress():
        how = {name: getattr(options, name) for name in _CODE_OPTIONS}
        code = codes.code("/dev/stdin" if source == "-" else source, **how)
        return codes.with_positions(code) if of_others else codes.with_any_positions(code)


def add_decoder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--decoder", default="auto", help=DECODER_HELP)


def decoder_settings(options: argparse.Namespace) -> dict[str, Any]:
    algorithm, given = parse_decoder(options.decoder)
    given.pop("label", None)
    return {"algorithm": algorithm, **given}


def decoder_from(options: argparse.Namespace, code: codes.Code, **usual: Any) -> coders.decoder:
    return coders.decoder(code, **usual | decoder_settings(options))


def refuse_shared_output(options: argparse.Namespace, *paths: str | None) -> None:
    if paths.count("-") + options.json > 1:
        raise ValueError("only one of the outputs and --json can have standard output")


def add_plugins(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plugin",
        action="append",
        metavar="FILE",
        help="a Python file that calls reference.register(), for decoders of your own",
    )


def load_plugins(options: argparse.Namespace) -> None:
    for file in options.plugin or ():
        importlib.import_module("...reference", __name__).load_plugin(
            "/dev/stdin" if file == "-" else file
        )


def add_read_bits(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--read-bits",
        type=int,
        choices=(1, 2, 3),
        help="read each value through 2, 4 or 8 levels, with the best thresholds",
    )


def add_one_point(parser: argparse.ArgumentParser, required: bool, ebn0_help: str = "") -> None:
    add = parser.add_mutually_exclusive_group(required=required).add_argument
    add("--ebn0", type=number, metavar="DB", help=ebn0_help)
    add("--crossover", type=number, metavar="P", help="hard reads, of which this share is wrong")
    add_read_bits(parser)


def one_point_from(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("ebn0", "crossover", "read_bits")}


def add_workers(parser: argparse.ArgumentParser) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--workers", type=int, help="local cores to use (default: all cores)")
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers"
    )


def workers_from(options: argparse.Namespace) -> dict[str, Any]:
    return {"workers": options.workers, "scheduler": options.scheduler}


def refuse_same_file(*paths: str | os.PathLike[str] | int | None) -> None:
    """An output must not replace an input, or another output."""
    seen = set()
    for path in filter(None, paths):
        if path == "-" or (identity := _identity(path)) is None:
            continue
        if identity in seen:
            raise ValueError(f"{path} is named twice, so it would be overwritten")
        seen.add(identity)


def refuse_output_among(output: str | os.PathLike[str] | None, *inputs: Any) -> None:
    """Also where the shell has opened one of them for "-"."""
    for path in inputs:
        refuse_same_file(
            sys.stdout.fileno() if output == "-" else output, "/dev/stdin" if path == "-" else path
        )


def _identity(path: str | os.PathLike[str] | int) -> object:
    """The same for all links to a file. None for a pipe or a device."""
    try:
        facts = os.stat(path)  # noqa: PTH116
    except OSError:
        return None if isinstance(path, int) else Path(path).resolve()
    return (facts.st_dev, facts.st_ino) if stat.S_ISREG(facts.st_mode) else None
