# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables II, IV and VI."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

from ..sim.points import Point, proportion_interval
from . import published
from .study import GROUPS, Row, Study, verdict

_CLOSE = 0.1
_NAMES = {
    "unsatisfied": "failing checks",
    "visited": "visited checks",
    "visited_satisfied": "visited passed checks",
    "flipped": "flipped bits",
    "fallbacks": "share of fallbacks",
}
_LEAST_FRAMES = 5


def _ratio(totals: np.ndarray, frames: np.ndarray) -> tuple[float, tuple[float, float]]:
    """The mean per frame, with a 95% interval from the groups' scatter."""
    mean = totals.sum() / frames.sum()
    error = np.sqrt(GROUPS * np.var(totals - mean * frames, ddof=1)) / frames.sum()
    spread = special.stdtrit(GROUPS - 1, 0.975) * error
    return float(mean), (float(max(mean - spread, 0)), float(mean + spread))


def _averages(
    part: str,
    code: int,
    algorithm: str,
    trace: dict[str, np.ndarray],
    field: str,
    papers: dict[int, float],
) -> Iterator[Row]:
    """Over the frames that are still running at each iteration."""
    for iteration, paper in papers.items():
        totals, frames = trace[field][:, iteration - 1], trace["frames"][:, iteration - 1]
        what, basis = (
            f"{algorithm}, {_NAMES[field]}, iteration {iteration}",
            f"{frames.sum()} frames",
        )
        if frames.sum() < _LEAST_FRAMES:
            yield Row(part, code, what, paper, None, None, basis, "too few frames")
            continue
        mean, interval = _ratio(totals, frames)
        if field == "fallbacks":
            interval = proportion_interval(int(totals.sum()), int(frames.sum()))
        yield Row(
            part,
            code,
            what,
            paper,
            mean,
            interval,
            basis,
            verdict(paper, interval, abs(mean / paper - 1) < _CLOSE),
        )


def table_ii(study: Study) -> Iterator[Row]:
    for code, ebn0, iterations, decoders in published.TABLE_II:
        for algorithm, values in decoders.items():
            trace = study.trace(code, algorithm, ebn0, max(iterations), share=0.5)
            yield from _averages(
                "Table II",
                code,
                algorithm,
                trace,
                "visited",
                dict(zip(iterations, values, strict=True)),
            )


def table_iv(study: Study) -> Iterator[Row]:
    for code, ebn0, iterations, decoders in published.TABLE_IV:
        for algorithm, fields in decoders.items():
            # Few frames of Code 2 run for ten iterations.
            trace = study.trace(code, algorithm, ebn0, max(iterations), share=3 if code == 2 else 1)
            for field, values in fields.items():
                yield from _averages(
                    "Table IV",
                    code,
                    algorithm,
                    trace,
                    field,
                    dict(zip(iterations, values, strict=True)),
                )


Where = tuple[str, int, str]
"""The part, the code, and the decoder with its Eb/N0"""


def error_rate_row(
    study: Study, where: Where, algorithm: str, ebn0: float, limit: int
) -> tuple[Row, Point]:
    part, code, name = where
    wanted, errors = published.TABLE_VI_FER, study.effort.table_errors
    point = study.point(code, algorithm, ebn0, limit, errors, int(10 * errors / wanted))
    judged = verdict(wanted, point.fer_interval, 0.5 <= point.fer / wanted <= 2)
    basis = f"{point.frame_errors} errors in {point.frames} frames"
    what = f"{name}, FER at {limit} iterations"
    return Row(part, code, what, wanted, point.fer, point.fer_interval, basis, judged), point


def _cost_row(where: Where, kind: str, paper: float, measured: Any, frames: int) -> Row:
    (part, code, name), (mean, interval) = where, measured
    judged = verdict(paper, interval, abs(mean / paper - 1) < _CLOSE)
    what = f"{name}, 1000 {kind} operations"
    return Row(part, code, what, paper, mean, interval, f"{frames} frames", judged)


def operation_rows(
    where: Where, papers: list[float], counts: list[np.ndarray], trace: dict[str, np.ndarray]
) -> Iterator[Row]:
    for kind, paper, count in zip(("real", "integer"), papers, counts, strict=False):
        measured = _ratio(count.sum(1) / 1e3, np.ones(GROUPS))
        yield _cost_row(where, kind, paper, measured, trace["frames"][:, 0].sum())


def table_vi(study: Study) -> Iterator[Row]:
    for (code, ebn0), cells in published.TABLE_VI.items():
        for algorithm, (limit, *costs) in zip(
            (*published.MULTI_BIT_DWBF, "NMS"), cells, strict=True
        ):
            where = "Table VI", code, f"{algorithm}, {ebn0:g} dB"
            row, point = error_rate_row(study, where, algorithm, ebn0, int(limit))
            yield row
            if algorithm != "NMS":
                trace = study.trace(code, algorithm, ebn0, int(limit), share=0.4)
                yield from operation_rows(where, costs, [trace["real"], trace["integer"]], trace)
                continue
            # Table V: N d_v additions and M (2 d_c - 3) comparisons.
            h = study.codes[code].matrix()
            cost = point.mean_iterations * (3 * h.nnz - 3 * h.shape[0]) / 1e3
            spent = np.repeat(
                np.arange(len(point.correct_by_iteration)), point.correct_by_iteration
            )
            error = 1.96 * cost * float(spent.std() / spent.mean()) / point.frames**0.5
            yield _cost_row(
                where, "real", costs[0], (cost, (cost - error, cost + error)), point.frames
            )
