# SPDX-License-Identifier: GPL-3.0-or-later
"""What dwbf sim and dwbf floor share."""

import argparse
from collections.abc import Callable
from typing import Any

from ..codes import Code
from ..output.storage import check_writable
from . import arguments
from .arguments import number, whole_number

SETTINGS = "channel", "iterations", "seed", "count", "blind", "rate", "read_bits"


class _AnotherCode(argparse.Action):
    def __call__(self, parser: Any, options: Any, value: Any, flag: Any = None) -> None:
        options.code, options.codes = value, [*options.codes, value]


def add_arguments(parser: argparse.ArgumentParser) -> Callable[..., Any]:
    """Returns what adds a further axis."""
    add = parser.add_argument
    arguments.add_code(parser, default=arguments.DEFAULT_CODE, action=_AnotherCode)
    parser.set_defaults(codes=[])
    add(
        "--decoder",
        action="append",
        help=f"{arguments.DECODER_HELP}. Repeat it, or --code, to compare",
    )
    arguments.add_plugins(parser)
    add("--iterations", type=whole_number, help="the limit for decoders that name none")
    arguments.add_read_bits(parser)
    add("--seed", type=whole_number, default=0, help="another seed gives other frames")
    add(
        "--count",
        choices=("information", "codeword"),
        default="information",
        help="the bits in which errors count (default %(default)s)",
    )
    add("--blind", action="store_true", help="decoders that need the noise level estimate it")
    add("--rate", type=number, help="the rate in Eb/N0 (default k/n)")
    arguments.add_workers(parser)
    add("--output", metavar="FILE", help="a JSON file that is written as the run goes, and resumed")
    add("--csv", metavar="FILE", help="also write a table; - is standard output")
    add("--save-failures", metavar="FILE", help="write some failed frames of each point as .npz")
    axis = parser.add_mutually_exclusive_group(required=True).add_argument
    axis("--ebn0", metavar="RANGE", help="in dB: START:STOP:STEP, or values with commas")
    axis("--esn0", metavar="RANGE", help="in dB")
    axis("--crossover", metavar="RANGE", help="error probabilities of the binary symmetric channel")
    return axis


def check_outputs(options: argparse.Namespace) -> bool:
    """Whether they leave standard output free."""
    outputs = options.output, options.csv, options.save_failures
    arguments.refuse_shared_output(options, *outputs)
    if options.output and options.output.lower().endswith(".csv"):
        raise ValueError("--output is JSON, which a run can resume; write CSV with --csv")
    for source in (*options.codes, *(options.plugin or ()), None):
        arguments.refuse_same_file(source, *outputs)
    for path in filter(None, outputs):
        check_writable(path)
    return not options.json and "-" not in outputs


def codes_from(options: argparse.Namespace) -> list[Code]:
    codes = [arguments.code_from(options, source) for source in options.codes or [options.code]]
    if len({code.name for code in codes}) < len(codes):
        raise ValueError(f"give each code once, and files of different names, not {options.codes}")
    return codes
