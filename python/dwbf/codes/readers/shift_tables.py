# SPDX-License-Identifier: GPL-3.0-or-later
"""Quasi-cyclic matrices as their shifts: in a grid, or listed by row and column."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from .. import catalogue, matrices, standards
from ..matrices import DVB_GROUP, Source
from ..standards import LIFTING_SETS
from . import pairs
from .number_table import Table, counts_up, covers
from .reading_options import Hints
from .shift_cells import FIRST_GROUP

Groups = Sequence[Sequence[int]]
_SETS = len(set(LIFTING_SETS.values()))
_USUAL_MARKS = 999, 9999, 32767, 65535
_TALLEST = 7
"""Block columns for each block row, in a table that is stored transposed"""
_NO_SIZE = "give the circulant size as the option z"


def has_header(table: Table) -> bool:
    header = table.line(0)
    return (
        table.count > 1 and len(header) == 3 and min(header) > 0 and table.lengths[1] in header[:2]
    )


def header_of(table: Table) -> tuple[int, int, int]:
    """Block columns, block rows and Z. Some files give the rows first."""
    first, second, z = table.line(0)
    return (first, second, z) if table.lengths[1] == first else (second, first, z)


def is_headed(table: Table) -> bool:
    """Under a header, three shifts a line are also what a list of rows of weight 3 looks like."""
    if not has_header(table):
        return False
    columns, rows, _ = header_of(table)
    return columns != 3 or (rows < 3 and table.count - rows in (1, 2))


def from_array(values: Any, hints: Hints) -> Source:
    """NaN, None and -1 mark empty blocks."""
    if sparse.issparse(values):
        raise ValueError("z does not apply to a sparse matrix, which cannot tell shift 0 from none")
    if isinstance(values, list | tuple) and all(isinstance(row, list | tuple) for row in values):
        values = [[-1 if shift is None else shift for shift in row] for row in values]
    elif np.ma.isMaskedArray(values):
        values = values.astype(float).filled(-1)
    shifts = matrices.two_dimensional(values)
    matrices.check_size(*shifts.shape)
    shifts = np.where(np.isnan(shifts), -1, shifts.astype(float))
    for wrong in shifts[~((shifts == shifts.round()) & (shifts >= -1) & (shifts < 2**31))][:1]:
        raise ValueError(f"{wrong:g} is no shift; only -1 and NaN mark an empty block")
    if hints.format is None and np.isin(shifts, (0, 1)).all():
        raise ValueError(
            "the matrix holds only 0 and 1, so z does not apply. If they are shifts, give the "
            "option format as qc"
        )
    rows, columns = shifts.shape
    return read(
        Table(shifts.astype(int).ravel(), np.full(rows, columns), np.arange(rows) + 1), hints
    )


def read(table: Table, hints: Hints, groups: Groups = ()) -> Source:
    if hints.format != "qc" and (listed := read_entries(table, hints)) is not None:
        return listed
    if is_headed(table):
        return _read_headed(table, hints, groups)
    table, z = _without_sizes(table, hints.z)
    if z is None:
        raise ValueError(
            f"the shift table has no header; {_NO_SIZE}. If it holds padded lists of indices, "
            "give the option index_base"
        )
    beyond_shifts = table.numbers.min() >= 0 and table.numbers.max() > max(LIFTING_SETS)
    if hints.format is None and z == DVB_GROUP and beyond_shifts:
        raise ValueError(
            "if these are DVB's parity addresses, give N as the option columns. If they are "
            "shifts, give the option format as qc"
        )
    table = _without_labels(table, z, hints.labels)
    if hints.format is None:
        if hints.labels and (listed := read_entries(table, hints)) is not None:
            return listed
        _question_grid(table.grid(), z, hints)
        if (scaled := _as_wimax(table, z, groups)) is not None:
            return scaled
    rows, columns = table.grid().shape
    _refuse_tall(rows, columns, hints)
    return Source(_lifted(table, z, groups))


def _question_grid(shifts: np.ndarray, z: int, hints: Hints) -> None:
    """A table without a header lifts to some matrix whatever it holds, so it gets a closer look."""
    rows, columns = shifts.shape
    values, counts = np.unique(shifts, return_counts=True)
    stands_out = values[-1] in _USUAL_MARKS or (values[-2:-1] < z).all()
    if values[0] >= 0 and values[-1] > z and counts[-1] > 1 and stands_out:
        raise ValueError(
            f"{values[-1]} seems to mark an empty block; write -1 for it. If it is a shift, to be "
            "taken modulo z, give the option format as qc"
        )
    if rows > _TALLEST * columns and hints.transpose is None:
        raise ValueError(
            f"{rows} lines of {columns} numbers are no table of shifts. A list of them needs the "
            "row, the column and the shift on each line, and nothing else"
        )


def _refuse_tall(rows: int, columns: int, hints: Hints) -> None:
    if rows > columns and hints.transpose is None:
        raise ValueError(
            f"the shift table has {rows} rows and {columns} columns. If it is H's table with rows "
            "and columns exchanged, exchange them in the file. Only if it describes the transpose "
            "of H, whose shifts are negated, give transpose=True; if it has redundant checks, "
            "transpose=False"
        )


def _as_wimax(table: Table, z: int, groups: Groups) -> Source | None:
    """WiMAX prints its tables for z = 96, and scales their shifts for a smaller z."""
    rows, columns = table.grid().shape
    if not (columns == 24 > rows and z in range(24, 96, 4) and z <= table.numbers.max() < 96):
        return None
    name = catalogue.standard_of(_lifted(table, 96, groups), (columns - rows) * 96) or ""
    if not name.startswith("wimax"):
        raise ValueError(
            "the shifts exceed z, in a table of WiMAX's shape that is none of WiMAX's own. To take "
            "them modulo z, give the option format as qc. To scale them, as WiMAX does, do so in "
            "the file"
        )
    variant = name[-1] if name[-1].isalpha() else ""
    entry = standards.find(f"wimax-{columns * z}-{(columns - rows) * z}{variant}")
    return Source(standards.source_of(entry).h)


def _read_headed(table: Table, hints: Hints, groups: Groups) -> Source:
    columns, rows, z = header_of(table)
    if hints.z not in (None, z):
        raise ValueError(f"the header gives Z = {z}, but the option z is {hints.z}")
    _refuse_tall(rows, columns, hints)
    table, unsent = table.lines(1), []
    if table.count == rows + 1:
        sent, table = table.lines(rows).grid(columns)[0], table.lines(0, rows)
        if not np.isin(sent, (0, 1)).all():
            raise ValueError(f"the header gives {rows} rows of shifts, but there is one more")
        unsent = np.flatnonzero(np.repeat(sent == 0, z)).tolist()
    if table.count != rows:
        raise ValueError(f"the header gives {rows} rows of shifts, but {table.count} follow")
    if table.numbers.max() >= z:
        where = table.where(int(table.numbers.argmax()))
        raise ValueError(f"{where} has the shift {table.numbers.max()}, but Z is {z}")
    return Source(_lifted(table, z, groups), unsent)


def _without_sizes(table: Table, z: int | None) -> tuple[Table, int | None]:
    """Drops short first lines that give the sizes in blocks or in bits, and perhaps Z."""
    width = int(table.lengths[-1])
    lines = int(np.argmax(table.lengths == width))
    padded = lines == 0
    sizes = np.trim_zeros(table.line(0), "b") if padded else table.lines(0, lines).numbers.tolist()
    rest = table.lines(lines or 1)
    if len(sizes) not in (1, 2, 3) or not rest.rectangular or (padded and width < 5):
        return table, z
    if len(sizes) == 1 or min(sizes) < 0:
        return (rest, z) if sizes == [z] and not padded else (table, z)
    stated = sizes[2] if len(sizes) == 3 else z
    shapes = [width, rest.count], [width, width - rest.count]  # N with M, or with K.
    for unit, shape in itertools.product((1, stated or 1), shapes):
        fits = sorted(sizes[:2]) == sorted(unit * size for size in shape) and z in (None, stated)
        if fits and (shape is shapes[0] or unit > 1):
            return rest, stated
    if padded:
        return table, z
    if not counts_up(sizes):
        raise ValueError(
            f"line {table.line_numbers[0]} gives the sizes {sizes}, but {rest.count} rows of "
            f"{width} shifts follow" + f", and the option z is {z}" * (z not in (None, stated))
        )
    return table, z


def _is_array_code(shifts: np.ndarray, z: int) -> bool:
    """Its shifts are products, so one row and one column count up as labels would."""
    ones = np.argwhere(shifts == 1)
    return len(ones) > 0 and np.array_equal(
        shifts % z, np.outer(shifts[:, ones[0, 1]], shifts[ones[0, 0]].astype(np.int64)) % z
    )


def _gives_degrees(shifts: np.ndarray) -> bool:
    return len(shifts) > 2 and np.array_equal(shifts[:, 0], (shifts[:, 1:] != -1).sum(1))


def _without_labels(table: Table, z: int, labels: str | None) -> Table:
    first, rest = table.line(0), table.lines(1)
    # A data frame leaves the corner empty, which no table of shifts does.
    if rest.count > 0 and rest.lengths[0] == len(first) + 1 and labels != "none":
        numbered = counts_up(first, z) and counts_up(rest.grid()[:, 0], z)
        if numbered or labels is not None:
            return rest.without_first_column()
    shifts = table.grid()
    if labels is None and not _is_array_code(shifts, z):
        fitting = {
            "both": counts_up(shifts[0, 1:], z) and counts_up(shifts[1:, 0], z),
            "row": counts_up(shifts[0], z) and table.count > 1,
            "column": counts_up(shifts[:, 0], z) or _gives_degrees(shifts),
        }
        if names := [name for name, fits in fitting.items() if fits]:
            raise ValueError(
                "the first row or column holds labels or counts. To leave them out, give the "
                f"option labels as {' or '.join(names)}; if they are shifts, as none"
            )
        if table.count > 2 and counts_up(shifts[:, -1]):
            raise ValueError(
                "the last column counts up, as labels do; remove it. If it holds shifts, give the "
                "option labels as none"
            )
    table = rest if labels in ("row", "both") else table
    return table.without_first_column() if labels in ("column", "both") else table


def _lifted(table: Table, z: int, groups: Groups) -> matrices.Matrix:
    shifts = table.grid()
    is_group = (shifts <= FIRST_GROUP) & (shifts > FIRST_GROUP - len(groups))
    for wrong in np.flatnonzero((shifts < -1) & ~is_group)[:1]:
        raise ValueError(
            f"{table.where(wrong)} has the shift {shifts.flat[wrong]}; only -1 marks an empty block"
        )
    further = [
        (row, column, shift)
        for row, column in np.argwhere(is_group)
        for shift in groups[FIRST_GROUP - shifts[row, column]]
    ]
    single = np.column_stack([np.argwhere(shifts >= 0), shifts[shifts >= 0]])
    return _from_diagonals(np.vstack([single, np.reshape(further, (-1, 3))]), shifts.shape, z)


def _from_diagonals(diagonals: np.ndarray, grid: tuple[int, int], z: int) -> matrices.Matrix:
    matrices.check_size(grid[0] * z, grid[1] * z, len(diagonals) * z)
    rows, columns, shifts = diagonals.astype(np.int64).T
    keys, counts = np.unique(
        np.column_stack([rows, columns, shifts % z]), axis=0, return_counts=True
    )
    for row, column, shift in keys[counts > 1][:1]:
        raise ValueError(
            f"the block in row {row + 1}, column {column + 1} has the shift {shift} twice"
        )
    return matrices.from_circulants((rows, columns), shifts, grid, int(z))


def _are_sizes_of_entries(first: list[int], rest: Table) -> bool:
    """The grid's sizes, and perhaps Z or the number of entries."""
    if len(first) not in (2, 3) or not (rest.lengths == 3).all():
        return False
    places = rest.grid()[:, :2]
    sizes = places.max(0) + 1 - places.min(0)
    in_order = any((np.diff(places[:, i]) >= 0).all() for i in (0, 1))
    return sorted(first[:2]) == sorted(sizes) and (in_order or places.min() == 0)


