# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf info: describes a code, the algorithms or the installation."""

import argparse
from typing import Any

import numpy as np

from .. import _native, coders
from ..algorithms import PAPERS_BEST, algorithms, option_rows, resolve
from ..algorithms import options as all_options
from ..codes import Code, catalogue, names
from ..codes.describe import describe, draw_matrix
from ..output.figures import check_figure_path
from . import arguments, setup
from .output import print_facts, print_json, print_table, showing_progress

_ADVISED = ["max_iterations", *(name for name, row in option_rows().items() if row.tunable)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_code(parser, "code", nargs="?")
    parser.add_argument("--picture", metavar="FILE", help="draw H as .png, .svg or .pdf")
    parser.add_argument(
        "--algorithms", action="store_true", help="list algorithms and options instead"
    )
    parser.add_argument(
        "--codes",
        nargs="?",
        const="",
        metavar="WORD",
        help="list the built-in codes instead, or those of a family, a size or a rate",
    )
    parser.add_argument(
        "--setup",
        action="store_true",
        help="say what Python and GRC need to find this installation",
    )


def run(options: argparse.Namespace) -> None:
    asked = options.algorithms, options.setup, options.code is not None, options.codes is not None
    if sum(asked) != 1:
        raise ValueError("give one of a code, --codes, --algorithms and --setup")
    if options.codes is not None:
        _list_codes(options.codes, options.json)
        return
    if options.setup:
        setup.report(options.json)
        return
    if options.algorithms:
        _list_algorithms(options.json)
        return
    if options.picture:
        check_figure_path(options.picture)
        arguments.refuse_same_file(options.code, options.picture)
    code = arguments.code_from(options)
    report(code, options.json)
    if options.picture:
        draw_matrix(code, options.picture)


def report(code: Code, as_json: bool) -> None:
    with showing_progress():
        facts = describe(code)
    decoder = resolve(code, "auto", {})
    advised = {name: decoder.values[name] for name in _ADVISED if name in decoder.values}
    try:
        engine = coders.decoder(code).engine
    except ValueError as refusal:
        engine = f"none: {refusal}"
    reason = _native.reason_for_rescue(code)
    papers = resolve(code, PAPERS_BEST, {"rescue": bool(reason)}).values
    flipping = {name: papers[name] for name in (*_ADVISED, "rescue") if name in papers}
    if as_json:
        # Programs read the flipping decoder's options under "advised".
        choices = {
            "advised": {"algorithm": PAPERS_BEST} | flipping,
            "auto": {"algorithm": decoder.algorithm} | advised,
        }
        print_json(facts | choices | {"engine": engine})
        return
    punctured = f" ({code.punctured} more are punctured)" if code.punctured else ""
    size = f", circulants of size {facts['circulant_size']}" if facts["circulant_size"] else ""
    print_facts(
        {
            "Code": code.name,
            "Bits sent, N": f"{code.n}{punctured}",
            "Checks, M": f"{code.m}, of rank {facts['rank']}",
            "Information bits, K": f"{code.k}, a rate of {code.rate:.4f}",
            "Ones": facts["ones"],
            "Column weights": _weights(facts["column_weights"]),
            "Row weights": _weights(facts["row_weights"]),
            "Girth": facts["girth"] or "no cycles",
            "Structure": facts["structure"] + size,
            "Information positions": _ranges(code.info_positions),
            "Advised (auto)": _shown(decoder.algorithm, advised),
            "Engine": engine,
            "The paper's decoder": _shown(PAPERS_BEST, flipping)
            + (f" (the code has {reason})" if reason else ""),
            "Checksum": code.checksum,
        }
    )


def _shown(algorithm: str, options: dict[str, Any]) -> str:
    return ", ".join([algorithm, *(f"{name}={_brief(value)}" for name, value in options.items())])


def _brief(value: Any) -> str:
    return f"({', '.join(f'{x:.3g}' for x in value)})" if isinstance(value, list) else str(value)


def _weights(counts: dict[int, int]) -> str:
    return ", ".join(f"{count} of weight {weight}" for weight, count in counts.items())


def _ranges(columns: np.ndarray) -> str:
    runs = np.split(columns, np.flatnonzero(np.diff(columns) != 1) + 1)
    shown = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:8]]
    return ", ".join(shown) + (", ... (--json lists all)" if len(runs) > 8 else "")


def _list_codes(word: str, as_json: bool) -> None:
    found = catalogue.listings(word)
    if not found:
        near = catalogue.advice_on(word) or "without a word, all are listed"
        raise ValueError(f"no built-in code matches {word!r}; {near}")
    if as_json:
        print_json({"codes": [row._asdict() for row in found]})
        return
    rows = [(*row, f"{row.k / row.n:.3f}") for row in found]
    print_table(("name", "family", "N", "K", "rate", "K/N"), rows, 2)
    if any(row.name.startswith("nr-") for row in found):
        print("\n5G NR has any sizes: nr-N-K, then perhaps -rv0 to -rv3, and -bg1 or -bg2.")
    if not word:
        print(f"Others are made on request: {names.CONSTRUCTIONS}.")


def _list_algorithms(as_json: bool) -> None:
    known, options = algorithms(), all_options()
    if as_json:
        tables: dict[str, Any] = {"algorithms": known, "options": options}
        print_json(
            {key: {name: row._asdict() for name, row in t.items()} for key, t in tables.items()}
        )
        return
    common = set.intersection(*(set(algorithm.options) for algorithm in known.values()))
    rows = [
        (name, a.summary, " ".join(o for o in a.options if o not in common))
        for name, a in known.items()
    ]
    print_table(("algorithm", "what it is", "its own options"), rows, 3)
    print()
    rows = [(name + "*" * (name in common), o.meaning, o.accepts) for name, o in options.items()]
    print_table(("option (* for all)", "meaning", "accepts"), rows, 3)
