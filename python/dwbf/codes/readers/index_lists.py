# SPDX-License-Identifier: GPL-3.0-or-later
"""Text files that list each row's columns."""

import numpy as np

from .. import matrices
from .number_table import Table
from .reading_options import Hints

_SHIFTS = "If it is a table of circulant shifts, give their size as the option z"
_ENOUGH_LINES = 8
"""So many do not fit a pattern by chance"""


def read_dec(table: Table) -> matrices.Matrix:
    """Wadayama's form: sizes, greatest weights, row weights, column weights, row lists."""
    if table.count < 5 or table.lengths[0] != 2:
        raise ValueError("the file does not start with N and M, followed by three lines of weights")
    columns, rows = table.line(0)
    matrices.check_size(rows, columns)
    weights = np.array(table.line(2))
    lists = table.lines(4)
    entries = np.flatnonzero(lists.numbers)
    if len(weights) != rows or weights.min() < 0 or len(entries) != weights.sum():
        raise ValueError(
            f"{len(weights)} row weights add up to {weights.sum()}, but the lists of the {rows} "
            f"rows hold {len(entries)} entries; the file is truncated or inconsistent"
        )
    owners = np.repeat(np.arange(rows), weights)
    h = _from_entries(lists, entries, owners, 1, (rows, columns))
    if h.getnnz(axis=0).tolist() != table.line(3):
        raise ValueError(
            f"the column weights on line {table.line_numbers[3]} disagree with the rows"
        )
    return h


def refuse_triples(table: Table) -> None:
    if (
        table.rectangular
        and table.count > 3
        and table.lengths[0] == 3
        and set(table.numbers[2::3]) == {1}
    ):
        raise ValueError(
            "the lines look like row, column and value, as in a MatrixMarket file without its "
            "header. To read them so, give the option format as pairs"
        )


def read_rows(table: Table, hints: Hints) -> matrices.Matrix:
    """One list for each row, perhaps followed by one for each column."""
    whole, table = table, _without_sizes(table, sure_of_lists=hints.format is not None)
    sizes = whole.lines(0, whole.count - table.count).numbers[:2].tolist()
    table = _without_counts(table)
    # Only indices from 1 reach the stated number of columns.
    from_one = (
        sorted(sizes) == sorted([table.count, table.numbers.max()]) and table.numbers.min() >= 0
    )
    base = (
        hints.index_base if hints.index_base is not None else 1 if from_one else _index_base(table)
    )
    owners = table.owners()
    real = table.numbers >= base
    inner_gaps = ~real[:-1] & real[1:] & (owners[:-1] == owners[1:])
    if inner_gaps.any() or table.numbers.min() < -1 or not real.any():
        first = int(np.argmax(inner_gaps) if inner_gaps.any() else table.numbers.argmin())
        raise ValueError(
            f"{table.where(first)} holds {table.numbers[first]}, which is neither a bit of a dense "
            f"matrix nor an index. {_SHIFTS}"
        )
    entries = np.flatnonzero(real)
    width = int(table.numbers.max()) + 1 - base
    h = _from_entries(table, entries, owners[entries], base, (table.count, hints.columns or width))
    both = _rows_then_columns(h)
    if both is not None:
        return both
    unused = np.flatnonzero(h.getnnz(axis=0) == 0)
    if hints.columns is None and hints.format is None and len(unused):
        raise ValueError(
            f"read as lists of indices, no row holds column {unused[0] + base}. If that is right, "
            f"give the option columns. {_SHIFTS}"
        )
    # Lists from 0 that fill much of the matrix are just what a table of shifts looks like.
    guessed = hints.format is None and hints.index_base is None
    if guessed and base == 0 and table.rectangular and 4 * h.nnz > h.shape[0] * h.shape[1]:
        raise ValueError(
            f"if the lines are lists of indices, give the option index_base as 0. {_SHIFTS}"
        )
    return h


def _without_counts(table: Table) -> Table:
    """Drops the weight that each list may start with."""
    starts = table.numbers[np.cumsum(table.lengths) - table.lengths]
    weights = np.bincount(table.owners()[table.numbers > 0], minlength=table.count)
    counted = any(np.array_equal(starts, after - 1) for after in (table.lengths, weights))
    return table.without_first_column() if counted and table.count >= _ENOUGH_LINES else table


