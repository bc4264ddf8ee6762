# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf floor: estimates error rates far below what can be simulated."""

import argparse
import contextlib
import sys

from ..output.storage import write_text
from ..sim import Estimate, failures, result_files
from ..sim.floors import estimation
from . import arguments, sweeps
from .arguments import whole_number
from .live_table import AXES, short
from .output import note, print_json, print_table, showing_progress

_SHOWN_SIZES = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sweeps.add_arguments(parser)
    parser.add_argument(
        "--channel",
        choices=("awgn", "bsc"),
        help="awgn is BPSK in Gaussian noise; --crossover implies bsc",
    )
    parser.add_argument(
        "--populations",
        type=whole_number,
        default=estimation.POPULATIONS,
        help="independent runs; more narrow the interval (default %(default)s)",
    )


def run(options: argparse.Namespace) -> None:
    arguments.load_plugins(options)
    has_stdout = sweeps.check_outputs(options)
    names = *sweeps.SETTINGS, "ebn0", "esn0", "crossover", "populations"
    settings = {name: getattr(options, name) for name in names}
    plans = [
        estimation.plan_for(code, options.decoder, **settings)
        for code in sweeps.codes_from(options)
    ]
    if options.save_failures and len(plans) > 1:
        raise ValueError("--save-failures takes one code")
    store = result_files.Store(None if options.output == "-" else options.output, plans)
    kept: estimation.Kept | None = {} if options.save_failures else None
    try:
        with showing_progress() as show:
            for plan in store.plans:
                estimation.run(plan, store, options.workers, options.scheduler, None, show, kept)
    except KeyboardInterrupt:
        if options.output not in (None, "-"):
            note(f"The finished points are in {options.output}; the same command resumes.")
        raise
    finally:
        with contextlib.redirect_stdout(sys.stdout if has_stdout else sys.stderr):
            for done in store.runs:
                _print_run(done)

    if options.json or options.output == "-":
        print_json(result_files.document_of(store.runs))
    if options.csv:
        write_text(options.csv, result_files.table_of(store.runs))
    if kept is not None:
        plan, points = store.plans[0], store.runs[0].points
        count = failures.save_estimated(options.save_failures, plan, points, kept)
        note(f"{count} frames are in {options.save_failures}")


def _cells(point: Estimate) -> list[str]:
    sizes = [
        f"({x['a']}, {x['b']}) {x['share']:.0%}"
        for x in point.trapping_sets[:_SHOWN_SIZES]
        if x["share"] >= 0.02
    ]
    if point.fer == 0:
        return ["no failure found", "", ""]
    interval = "a lower bound" if point.lower_bound else " to ".join(map(short, point.fer_interval))
    return [
        "> " * point.lower_bound + short(point.fer),
        interval,
        ", ".join(sizes) or "none stands out",
    ]


def _print_run(done: result_files.Results) -> None:
    axis, points = done.settings["axis"], [point for point in done.points if point.finished]
    if not points:
        return
    rows = [
        (done.settings["code"]["name"], point.decoder, f"{getattr(point, axis):g}", *_cells(point))
        for label in dict.fromkeys(point.decoder for point in points)
        for point in points
        if point.decoder == label
    ]
    heads = "code", "decoder", AXES[axis], "FER", "95% interval", "trapping sets (a, b)"
    print_table(heads, rows, 2)