def _listed_entries(table: Table) -> np.ndarray | None:
    """Row, column and shifts. A line without a row goes on with that of the line before."""
    if table.count > 1 and table.lengths[0] == _SETS and counts_up(table.line(0)):
        table = table.lines(1)
    if table.count > 4 and _are_sizes_of_entries(table.line(0), table.lines(1)):
        table = table.lines(1)
    width = int(table.lengths[0])
    if (
        width not in (3, 2 + _SETS)
        or table.count < 4
        or not np.isin(table.lengths, (width - 1, width)).all()
    ):
        return None
    ends, has_row = np.cumsum(table.lengths), table.lengths == width
    entries = table.numbers[ends[:, None] + np.arange(-width, 0)]
    entries[:, 0] = entries[has_row, 0][np.cumsum(has_row) - 1]
    if width == 3 and entries[0].tolist() == [0, 1, 2] and pairs.starts_with_header(entries):
        entries = entries[1:]
    bases = entries[:, :2].min(0)
    if not all(bases[i] in (0, 1) and covers(entries[:, i], bases[i]) for i in (0, 1)):
        return None
    entries[:, :2] -= bases
    fewer = int(entries[:, :2].max(0).min()) + 1
    return entries if fewer > 1 and len(entries) >= 2 * fewer and entries.min() >= -1 else None


