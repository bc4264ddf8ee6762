# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the text formats apart, and reads them. docs/codes.md describes each."""

import re

import numpy as np

from .. import _native
from . import index_lists, matrices, matrix_market
from .hints import Hints
from .matrices import Source
from .number_table import Table

_MOST_LINES = _native.max_rows + _native.max_columns + 5
_DIGIT_ROW = re.compile(rb'(?<![^\r\n])[ \t"]*[01]{4,}[ \t,;"]*(?![^\r\n])')
_BANNER = re.compile(rb"(?i)(?<![^\r\n])[ \t\"]*%%matrixmarket")
_OWN_HINTS = {"qc": ("z",), "rows": ("index_base", "columns")}


def read(text: bytes, name: str, hints: Hints) -> Source:
    if banner := _BANNER.search(text[:4096]):
        hints.refuse_all_but("a MatrixMarket file", "transpose")
        return Source(matrix_market.read(text, name, banner.start()))
    text = _separate_digits(text)
    head = Table.read(text, name, 3)
    if head.count == 0:
        raise ValueError("the file holds no line of numbers")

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

    if form in (None, "qc") and _has_shift_header(head) and head.lengths[1] != 3:
        columns, rows, z = _shift_header(head)
        matrices.check_size(rows * z, columns * z)
    matrices.check_size(1, head.lengths.max())
    _refuse_damaged_first_row(text, head)
    table = Table.read(text, name, _MOST_LINES)
    if table.count == _MOST_LINES:
        matrices.check_size(table.count, 1)
    form = form or _detect(table)
    hints.refuse_all_but(f"the format {form}", "format", "transpose", *_OWN_HINTS.get(form, ()))
    if form in ("qc", "dense"):
        _refuse_empty_cells(text, table)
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


def _separate_digits(text: bytes) -> bytes:
    """Rows may be written as 0110100."""
    first = _DIGIT_ROW.search(text[: 2 * _native.max_columns])
    if first is None or text[first.start() :].translate(None, b'01 \t\r\n,;"'):
        return text
    if len({len(row) for row in text[first.start() :].split(None, 2)[:2]}) > 1:
        return text
    body = text[first.start() :].replace(b"0", b"0 ").replace(b"1", b"1 ")
    return text[: first.start()] + body


def _refuse_damaged_first_row(text: bytes, head: Table) -> None:
    """A line with a word in it passes for a title, which must not hide a row with a typo."""
    before = re.split(rb"\r\n|\r|\n", text[: 1 << 22], maxsplit=int(head.line_numbers[0]))
    for number, line in enumerate(before[: head.line_numbers[0] - 1], 1):
        words = re.findall(rb'[^\s,;"]+', re.split(rb"[#%]", line)[0])
        others = [word for word in words if not re.fullmatch(rb"[-+]?[\d.]+(e[-+]?\d+)?", word)]
        if len(words) >= 4 and 4 * len(others) <= len(words) and others:
            word = others[0][:20].decode("ascii", "replace")
            raise ValueError(
                f"line {number} looks like a row, but holds {word!r}; start a title with #"
            )


def _refuse_empty_cells(text: bytes, table: Table) -> None:
    """Left out, they would move the cells after them to other columns."""
    gap = rb"[,;] *[,;][,; ]*-?\d" if table.numbers.min() < 1 else rb"[,;\t] *[,;\t][,;\t ]*\d"
    for number, line in enumerate(text.splitlines(), 1):
        cells = re.split(rb"[#%]", line.lstrip(b",;\t "), maxsplit=1)[0]
        if re.search(gap, cells) and number >= table.line_numbers[0]:
            raise ValueError(f"line {number} has an empty cell; write a number in every cell")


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
    if _is_headed_shift_table(table):
        return "qc"
    body = _without_labels(table).numbers
    if body.size and body.min() >= 0 and body.max() <= 1:
        return "dense"
    return "rows"


def _without_labels(table: Table) -> Table:
    """Drops a line with the matrix's size, or the column and row numbers of a data frame."""
    first, rest = table.line(0), table.lines(1)
    if rest.count == 0 or max(first) <= 1:
        return table
    width = int(rest.lengths[0])
    if len(first) == 2 and width in first and width > 2:
        if sorted(first) != sorted([width, rest.count]) and rest.numbers.max() <= 1:
            raise ValueError(
                f"the header gives {first[0]} x {first[1]}, but {rest.count} rows follow"
            )
        return rest
    if first[0] not in (0, 1) or first != list(range(first[0], first[0] + len(first))):
        return table
    if rest.rectangular and width == len(first) + 1:
        grid = rest.grid()
        if np.array_equal(grid[:, 0], first[0] + np.arange(rest.count)):
            return Table(grid[:, 1:].ravel(), rest.lengths - 1, rest.line_numbers)
    return rest if width == len(first) else table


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