def _header_lines(table: Table) -> int:
    """How many lines hold one size, or both and some greatest weights, if these fit the lists."""
    numbers: list[int] = []
    for lines in range(1, min(5, table.count - _ENOUGH_LINES + 1)):
        numbers += np.trim_zeros(table.line(lines - 1), "b")
        if len(numbers) > 4:
            break
        rest = table.lines(lines)
        weights = np.bincount(rest.owners()[rest.numbers > 0], minlength=rest.count)
        if len(numbers) == 2 or np.median(weights) < 3 or weights[0] < 2:
            continue
        shape = sorted([rest.count, int(rest.numbers.max()) + (rest.numbers.min() < 0)])
        if len(numbers) == 1 and numbers[0] in shape and weights.min() > 1:
            return lines
        if sorted(numbers[:2]) == shape and numbers[-1] in (weights.max(), rest.lengths.max()):
            return lines
    return 0


def _without_sizes(table: Table, sure_of_lists: bool) -> Table:
    """Drops the sizes and perhaps the greatest weight, from one line or from a line each."""
    if lines := _header_lines(table):
        return table.lines(lines)
    filled = [np.trim_zeros(table.line(i), "b") for i in range(min(table.count, 3))]
    lines = next((count for count in (3, 2) if [len(x) for x in filled[:count]] == [1] * count), 1)
    sizes, rest = [x for line in filled[:lines] for x in line], table.lines(lines)
    if len(sizes) not in (2, 3) or rest.count == 0 or min(sizes) < 1:
        return table
    last = int(rest.numbers.max())
    if last not in sizes and last + 1 not in sizes:
        if lines > 1 and rest.count in sizes and not sure_of_lists:
            raise ValueError(
                f"the first lines give the sizes {sizes}, but the last index is {last}"
            )
        return table
    weights = np.bincount(rest.owners()[rest.numbers > 0], minlength=1)
    if rest.count in sizes[:2] and sizes[2:] and sizes[2] in (weights.max(), weights.sum()):
        return rest  # As Hu's PEG program writes them.
    padded = lines == 1 and table.lengths[0] > len(sizes)
    shorter = lines > 1 or len(sizes) < (weights.min() if padded else rest.lengths.min())
    if padded and not shorter and sizes == sorted(sizes):
        return table
    if rest.count in sizes and (shorter or len(sizes) == 2):
        return rest
    if lines == 3 and not sure_of_lists:
        raise ValueError(
            f"the first lines give the sizes {sizes}, but {rest.count} lists follow; the file is "
            "truncated or inconsistent"
        )
    if shorter and not sure_of_lists:
        raise ValueError(
            f"line {table.line_numbers[0]} looks like the matrix's sizes, but {rest.count} lists "
            "follow. If it is a list too, give the option format as rows"
        )
    return table


def _index_base(table: Table) -> int:
    zeros = np.flatnonzero(table.numbers == 0)
    if table.numbers.min() < 0:
        return 0
    if len(zeros) == 0:
        return 1
    owners = table.owners()
    inner = zeros[~np.isin(zeros, np.cumsum(table.lengths) - 1)]
    if np.any(table.numbers[inner + 1] != 0):
        return 0
    if len(inner) or len(np.unique(owners[zeros])) == table.count:
        return 1
    if not table.rectangular:
        return 0
    raise ValueError(
        f"the 0 that ends {table.where(zeros[0])} may be an index or padding; "
        "give the option index_base as 0 or 1"
    )


def _from_entries(
    table: Table, entries: np.ndarray, owners: np.ndarray, base: int, shape: tuple[int, int]
) -> matrices.Matrix:
    matrices.check_size(min(shape[0], shape[1]), shape[1], len(entries) // 2)
    columns = table.numbers[entries] - base
    for wrong in np.flatnonzero((columns < 0) | (columns >= shape[1]))[:1]:
        raise ValueError(
            f"{table.where(entries[wrong])} lists column {columns[wrong] + base}, but the matrix "
            f"has {shape[1]} columns"
        )
    h = matrices.Matrix((np.ones(len(entries), np.int32), (owners, columns)), shape)
    for wrong in np.flatnonzero(h.data > 1)[:1]:
        row = np.searchsorted(h.indptr, wrong, "right") - 1
        raise ValueError(
            f"{table.where(entries[np.searchsorted(owners, row)])} holds "
            f"{h.indices[wrong] + base} twice, so it is no list of indices, and a non-binary "
            f"matrix is not supported. {_SHIFTS}"
        )
    return h.astype(np.uint8)


def _rows_then_columns(lists: matrices.Matrix) -> matrices.Matrix | None:
    """H, if the later lists are the earlier ones transposed."""
    rows = int(np.searchsorted(lists.indptr, lists.nnz / 2))
    columns = lists.shape[0] - rows
    if min(rows, columns) < 1 or max(rows, columns) != lists.shape[1]:
        return None
    h, transposed = lists[:rows, :columns], lists[rows:, :rows]
    return h if 2 * h.nnz == lists.nnz and (h != transposed.T).nnz == 0 else None
