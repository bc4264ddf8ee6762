# SPDX-License-Identifier: GPL-3.0-or-later
"""Text files with the row and the column of each one."""

import numpy as np

from . import matrices
from .hints import Hints
from .number_table import Table, covers

_ASK = (
    "if each line is the row and the column of a one, give the option format as pairs; if it "
    "lists the two ones of a row or a column, as rows"
)


def read(table: Table, hints: Hints) -> matrices.Matrix | None:
    """None if the lines are rather lists of two indices, or of other lengths."""
    stated = hints.format == "pairs"
    if not stated and (table.count < 4 or np.any(table.lengths[1:] != 2) or table.lengths[0] > 3):
        return None
    table = _without_sizes(table, stated)
    if table.lengths[0] == 3 and not stated:
        return None
    pairs = table.grid(3 if table.lengths[0] == 3 else 2)
    for wrong in np.flatnonzero(pairs[:, 2:] != 1)[:1]:
        raise ValueError(f"line {table.line_numbers[wrong]} has a value that is not 1")
    rows, columns = pairs[:, :2].T
    base = min(int(pairs[:, :2].min()), 1) if hints.index_base is None else hints.index_base
    if not stated and not _are_pairs(rows, columns, base):
        return None
    shape = int(rows.max()) + 1 - base, hints.columns or int(columns.max()) + 1 - base
    outside = (rows < max(base, 0)) | (columns < max(base, 0)) | (columns - base >= shape[1])
    for wrong in np.flatnonzero(outside)[:1]:
        raise ValueError(f"line {table.line_numbers[wrong]} lies outside the matrix")
    if len(np.unique(rows.astype(np.int64) << 32 | columns)) < len(rows):
        raise ValueError("some pair of row and column is listed twice")
    return matrices.from_indices(rows - base, columns - base, shape)


def _are_pairs(rows: np.ndarray, columns: np.ndarray, base: int) -> bool:
    """Lists of two ones draw both from one range, and never the same twice."""
    if base < 0 or rows.min() != columns.min():
        return False
    on_diagonal = bool((rows == columns).any())
    if covers(rows, base) and covers(columns, base):
        sizes = sorted([int(rows.max()), int(columns.max())])
        if on_diagonal or sizes[1] > sizes[0] + 3:
            return True
    elif not on_diagonal and min(rows.max(), columns.max()) > 0.8 * max(rows.max(), columns.max()):
        return False
    if not on_diagonal and rows.max() == columns.max():
        return False
    raise ValueError(_ASK)


def _without_sizes(table: Table, stated: bool) -> Table:
    """A first line of sizes looks like a pair, but for its place in the order."""
    first, rest = table.line(0), table.lines(1)
    if rest.count < 2 or not rest.rectangular or rest.lengths[0] < 2:
        return table
    body = rest.grid()[:, :2].astype(np.int64)
    sizes = body.max(0) + 1 - min(body.min(), 1)
    if sorted(first[:2]) != sorted(sizes) or first[2:] not in ([], [rest.count]):
        return table
    in_order = any((np.diff(body[:, i]) >= 0).all() for i in (0, 1))
    if in_order or len(first) == 3 or body.min() == 0 or (body == first).all(1).any():
        return rest
    if stated:
        return table
    raise ValueError(f"line {table.line_numbers[0]} may be the sizes; remove it if so. Or, {_ASK}")
