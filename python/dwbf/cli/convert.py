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
    standard, positions = code._source.standard, code._source.info_positions
    left_out = {
        "the punctured columns": len(punctured) and not holds_puncturing,
        "the information positions": not isinstance(positions, str) or positions != "auto",
        "the standard's order, repeats and padding": any(standard[2:]),
    }
    if lacking := [what for what, is_lacking in left_out.items() if is_lacking]:
        note(f"dwbf: the file holds H alone, without {' or '.join(lacking)}")
    if options.json:
        print_json(
            {"output": options.output, "format": form, "n": code.n, "m": code.m, "k": code.k}
        )
    else:
        note(f"wrote {options.output} as {form}: N = {len(order)}, M = {code.m}, K = {code.k}")
