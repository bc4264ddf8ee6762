# SPDX-License-Identifier: GPL-3.0-or-later
"""What the families share."""

import functools
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import matrices


class Entry(NamedTuple):
    name: str
    n: int
    k: int
    rate: str
    """As the standard calls it, which for DVB's short frames is not always k / n"""
    build: Callable[[], matrices.Source]

    @property
    def family(self) -> str:
        return self.name.partition("-")[0]


@functools.cache
def table(name: str) -> dict[str, Any]:
    return json.loads((Path(__file__).with_name("tables") / f"{name}.json").read_text())


def from_rows_of_blocks(rows: Sequence[Sequence[Sequence[int]]], z: int) -> matrices.Matrix:
    """Each row lists its circulants as (block column, shift)."""
    row, column, shift = np.array([(i, *entry) for i, r in enumerate(rows) for entry in r]).T
    return matrices.from_circulants((row, column), shift, (len(rows), column.max() + 1), z)


def systematic(h: matrices.Matrix, **transmission: Any) -> matrices.Source:
    """For a matrix of full rank whose first columns carry the information."""
    positions = range(h.shape[1] - h.shape[0])
    return matrices.Source(h, (), positions, matrices.Transmission(**transmission))
