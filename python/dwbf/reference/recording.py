# SPDX-License-Identifier: GPL-3.0-or-later
"""Histories and traces, from a record of each iteration."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..tracing import History
from .frame import Frame


class Step:
    """An iteration, as it stood when its flips were chosen."""

    def __init__(
        self,
        frame: Frame,
        function: Any,
        energy: np.ndarray,
        flips: np.ndarray,
        fell_back: bool,
        loop: bool,
    ) -> None:
        self.iteration, self.fell_back, self.loop = frame.iteration, fell_back, loop
        self.word, self.syndrome = frame.word ^ flips, frame.graph.syndrome(frame.word ^ flips)
        """After the flips"""
        self.flips, self.energy = flips.copy(), energy.copy()
        self.unsatisfied = np.count_nonzero(frame.syndrome)
        self.weights, self.unit = function.edge_weights(), function.unit()
        self.visited: np.ndarray | None = None


def history_of(frame: Frame, steps: list[Step]) -> History:
    graph = frame.graph

    def numbers(rows: list[np.ndarray], units: list[float], width: int) -> np.ndarray:
        whole = frame.format.whole and all(np.array_equal(row, np.rint(row)) for row in rows)
        table = np.empty((len(rows), width), np.int32 if whole else np.float32)
        for i, row in enumerate(rows):
            table[i] = row / units[i]
        return table

    units = [1 if frame.format.whole else step.unit for step in steps]
    return History(
        np.array([frame.hard, *(step.word for step in steps)], np.uint8),
        np.array([graph.syndrome(frame.hard), *(step.syndrome for step in steps)], np.uint8),
        numbers([step.energy for step in steps], units, graph.n),
        numbers(
            [step.weights for step in steps],
            units,
            len(steps[0].weights) if steps else graph.h.nnz,
        ),
        numbers([frame.magnitude], [1 if frame.format.whole else frame.unit], graph.n)[0],
    )


def add_to_trace(
    rows: list[Any], steps: list[Step], sent: np.ndarray | None, bins: Sequence[float]
) -> None:
    """`rows` are as Trace.from_rows() takes them."""
    for step in steps:
        visited = np.zeros_like(step.syndrome) if step.visited is None else step.visited
        counts = [
            1,
            step.unsatisfied,
            visited.sum(),
            (visited & ~step.syndrome).sum(),
            step.flips.sum(),
            step.fell_back,
            step.loop,
        ]
        histograms = [np.zeros(0, int)] * 2
        if sent is not None and len(bins):
            right = (step.word ^ step.flips)[: len(sent)] == sent
            places = np.searchsorted(
                bins[1:-1], step.energy[: len(sent)].astype(float) / step.unit, "right"
            )
            histograms = [
                np.bincount(places[which], minlength=len(bins) - 1) for which in (right, ~right)
            ]
        rows += [[0] * 9] * (step.iteration - len(rows))
        rows[step.iteration - 1] = [
            a + b for a, b in zip(rows[step.iteration - 1], counts + histograms, strict=True)
        ]
