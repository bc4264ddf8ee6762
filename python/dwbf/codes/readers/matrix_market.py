# SPDX-License-Identifier: GPL-3.0-or-later
"""MatrixMarket files.

SciPy's reader differs between releases in what it does with a short or damaged file, and takes
none of the separators that a spreadsheet leaves, so the entries come from our own number reader.
"""

import re

import numpy as np
from scipy import sparse

from .. import matrices
from .number_table import Table


def read(text: bytes, name: str, banner_start: int) -> matrices.Matrix:
    banner = re.findall(
        r"[a-z-]+", text[banner_start:][:200].splitlines()[0].decode("latin-1").lower()
    )
    layout, field, symmetry = (*banner[2:], "", "", "")[:3]
    if (
        layout not in ("coordinate", "array")
        or field not in ("integer", "unsigned-integer", "real", "pattern")
        or symmetry not in ("general", "symmetric")
        or (layout, symmetry) == ("array", "symmetric")
    ):
        raise ValueError(
            f"a MatrixMarket file of the kind {' '.join(banner[1:])!r} is not supported"
        )
    if field_size := re.search(rb"(?im)^%\s*field:\s*GF\((?!2\))([\d^]+)\)", text[:4096]):
        raise ValueError(f"the matrix is non-binary, over GF({field_size[1].decode()})")

    sizes = Table.read(text, name, 1).grid(3 if layout == "coordinate" else 2)[0].tolist()
    matrices.check_size(*sizes)
    rows, columns = sizes[:2]
    count = sizes[2] if layout == "coordinate" else rows * columns
    if count > len(text):
        raise ValueError(f"the header gives {count} entries, but the file has {len(text)} bytes")
    body = Table.read(text, name, count + 2).lines(1)
    if body.count != count:
        found = "more" if body.count > count else body.count
        raise ValueError(f"the header gives {count} entries, but {found} follow")
    if layout == "array":
        return matrices.checked(body.grid(1).reshape(columns, rows).T)

    entries = body.grid(2 if field == "pattern" else 3)
    places = entries[:, :2] - 1
    for line in np.flatnonzero(((places < 0) | (places >= (rows, columns))).any(axis=1))[:1]:
        raise ValueError(
            f"line {body.line_numbers[line]} lies outside the {rows} x {columns} matrix"
        )
    values = np.ones(count, np.int32) if field == "pattern" else entries[:, 2]
    h = sparse.coo_matrix((values, tuple(places.T)), (rows, columns))
    if symmetry == "symmetric":
        if rows != columns:
            raise ValueError(f"a {rows} x {columns} matrix cannot be symmetric")
        h = h + (sparse.tril(h, -1) + sparse.triu(h, 1)).T
    return matrices.checked(h)
