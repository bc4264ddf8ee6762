# SPDX-License-Identifier: GPL-3.0-or-later
"""Text files with the row and the column of each one."""

import re

import numpy as np

from .. import matrices
from .number_table import Table, counts_up, covers
from .reading_options import Hints

_ASK = (
    "if each line is the row and the column of a one, give the option format as pairs; if it "
    "lists the two ones of a row or a column, as rows"
)


_PRINTED = re.compile(
    rb"(?m)^[ \t]*\( *(\d+), *(\d+) *\)[ \t,]*(?:(?:->)?[ \t]*(1|1\.0*|True))?[ \t]*$"
)
# Lists of two ones draw both from one range, so their greatest values are about equal.
_NEAR_SIZES = 3
_NEAR_SHARE = 0.8


def from_printed(text: bytes) -> bytes | None:
    """Plain pairs, from "(i, j)  1" as SciPy, MATLAB and Octave print a sparse matrix."""
    first = _PRINTED.search(text[:1000])
    if first is None or len(_PRINTED.findall(text[:4000])) < 4:
        return None
    plain = _PRINTED.sub(rb"\1 \2", text[first.start() :])
    if re.search(rb"(?m)^\s*:\s+:\s*$", plain):
        raise ValueError("the print leaves out the entries in its middle; save the matrix instead")
    return None if b"(" in plain else b"\n" * text.count(b"\n", 0, first.start()) + plain


def starts_with_header(entries: np.ndarray) -> bool:
    """Whether a first line that counts from 0 is a data frame's header, and no entry."""
    rest = entries[1:, :2].astype(np.int64)
    if rest.min() > 0 or rest.min() < 0:
        return bool(rest.min() > 0)
    for major in (0, 1):
        order = entries[:, major].astype(np.int64) << 32 | entries[:, 1 - major]
        if (np.diff(order[1:]) > 0).all() and order[0] >= order[1]:
            return True
    # Without that line, all rows or all columns would have one weight.
    weights = [
        np.unique(part[:, i], return_counts=True)[1] for i in (0, 1) for part in (entries, rest)
    ]
    uneven = [len(set(counts)) > 1 for counts in weights]
    if len(entries) > 20 and (uneven[0] > uneven[1] or uneven[2] > uneven[3]):
        raise ValueError(
            "line 1 may be a data frame's header; remove it if so. If it is an entry, move it "
            "to the end"
        )
    return False


def read(table: Table, hints: Hints) -> matrices.Matrix | None:
    """None if the lines are rather lists of two indices, or of other lengths."""
    stated = hints.format == "pairs"
    if not stated and (table.count < 4 or np.any(table.lengths[1:] != 2) or table.lengths[0] > 3):
        return None
    table = _without_sizes(table)
    if table.lengths[0] == 3 and not stated:
        return None
    pairs = table.grid(3 if table.lengths[0] == 3 else 2)
    if len(pairs) > 4 and counts_up(pairs[0]) and pairs[0, 0] == 0 and starts_with_header(pairs):
        table, pairs = table.lines(1), pairs[1:]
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
        if on_diagonal or sizes[1] > sizes[0] + _NEAR_SIZES:
            return True
    elif not on_diagonal and min(rows.max(), columns.max()) > _NEAR_SHARE * max(
        rows.max(), columns.max()
    ):
        return False
    if not on_diagonal and rows.max() == columns.max():
        return False
    raise ValueError(_ASK)


def _without_sizes(table: Table) -> Table:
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
    raise ValueError(
        f"line {table.line_numbers[0]} may be the sizes; remove it if so. If it is the row and the "
        "column of a one, move it to the end"
    )
