# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf bench: measures speed."""

import argparse
from typing import Any

from .. import codes
from ..algorithms import instruction_sets
from ..bench import racing, suites
from ..output.text import printable
from . import arguments
from .output import note, print_json, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    arguments.add_code(parser)
    add("--ebn0", type=arguments.number, help="in dB (default 3.5, and 3.6 on eg-1023-781)")
    add(
        "--iterations",
        type=arguments.whole_number,
        help="for all but message passing, which gets 20 (default 47, and 20 on eg-1023-781)",
    )
    add(
        "--decoder",
        action="append",
        help="NAME or NAME:OPTION=VALUE,...; may be repeated (default "
        f"{', '.join(suites.HEADLINE)})",
    )
    add(
        "--suite",
        action="append",
        choices=[*suites.SUITES, "all"],
        help="may be repeated (default: decoders, schedules, and standards unless a code is given)",
    )
    add("--rounds", type=int, default=7, help="default %(default)s")


def _settings(options: argparse.Namespace) -> list[racing.Setting]:
    papers = [codes.code("regular-816-4-6"), codes.code("eg-1023-781")]
    found = []
    for code in papers if options.code is None else [arguments.code_from(options)]:
        ebn0, limit = (3.6, 20) if code.checksum == papers[1].checksum else (3.5, 47)
        given = {"ebn0": options.ebn0, "iterations": options.iterations}
        found.append(
            racing.Setting(code, ebn0, limit)._replace(
                **{k: v for k, v in given.items() if v is not None}
            )
        )
    return found


def _figure(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def _print_race(title: str, rows: list[dict[str, Any]], per: str) -> None:
    print(f"\n{printable(title)}")
    by_frame = per in ("bit", "frame")
    cost = "microseconds_per_frame" if by_frame else f"nanoseconds_per_{per}"
    heads = (
        "",
        "Mbit/s",
        "us/frame" if by_frame else f"ns/{per}",
        "median",
        "99%",
        "speed ratio",
        "errors/frames",
    )
    table = []
    for row in rows:
        counted = "" if row["fer"] is None else f"{row['frame_errors']}/{row['frames']}"
        keys = "mbit_per_s", cost, "median_microseconds", "p99_microseconds", "ratio"
        table.append([row["name"], *(_figure(row[key]) for key in keys), counted])
    print_table(heads, table)
    for engine in dict.fromkeys(row["engine"] for row in rows if row["engine"]):
        users = dict.fromkeys(
            row["name"].partition(", ")[0] for row in rows if row["engine"] == engine
        )
        print(f"Kernel of {', '.join(map(printable, users))}: {engine}")


def run(options: argparse.Namespace) -> None:
    if options.rounds < 1:
        raise ValueError(f"rounds must be 1 or more, not {options.rounds}")
    chosen = options.suite or ["decoders", "schedules", *["standards"] * (options.code is None)]
    settings, names = _settings(options), options.decoder or list(suites.HEADLINE)
    machine = {"processor": racing.processor(), "instruction_set": instruction_sets()[0]}
    if not options.json:
        print(f"{', '.join(machine.values())}; medians of {options.rounds} alternating rounds")
    races = []
    for suite in suites.SUITES if "all" in chosen else chosen:
        for title, entrants, per in suites.SUITES[suite](settings, names):
            rows = racing.race(entrants, options.rounds, per)
            races.append({"suite": suite, "title": title, "rows": rows})
            if options.json:
                note(title)
            else:
                _print_race(title, rows, per)
    if options.json:
        print_json(machine | {"rounds": options.rounds, "races": races})
