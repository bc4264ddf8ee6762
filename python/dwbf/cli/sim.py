# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf sim: simulates error rates."""

import argparse
import contextlib
import sys
from typing import Any

from ..output.storage import write_text
from ..sim import Plan, failures, result_files, runner, targets
from ..sim.channels import CHANNELS
from . import arguments, replay, sweeps
from .arguments import number, whole_number
from .live_table import LiveTable
from .output import note, print_json, print_table

_AXES = "ebn0", "esn0", "crossover", "erasure"
_SETTINGS = *sweeps.SETTINGS, "errors", "frames"
_UNEVEN = "stretches", "share", "pulse_power", "known_channel"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, axis = parser.add_argument, sweeps.add_arguments(parser)
    axis("--erasure", metavar="RANGE", help="erasure probabilities of the binary erasure channel")
    axis(
        "--target-fer",
        type=number,
        metavar="RATE",
        help="find the Eb/N0 that gives this frame error rate",
    )
    axis("--replay", metavar="FILE", help="decode the frames that --save-failures wrote")
    add("--channel", choices=CHANNELS, help="default awgn, which is BPSK")
    uneven = parser.add_argument_group(
        "the channels pulses, dropouts and block-fading"
    ).add_argument
    uneven(
        "--stretches",
        type=whole_number,
        help="pulses, dropouts or gains in a frame (default 1, 1 and 8)",
    )
    uneven(
        "--share",
        type=number,
        help="of the frame, that pulses or dropouts cover (default 0.03 and 0.05)",
    )
    uneven("--pulse-power", type=number, metavar="DB", help="over the signal (default 6)")
    uneven(
        "--known-channel",
        action="store_true",
        help="weight the values as a receiver that knew the channel would",
    )
    stop = parser.add_argument_group(
        "when a point stops (default: 100 errors or a million frames)"
    ).add_argument
    stop("--errors", type=whole_number, help="frame errors")
    stop("--frames", type=whole_number)
    stop("--time", type=number, metavar="SECONDS")


def run(options: argparse.Namespace) -> int | None:
    arguments.load_plugins(options)
    if options.replay is not None:
        replay.run(options)
        return None
    has_stdout = sweeps.check_outputs(options)
    store = result_files.Store(None if options.output == "-" else options.output, _plans(options))
    if options.save_failures and len(store.plans) > 1:
        raise ValueError("--save-failures takes one code, and with --target-fer one decoder")

    as_json, searches = options.json or options.output == "-", options.target_fer is not None
    try:
        with LiveTable(store, has_stdout) as show:
            for plan in store.plans:
                (targets.search if searches else runner.sweep)(
                    plan, store, show.of(plan), options.workers, options.scheduler
                )
                show.finish(plan)
    except KeyboardInterrupt:
        if options.output not in (None, "-"):
            note(f"The counts so far are in {options.output}; the same command resumes.")
        raise

    answers = [_answer(run) for run in store.runs] if searches else []
    if as_json:
        print_json(
            result_files.document_of(store.runs) | ({"targets": answers} if searches else {})
        )
    elif searches:
        with contextlib.redirect_stdout(sys.stdout if has_stdout else sys.stderr):
            _print_answers(answers, options.target_fer)
    if options.csv:
        write_text(options.csv, result_files.table_of(store.runs))
    if options.save_failures:
        count = failures.save(options.save_failures, store.plans[0], store.runs[0].points)
        note(f"{count} frames are in {options.save_failures}")
    return int(any(answer["ebn0"] is None for answer in answers))


def _plans(options: argparse.Namespace) -> list[Plan]:
    codes = sweeps.codes_from(options)
    settings = {name: getattr(options, name) for name in (*_SETTINGS, *_UNEVEN)}
    decoders = options.decoder
    if options.target_fer is None:
        axes = {name: getattr(options, name) for name in _AXES}
        return [Plan(code, decoders, seconds=options.time, **axes, **settings) for code in codes]
    decoders = decoders or [None]
    if options.time is not None or len(set(decoders)) < len(decoders):
        raise ValueError("--target-fer takes each decoder once, and no --time")
    return [
        targets.plan_for(code, one, options.target_fer, **settings)
        for code in codes
        for one in decoders
    ]


def _answer(run: result_files.Results) -> dict[str, Any]:
    found = targets.answer(run.points, run.settings["target_fer"])
    return {
        "code": run.settings["code"]["name"],
        "decoder": run.settings["decoders"][0]["label"],
        "fer": run.settings["target_fer"],
        "ebn0": found and found.ebn0,
        "ebn0_interval": found and [found.low, found.high],
        "frames": sum(point.frames for point in run.points),
    }


def _print_answers(answers: list[dict[str, Any]], fer: float) -> None:
    def cells(answer: dict[str, Any]) -> list[str]:
        if answer["ebn0"] is None:
            return ["not reached", ""]
        return [f"{answer['ebn0']:.2f}", "{:.2f} to {:.2f}".format(*answer["ebn0_interval"])]

    print(f"\nThe Eb/N0 in dB for a frame error rate of {fer:g}:")
    rows = [
        (answer["code"], answer["decoder"], *cells(answer), answer["frames"]) for answer in answers
    ]
    print_table(("code", "decoder", "Eb/N0", "95% interval", "frames"), rows, 2)
