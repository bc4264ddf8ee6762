# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf make: writes the matrix of a built-in code."""

import argparse

from .. import codes
from ..codes import catalogue, names
from . import convert


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name", help=f"{names.SUMMARY}. A PEG code's DV may be weights times counts: 2x480+3x528"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="default: NAME.alist")
    convert.add_format(parser)


def run(options: argparse.Namespace) -> None:
    if not names.is_name(options.name):
        known = catalogue.advice_on(options.name) or f"the names are {names.SUMMARY}"
        raise ValueError(f"unknown construction {options.name!r}; {known}")
    options.output = options.output or f"{options.name}.{options.to or 'alist'}"
    convert.write(codes.code(options.name), options)
