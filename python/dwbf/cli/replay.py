# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf sim --replay: decodes saved frames again, and sums up what is left wrong in them."""

import argparse
from typing import Any

from ..output.text import printable
from ..sim import Candidate, Plan, failures
from . import arguments
from .output import print_json, print_table

_SHOWN_ROWS = 12
_SHOWN_BITS = 24


def run(options: argparse.Namespace) -> None:
    for name in ("output", "csv", "save_failures", "scheduler"):
        if getattr(options, name):
            raise ValueError(f"--{name.replace('_', '-')} does not apply to --replay")
    if len(options.codes) > 1:
        raise ValueError("--replay takes one --code")
    code = arguments.code_from(options) if options.codes else None
    saved = failures.load(options.replay, code)
    code = code or failures.built_in_code(saved)
    if code is None:
        named = f", named {saved['code']}" if "code" in saved else ""
        raise ValueError(
            f"{options.replay} holds frames of a code that is not built in{named}; give its --code"
        )
    found = {}
    for candidate in map(Candidate.parse, options.decoder or ["auto"]):
        given = {"max_iterations": options.iterations} | candidate.options
        (candidate,) = Plan(code, candidate._replace(options=given), ebn0=0).decoders
        found[candidate.label] = list(failures.replay(saved, code, candidate))
    heads = "decoder", "ebn0", "frame", "bit_errors", "iterations", "converged", "a", "b"
    rows = [
        (label, *f[:5], len(f.wrong_columns), f.failing_checks)
        for label, frames in found.items()
        for f in frames
    ]
    summaries = [{"decoder": label} | failures.summary(frames) for label, frames in found.items()]
    if options.json:
        print_json(
            {"frames": [dict(zip(heads, row, strict=True)) for row in rows], "summary": summaries}
        )
        return
    print_table(heads, rows)
    for summary in summaries:
        _print_summary(summary)


def _print_summary(summary: dict[str, Any]) -> None:
    print(
        f"\n{printable(summary['decoder'])} fails on {summary['failed']} of {summary['frames']} "
        "frames."
    )
    if not summary["failed"]:
        return
    common = sorted(summary["sizes"], key=lambda size: -size["frames"])[:_SHOWN_ROWS]
    print("The commonest sizes (a, b), where a counts wrong bits and b failing checks:")
    print_table(("(a, b)", "frames"), [(f"({x['a']}, {x['b']})", x["frames"]) for x in common])
    if not summary["recurring"]:
        print("No set of wrong bits recurs.")
        return
    print("The sets of wrong bits that recur, which are trapping sets:")
    rows = [
        (
            " ".join(map(str, x["bits"][:_SHOWN_BITS])) + " ..." * (x["a"] > _SHOWN_BITS),
            f"({x['a']}, {x['b']})",
            x["frames"],
        )
        for x in summary["recurring"][:_SHOWN_ROWS]
    ]
    print_table(("bits", "(a, b)", "frames"), rows, 2)