def read_entries(table: Table, hints: Hints) -> Source | None:
    """None if the lines are not row, column and shift, or 3GPP's eight shifts."""
    entries = _listed_entries(table)
    if entries is None:
        if hints.format == "entries":
            raise ValueError("the lines do not list row, column and shift for each row and column")
        return None
    if entries[:, 0].max() > entries[:, 1].max():
        entries[:, :2] = entries[:, 1::-1].copy()
    grid = int(entries[:, 0].max()) + 1, int(entries[:, 1].max()) + 1
    places = (np.ravel_multi_index(entries[:, :2].T, grid, order=order) for order in "CF")
    if hints.format is None and not any((np.diff(place) >= 0).all() for place in places):
        if hints.z is None:
            return None
        raise ValueError(
            "if the lines are row, column and shift, give the option format as entries; if they "
            "are rows of a shift table, as qc"
        )
    if hints.z is None:
        raise ValueError(f"the lines look like row, column and shift; {_NO_SIZE}")
    by_set = entries.shape[1] > 3
    if by_set and hints.z not in LIFTING_SETS:
        nearest = min((abs(size - hints.z), size) for size in LIFTING_SETS)[1]
        raise ValueError(f"{hints.z} is none of 3GPP's lifting sizes; the nearest is {nearest}")
    diagonals = entries[:, [0, 1, 2 + (LIFTING_SETS[hints.z] if by_set else 0)]]
    return Source(_from_diagonals(diagonals[diagonals[:, 2] >= 0], grid, hints.z))
