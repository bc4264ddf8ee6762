# SPDX-License-Identifier: GPL-3.0-or-later
"""What Octave's `save` writes as text: each variable under comments that describe it."""

import re

from scipy import sparse

from .. import matrices
from .binary_formats import choose_variable
from .number_table import Table

_VARIABLE = re.compile(rb'(?m)^"?# name:[ \t,;]*(\w+)[^\n]*\s+(?="?# type:)')


def read(text: bytes, name: str, variable: str | None) -> object | None:
    """A sparse matrix or an array. None if the text is not Octave's."""
    if not _VARIABLE.search(text[:4096]):
        return None
    _, *parts = _VARIABLE.split(text)
    bodies = {key.decode(): body for key, body in zip(parts[::2], parts[1::2], strict=True)}
    shapes = {key: _shape(body) for key, body in bodies.items()}
    chosen = choose_variable(shapes, variable)
    body, shape = bodies[chosen], shapes[chosen]
    if len(shape) != 2:
        raise ValueError(f"the variable {chosen!r} is no matrix")
    matrices.check_size(*shape)
    count = _stated(body, b"nnz")
    lines_before = text.count(b"\n", 0, text.index(body))
    table = Table.read(b"\n" * lines_before + body.replace(b"NaN", b"-1"), name, len(body))
    if b"ndims" in body[:200]:  # The sizes, then one value a line, column by column.
        return table.lines(1).grid(1).reshape(shape[::-1]).T
    expected = shape[0] if count is None else count
    if table.count != expected:
        raise ValueError(f"the header gives {expected} lines, but {table.count} follow")
    if count is None:
        return table.grid(shape[1])
    rows, columns, values = table.grid(3).T
    if min(rows.min(), columns.min()) < 1 or rows.max() > shape[0] or columns.max() > shape[1]:
        raise ValueError(f"an entry lies outside the {shape[0]} x {shape[1]} matrix")
    return sparse.coo_matrix((values, (rows - 1, columns - 1)), shape)


def _stated(body: bytes, field: bytes) -> int | None:
    found = re.search(rb"# " + field + rb":[ \t,;]*(\d+)", body[:400])
    return int(found[1]) if found else None


def _shape(body: bytes) -> tuple[int, ...]:
    if sizes := re.search(rb"# ndims: 2\s+(\d+) (\d+)", body[:200]):
        return int(sizes[1]), int(sizes[2])
    rows, columns = _stated(body, b"rows"), _stated(body, b"columns")
    return () if rows is None or columns is None else (rows, columns)
