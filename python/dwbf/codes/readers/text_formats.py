# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the text formats apart, and reads them. docs/codes.md describes each."""

import dataclasses
import io
import re

from ... import _native
from .. import matrices
from ..matrices import Source
from . import (
    addresses,
    index_lists,
    octave,
    pairs,
    plain_lines,
    shift_cells,
    shift_tables,
    tables_in_text,
)
from .number_table import Table, counts_up
from .reading_options import Hints

_MOST_LINES = _native.max_rows + _native.max_columns + 5
_BANNER = re.compile(rb"(?i)(?<![^\r\n])[ \t\"]*%%matrixmarket")
_OWN_HINTS = {
    "qc": ("z", "labels"),
    "entries": ("z",),
    "rows": ("index_base", "columns"),
    "pairs": ("index_base", "columns"),
    "addresses": ("columns", "z"),
}


def from_array(values: object, hints: Hints, what: str, *also_used: str) -> Source:
    """H itself, or with the option z its shifts."""
    if hints.z is None or hints.format not in (None, "qc", "entries"):
        hints.refuse_all_but(what, "transpose", *also_used)
        return Source(matrices.checked(values))
    hints.refuse_all_but(what, "transpose", "format", *_OWN_HINTS["qc"], *also_used)
    return shift_tables.from_array(values, hints)


def read(text: bytes, name: str, hints: Hints) -> Source:
    text = tables_in_text.without_markup(text)
    if banner := _BANNER.search(text[:4096]):
        hints.refuse_all_but("a MatrixMarket file", "transpose")
        return Source(_read_matrix_market(text[banner.start() :]))
    if (saved := octave.read(text, name, hints.variable)) is not None:
        return from_array(saved, hints, "Octave's text", "variable")
    if hints.z is None and (printed := pairs.from_printed(text)) is not None:
        text, hints = printed, dataclasses.replace(hints, format=hints.format or "pairs")
    lines_are_rows = hints.format is not None or hints.columns is not None
    if (rows := tables_in_text.from_source(text, hints.variable, lines_are_rows)) is not None:
        text, hints = rows, dataclasses.replace(hints, variable=None)
    if hints.z == matrices.DVB_GROUP and hints.columns is not None:
        hints = dataclasses.replace(hints, z=None)

    text = plain_lines.without_decimal_commas(text)
    cells = shift_cells.as_numbers(text, (hints.format or _implied_by(hints)) == "qc")
    return _read_numbers(plain_lines.plain_lines(cells.text, name), name, hints, cells)


def _read_matrix_market(text: bytes) -> matrices.Matrix:
    from scipy.io import mminfo, mmread

    if field_size := re.search(rb"(?im)^%\s*field:\s*GF\((?!2\))([\d^]+)\)", text[:4096]):
        raise ValueError(f"the matrix is non-binary, over GF({field_size[1].decode()})")
    text = re.sub(rb"\n\s*\n", b"\n", text.lstrip())
    try:
        rows, columns, entries, layout, *_ = mminfo(io.BytesIO(text))
        matrices.check_size(rows, columns, entries if layout == "coordinate" else 0)
        if entries > len(text):
            raise ValueError(f"the header gives {entries} entries, in {len(text)} bytes")
        values = mmread(io.BytesIO(text))
    except Exception as error:  # SciPy's releases raise different kinds.
        raise ValueError(f"the MatrixMarket file cannot be read: {error}") from None
    return matrices.checked(values)


def _read_numbers(text: bytes, name: str, hints: Hints, cells: shift_cells.Cells) -> Source:
    head = Table.read(text, name, 3)
    if head.count == 0:
        raise ValueError("the matrix is empty")

    form = hints.format or _implied_by(hints) or ("qc" if cells.changed else None)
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
        and shift_tables.has_header(head)
        and head.lengths[1] != 3
    ):
        columns, rows, z = shift_tables.header_of(head)
        matrices.check_size(rows * z, columns * z)
    matrices.check_size(1, head.lengths.max())
    plain_lines.refuse_damaged_first_row(text, head)
    plain_lines.refuse_shift_before_place(text, head)
    table = _whole_table(text, name, head)
    form = form or _detect(table)
    hints.refuse_all_but(f"the format {form}", "format", "transpose", *_OWN_HINTS.get(form, ()))
    if form in ("qc", "entries", "dense"):
        plain_lines.refuse_empty_cells(text, table)
    if form == "dec":
        return Source(index_lists.read_dec(table))
    if form in ("qc", "entries"):
        found = shift_tables.read(table, hints, cells.groups)
    else:
        found = Source(_read_dense(table)) if form == "dense" else _read_lists(table, hints)
    return found._replace(guessed_format="" if hints.format or hints.columns else form)


def _whole_table(text: bytes, name: str, head: Table) -> Table:
    """A line may stand for a row or a column, and a short one for a single one."""
    most = _native.max_ones + 2 if head.lengths.max() <= 3 else _MOST_LINES
    table = Table.read(text, name, most)
    if table.count == most:
        matrices.check_size(table.count, 1)
    return table


def _read_lists(table: Table, hints: Hints) -> Source:
    if hints.format in (None, "pairs") and (h := pairs.read(table, hints)) is not None:
        return Source(h)
    if hints.format is None and hints.index_base is None:
        index_lists.refuse_triples(table)
        shift_tables.read_entries(table, hints)  # Without z it can only refuse.
    sparse_use = hints.format is None and addresses.are_likely(table)
    if hints.format == "addresses" or (sparse_use and hints.columns is not None):
        return Source(addresses.read(table, hints), info_positions="first")
    if sparse_use:
        matrices.check_size(1, table.numbers.max())
        raise ValueError(
            f"read as lists of indices, most columns are unused. {addresses.ADVICE}. If it is a "
            "table of circulant shifts, give their size as the option z"
        )
    return Source(index_lists.read_rows(table, hints))


def _implied_by(hints: Hints) -> str | None:
    if hints.z is not None or hints.labels is not None:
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
    table = _whole_table(text, name, head)
    if not short:
        return Source(index_lists.read_dec(table)) if table.count <= rows + 5 else None
    try:
        return _read_lists(table, Hints())
    except ValueError:
        if (table.lengths[1:] == 2).all() and table.count > 4:
            raise
        return None


def _detect(table: Table) -> str:
    """Under three numbers, only 0 and 1 are bits: as shifts they would make a useless code."""
    body = _without_labels(table)
    if body.only_bits() and body.lengths.max() > 1:
        return "dense"
    return "qc" if shift_tables.is_headed(table) else "rows"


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
        return table.without_first_column()
    return table


def _is_numbering(numbers: list[int]) -> bool:
    """0 and 1 alone are bits."""
    return max(numbers) > 1 and counts_up(numbers)


def _read_dense(table: Table) -> matrices.Matrix:
    return matrices.checked(_without_labels(table).grid())
