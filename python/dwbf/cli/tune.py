# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf tune: searches for a decoder's best options."""

import argparse
from typing import Any

from .. import registry
from ..sim import Candidate, tune
from . import arguments
from .arguments import number, whole_number
from .live_table import with_interval
from .output import note, print_facts, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    arguments.add_code(parser, "code")
    add(
        "--decoder",
        default="auto",
        help=f"{arguments.DECODER_HELP}. The search starts from its options",
    )
    arguments.add_plugins(parser)
    add("--iterations", type=whole_number, help="the iteration limit")
    arguments.add_one_point(parser, False, "default: where the FER is --fer")
    add("--fer", type=number, default=3e-3, help="default %(default)s")
    add(
        "--errors",
        type=whole_number,
        default=150,
        help="frame errors per comparison (default %(default)s)",
    )
    add("--seed", type=whole_number, default=0)
    arguments.add_workers(parser)


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"({', '.join(map(_shown, value))}{',' * (len(value) == 1)})"
    return f"{value:g}" if isinstance(value, float) else repr(value)


def run(options: argparse.Namespace) -> None:
    arguments.load_plugins(options)
    start = Candidate.parse(options.decoder)
    start = Candidate.of(
        start.algorithm, **({"max_iterations": options.iterations} | start.options)
    )
    found = tune(
        arguments.code_from(options),
        start,
        fer=options.fer,
        errors=options.errors,
        seed=options.seed,
        report=note,
        **arguments.one_point_from(options),
        **arguments.workers_from(options),
    )
    values = start.options | found.options
    if options.json:
        checks = {"start": found.start.as_dict(), "winner": found.winner.as_dict()}
        print_json({"decoder": found.algorithm, "options": values, "ebn0": found.ebn0, **checks})
        return
    facts = {"Fresh noise": f"at {found.ebn0:g} dB"}
    for name, point in (("Start", found.start), ("Winner", found.winner)):
        rate = with_interval(point.fer, point.fer_interval)
        facts[name] = f"FER {rate}, {point.frame_errors} errors in {point.frames} frames"
    if found.winner.fer > found.start.fer:
        facts["Verdict"] = "the winner did not hold; the values below are the start's"
    shown = {name: _shown(value) for name, value in values.items()}
    keywords = ", ".join(f"{name}={value}" for name, value in shown.items())
    module = "dwbf.reference" if registry.find(found.algorithm) else "dwbf"
    facts["Python"] = f'{module}.decoder(code, "{found.algorithm}", {keywords})'
    fields = [f"{name.replace('_', ' ').capitalize()}: {value}" for name, value in shown.items()]
    facts["GRC"] = "; ".join([f"Algorithm: {found.algorithm}", *fields])
    facts["--decoder"] = f"'{found.algorithm}:{keywords.replace(' ', '')}'"
    print_facts(facts)
