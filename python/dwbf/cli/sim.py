# SPDX-License-Identifier: GPL-3.0-or-later
import argparse

from ..algorithms import UNNAMED
from ..output.storage import check_writable, write_text
from ..sim import Candidate, Plan, failures, simulate
from ..sim.channels import CHANNELS
from ..sim.result_files import Results, as_resumed
from . import arguments
from .arguments import number, whole_number
from .live_table import LiveTable
from .output import note, print_json, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    arguments.add_code(parser, default=arguments.DEFAULT_CODE)
    add(
        "--decoder",
        action="append",
        help=f"{arguments.DECODER_HELP}. Repeat it to compare; 'uncoded' is one too",
    )
    add("--iterations", type=whole_number, help="the limit for decoders that name none")
    axis = parser.add_mutually_exclusive_group(required=True).add_argument
    axis("--ebn0", metavar="RANGE", help="in dB: START:STOP:STEP, or values with commas")
    axis("--esn0", metavar="RANGE", help="in dB")
    axis("--crossover", metavar="RANGE", help="error probabilities of the binary symmetric channel")
    axis("--erasure", metavar="RANGE", help="erasure probabilities of the binary erasure channel")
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
    add("--seed", type=whole_number, default=0)
    add(
        "--count",
        choices=("information", "codeword"),
        default="information",
        help="the bits in which errors count",
    )
    add("--blind", action="store_true", help="decoders that need the noise level estimate it")
    add("--rate", type=number, help="the rate in Eb/N0 (default k/n)")
    arguments.add_workers(parser)
    add("--output", metavar="FILE", help="a JSON file that is written as the run goes, and resumed")
    add("--csv", metavar="FILE", help="also write a table; - is standard output")
    add("--save-failures", metavar="FILE", help="write each point's first failed frames as .npz")


def run(options: argparse.Namespace) -> None:
    if options.replay is not None:
        _replay(options)
        return
    if options.csv == "-" and options.json:
        raise ValueError("--csv - and --json both need standard output")
    if options.output and options.output.lower().endswith(".csv"):
        raise ValueError("--output is JSON, which a run can resume; write CSV with --csv")
    arguments.refuse_same_file(options.code, options.output, options.csv, options.save_failures)
    for path in {options.csv, options.save_failures} - {None, "-"}:
        check_writable(path)
    shared = [
        "ebn0",
        "esn0",
        "crossover",
        "erasure",
        "channel",
        "iterations",
        "errors",
        "frames",
        "seed",
        "count",
        "blind",
        "rate",
        "stretches",
        "share",
        "pulse_power",
        "known_channel",
    ]
    plan = Plan(
        arguments.code_from(options),
        options.decoder or UNNAMED,
        seconds=options.time,
        **{name: getattr(options, name) for name in shared},
    )
    plan = as_resumed(plan, options.output)
    try:
        with LiveTable(plan, to_stdout=not options.json and options.csv != "-") as show:
            points = simulate(
                plan, output=options.output, progress=show, **arguments.workers_from(options)
            )
            show(points)
    except KeyboardInterrupt:
        if options.output:
            note(f"The counts so far are in {options.output}; the same command resumes.")
        raise

    results = Results(plan.settings(), points)
    if options.json:
        print_json(results.as_dict())
    if options.csv == "-":
        print(results.as_csv(), end="")
    elif options.csv:
        write_text(options.csv, results.as_csv())
    if options.save_failures:
        note(
            f"{failures.save(options.save_failures, plan, points)} frames are in "
            f"{options.save_failures}"
        )


def _replay(options: argparse.Namespace) -> None:
    for name in ("output", "csv", "save_failures", "scheduler"):
        if getattr(options, name):
            raise ValueError(f"--{name.replace('_', '-')} does not apply to --replay")
    code = arguments.code_from(options)
    saved = failures.load(options.replay, code)
    rows = []
    for candidate in map(Candidate.parse, options.decoder or [UNNAMED]):
        given = {"max_iterations": options.iterations} | candidate.options
        (candidate,) = Plan(code, candidate._replace(options=given), ebn0=0).decoders
        found = failures.replay(saved, code, candidate)
        rows += [(candidate.label, *row) for row in found]
    heads = "decoder", "ebn0", "frame", "bit_errors", "iterations", "converged"
    if options.json:
        print_json({"frames": [dict(zip(heads, row, strict=True)) for row in rows]})
    else:
        print_table(heads, rows)
