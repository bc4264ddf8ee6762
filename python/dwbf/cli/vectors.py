# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf vectors: writes test vectors for hardware."""

import argparse
from pathlib import Path

from ..algorithms import PAPERS_BEST
from ..sim import Plan, vectors
from . import arguments
from .arguments import whole_number
from .output import note, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    arguments.add_code(parser, default=arguments.DEFAULT_CODE)
    add(
        "--decoder",
        default=PAPERS_BEST,
        help="such as M1-DWBF-F:step=0.25,input_bits=4,weight_bits=3,energy_bits=5 (default "
        "%(default)s)",
    )
    arguments.add_plugins(parser)
    arguments.add_one_point(parser, True)
    add("--frames", type=whole_number, default=10, help="default %(default)s")
    add(
        "--seed",
        type=whole_number,
        default=0,
        help="the frames are those of dwbf sim with this seed",
    )
    add("--output", required=True, metavar="FOLDER", help="its README.txt describes the files")


def run(options: argparse.Namespace) -> None:
    if options.output == "-":
        raise ValueError("--output is a folder of several files, so it cannot be standard output")
    arguments.load_plugins(options)
    arguments.refuse_same_file(options.code, Path(options.output, "h.alist"))
    plan = Plan(
        arguments.code_from(options),
        options.decoder,
        frames=options.frames,
        seed=options.seed,
        **arguments.one_point_from(options),
    )
    sizes = vectors.write(plan, Path(options.output))
    if options.json:
        print_json({"output": options.output} | {name.lower(): x for name, x in sizes.items()})
    else:
        note(
            f"wrote {options.frames} frames with {sizes['ITERATIONS']} iterations to "
            f"{options.output}; README.txt there describes them"
        )
