# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf plot: draws result files."""

import argparse
from pathlib import Path

from ..output.figures import check_figure_path
from ..sim import plots, result_files
from .arguments import refuse_same_file, refuse_shared_output
from .output import note, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("results", nargs="+", metavar="FILE", help="written by dwbf sim or dwbf floor")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help=".png, .svg or .pdf (default: the first file, as .png)",
    )
    add(
        "--kind",
        choices=plots.KINDS,
        default="both",
        help="BER and FER, one of them, or FER against the iteration limit",
    )
    add("--title", default="")
    add(
        "--limits",
        action="store_true",
        help="add Shannon's limit and the normal approximation, for BPSK",
    )


def run(options: argparse.Namespace) -> None:
    runs = {file: result_files.load_runs(file) for file in options.results}
    output = options.output or (
        "-" if options.results[0] == "-" else str(Path(options.results[0]).with_suffix(".png"))
    )
    refuse_shared_output(options, output)
    check_figure_path(output)
    for file in runs:
        refuse_same_file(file, output)
    plots.plot(runs, output, options.kind, options.title, options.limits)
    if options.json:
        print_json({"output": output})
    else:
        note(f"wrote {output}")
