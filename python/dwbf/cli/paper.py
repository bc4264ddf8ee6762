# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf paper: measures the tables and figures of Chang and Su's paper."""

import argparse
import collections
import json
from collections.abc import Callable, Iterator

from ..output.storage import write_text
from ..paper import curves, inferred, tables
from ..paper.study import FULL, QUICK, Row, Study
from . import arguments
from .output import note, print_json, print_table

_PARTS: dict[str, Callable[[Study], Iterator[Row]]] = {
    "table2": tables.table_ii,
    "table4": tables.table_iv,
    "table6": tables.table_vi,
    "distributions": curves.distribution_figures,
    "convergence": curves.convergence_figures,
    "ber": curves.ber_figures,
    "inferred": inferred.table_vi,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--code1",
        "--code",
        default="regular-816-4-6",
        metavar="FILE",
        help="MacKay's 816.1A4.845 (default: %(default)s, of the same shape)",
    )
    add(
        "--output",
        metavar="FOLDER",
        help="for the figures and the data; a run resumes from it (default: dwbf-paper, or "
        "dwbf-paper-quick)",
    )
    add(
        "--quick",
        action="store_true",
        help="fewer errors, and gains at a higher BER than the paper's",
    )
    add("--only", action="append", choices=_PARTS, help="may be repeated")
    add("--seed", type=arguments.whole_number, default=0)
    arguments.add_workers(parser)


def _cells(row: Row) -> list[str]:
    interval = "" if row.interval is None else " to ".join(f"{x:.4g}" for x in row.interval)
    measured = "" if row.measured is None else f"{row.measured:.4g}"
    return [str(row.code), row.what, f"{row.paper:g}", measured, interval, row.basis, row.verdict]


def _tally(rows: list[Row]) -> str:
    counts = collections.Counter(row.verdict for row in rows)
    return "; ".join(f"{verdict}: {count}" for verdict, count in counts.most_common())


def run(options: argparse.Namespace) -> None:
    folder = options.output or "dwbf-paper" + "-quick" * options.quick
    effort = QUICK if options.quick else FULL
    study = Study(
        folder, options.code1, effort, note, options.seed, **arguments.workers_from(options)
    )
    rows: list[Row] = []
    for name in options.only or _PARTS:
        found = list(_PARTS[name](study))
        rows += found
        if found and not options.json:
            heads = "code", found[0].part, "paper", "measured", "95% interval", "from", "verdict"
            print_table(heads, map(_cells, found), 2)
            print()

    again = [row for row in rows if row.part == inferred.PART]
    rows = [row for row in rows if row.part != inferred.PART]
    figures = sorted(str(path) for path in study.folder.glob("*.png"))
    document = {
        "code_1": study.codes[1].name,
        "rows": [row._asdict() for row in rows],
        "inferred": [row._asdict() for row in again],
        "figures": figures,
    }
    if not options.only:
        write_text(study.folder / "comparison.json", json.dumps({"version": 1} | document))
    if options.json:
        print_json(document)
        return
    if rows:
        print(f"As printed: {_tally(rows)}")
    if again:
        print(
            f"{inferred.PART} from its numbers, and not confirmed by the authors: {_tally(again)}"
        )
    print(f"{len(figures)} figures are in {folder}")
