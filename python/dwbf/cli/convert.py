# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf convert: writes a matrix in another format."""

import argparse

import numpy as np

from ..codes import Code
from ..codes.writing import WRITERS, write_matrix
from . import arguments
from .output import note, print_json


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--to", choices=WRITERS, help="the format (default: by the extension)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_code(parser, "code")
    parser.add_argument("output", help="the file to write; - is standard output")
    add_format(parser)


def run(options: argparse.Namespace) -> None:
    arguments.refuse_same_file(options.code, options.output)
    write(arguments.code_from(options), options)


def write(code: Code, options: argparse.Namespace) -> None:
    """The columns keep their order. What the format cannot hold is named."""
    arguments.refuse_shared_output(options, options.output)
    order = np.argsort(code.source_columns)
    punctured = np.flatnonzero(order >= code.sent_columns)
    form, holds_puncturing = write_matrix(
        code.matrix()[:, order], options.output, options.to, punctured
    )
    if len(punctured) and not holds_puncturing:
        note(
            f"dwbf: warning: the file cannot say that {len(punctured)} columns are punctured; "
            "give --puncture with it"
        )
    standard = code._source.standard
    if standard.first_sent or standard.repeated or standard.padding:
        note("dwbf: warning: the file holds H alone, not the standard's order, repeats or padding")
    positions = code._source.info_positions
    if not isinstance(positions, str) or positions != "auto":
        note(
            "dwbf: warning: the file cannot hold the information positions; give "
            "--info-positions with it"
        )
    if options.json:
        print_json(
            {"output": options.output, "format": form, "n": code.n, "m": code.m, "k": code.k}
        )
    else:
        note(f"wrote {options.output} as {form}: N = {len(order)}, M = {code.m}, K = {code.k}")
