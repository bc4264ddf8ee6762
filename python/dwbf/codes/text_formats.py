# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the text formats apart, and reads them. docs/codes.md describes each."""

import re

import numpy as np

from .. import _native
from . import index_lists, matrices, matrix_market, spelling
from .hints import Hints
from .matrices import Source
from .number_table import Table

_MOST_LINES = _native.max_rows + _native.max_columns + 5
_BANNER = re.compile(rb"(?i)(?<![^\r\n])[ \t\"]*%%matrixmarket")
_OWN_HINTS = {"qc": ("z",), "rows": ("index_base", "columns")}


def read(text: bytes, name: str, hints: Hints) -> Source:
    if banner := _BANNER.search(text[:4096]):
        hints.refuse_all_but("a MatrixMarket file", "transpose")
        return Source(matrix_market.read(text, name, banner.start()))
    text = spelling.plain_lines(text, name)
    head = Table.read(text, name, 3)
    if head.count == 0:
        raise ValueError("the matrix is empty")

    form = hints.format or _implied_by(hints)
    if form == "alist" or (form is None and _starts_like_alist(head)):
        hints.refuse_all_but("an alist", "format", "transpose")
        try:
            return Source(_read_alist(text, name, head, hints.transpose))
        except ValueError:
            other = None if form or _too_large(head) else _other_than_alist(text, name)
            if other is None:
                raise
            return other

    may_be_bits = form is None and head.lines(1).only_bits()
    if (
        form in (None, "qc")
        and not may_be_bits
        and _has_shift_header(head)
        and head.lengths[1] != 3
    ):
        columns, rows, z = _shift_header(head)
        matrices.check_size(rows * z, columns * z)
    matrices.check_size(1, head.lengths.max())
    spelling.refuse_damaged_first_row(text, head)
    table = Table.read(text, name, _MOST_LINES)
    if table.count == _MOST_LINES:
        matrices.check_size(table.count, 1)
    form = form or _detect(table)
    hints.refuse_all_but(f"the format {form}", "format", "transpose", *_OWN_HINTS.get(form, ()))
    if form in ("qc", "dense"):
        spelling.refuse_empty_cells(text, table)
    if form == "qc":
        return _read_shifts(table, hints.z)
    if form == "dense":
        return Source(_read_dense(table))
    if form == "dec":
        return Source(index_lists.read_dec(table))
    return Source(index_lists.read_rows(table, hints))


def _implied_by(hints: Hints) -> str | None:
    if hints.z is not None:
        return "qc"
    return None if hints.index_base is None and hints.columns is None else "rows"


def _starts_like_alist(head: Table) -> bool:
    sizes = head.line(0)
    return len(sizes) in (2, 3) and min(sizes) > 0 and (head.count == 1 or head.lengths[1] == 2)


def _read_alist(text: bytes, name: str, head: Table, transpose: bool | None) -> matrices.Matrix:
    """As written, columns first. Errors call rows and columns what they will turn out to be."""
    sizes = head.numbers[:2].tolist()
    rows_first = sizes[0] < sizes[-1] if transpose is None else transpose
    h = matrices.from_graph(_native.parse_alist(text, name, rows_first))
    return h.T.tocsr() if rows_first else h


def _too_large(head: Table) -> bool:
    return max(head.line(0)) > _native.max_columns


def _other_than_alist(text: bytes, name: str) -> Source | None:
    """Wadayama's form and lists of very short rows start as an alist does."""
    head = Table.read(text, name, 4)
    if head.count < 3:
        return None
    columns, rows = head.line(0)[:2]
    short = head.lengths.max() <= 3
    if not short and head.lengths[2:].tolist() != [rows, columns]:
        return None
    table = Table.read(text, name, _MOST_LINES)
    if not short:
        return Source(index_lists.read_dec(table)) if table.count <= rows + 5 else None
    try:
        return Source(index_lists.read_rows(table, Hints()))
    except ValueError:
        return None


def _has_shift_header(table: Table) -> bool:
    header = table.line(0)
    return (
        table.count > 1 and len(header) == 3 and min(header) > 0 and table.lengths[1] in header[:2]
    )


def _shift_header(table: Table) -> tuple[int, int, int]:
    """Block columns, block rows and Z. Some files give the rows first."""
    first, second, z = table.line(0)
    return (first, second, z) if table.lengths[1] == first else (second, first, z)


def _is_headed_shift_table(table: Table) -> bool:
    """Under a header, three shifts a line are also what a list of rows of weight 3 looks like."""
    if not _has_shift_header(table):
        return False
    columns, rows, _ = _shift_header(table)
    return columns != 3 or (rows < 3 and table.count - rows in (1, 2))


def _detect(table: Table) -> str:
    """Under three numbers, only 0 and 1 are bits: as shifts they would make a useless code."""
    body = _without_labels(table)
    if body.only_bits() and body.lengths.max() > 1:
        return "dense"
    return "qc" if _is_headed_shift_table(table) else "rows"


def _without_labels(table: Table) -> Table:
    """Drops a line with the matrix's sizes, and the column and row numbers of a data frame."""
    first, rest = table.line(0), table.lines(1)
    if rest.count > 0 and max(first) > 1:
        width = int(rest.lengths[0])
        if _is_numbering(first) and width - len(first) in (0, 1):
            table = rest
        elif len(first) in (2, 3) and width in first[:2] and rest.only_bits():
            if rest.count not in first:
                raise ValueError(
                    f"line {table.line_numbers[0]} gives the sizes {first}, but {rest.count} rows "
                    "follow"
                )
            return rest
    if table.rectangular and _is_numbering(table.grid()[:, 0].tolist()):
        return Table(table.grid()[:, 1:].ravel(), table.lengths - 1, table.line_numbers)
    return table


def _is_numbering(numbers: list[int]) -> bool:
    return max(numbers) > 1 and numbers in ([*range(len(numbers))], [*range(1, len(numbers) + 1)])


def _read_dense(table: Table) -> matrices.Matrix:
    return matrices.checked(_without_labels(table).grid())


def _read_shifts(table: Table, z: int | None) -> Source:
    sent = None
    if _is_headed_shift_table(table):
        columns, rows, stated = _shift_header(table)
        if z not in (None, stated):
            raise ValueError(f"the header gives Z = {stated}, but the option z is {z}")
        z, table = stated, table.lines(1)
        if table.count == rows + 1:
            sent, table = table.lines(rows).grid(columns)[0], table.lines(0, rows)
            if not np.isin(sent, (0, 1)).all():
                raise ValueError(f"the header gives {rows} rows of shifts, but there is one more")
        if table.count != rows:
            raise ValueError(f"the header gives {rows} rows of shifts, but {table.count} follow")
        if table.numbers.max() >= z:
            where = table.where(int(table.numbers.argmax()))
            raise ValueError(f"{where} has the shift {table.numbers.max()}, but Z is {z}")
    if z is None:
        raise ValueError("the shift table has no header; give the circulant size as the option z")
    shifts = table.grid()
    if shifts.min() < -1:
        where = table.where(int(shifts.argmin()))
        raise ValueError(f"{where} has the shift {shifts.min()}; only -1 marks an empty block")
    blocks = np.nonzero(shifts >= 0)
    h = matrices.from_circulants(blocks, shifts[blocks], shifts.shape, int(z))
    return Source(h, () if sent is None else np.flatnonzero(np.repeat(sent == 0, z)).tolist())
