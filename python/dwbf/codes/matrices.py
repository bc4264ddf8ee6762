# SPDX-License-Identifier: GPL-3.0-or-later
"""H as a checked scipy.sparse matrix, and its conversion to and from C++."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from .. import _native

Matrix: TypeAlias = sparse.csr_matrix
DVB_GROUP = 360


class Transmission(NamedTuple):
    """What a standard does between its matrix and the channel. A user's options add to it."""

    shortened: Sequence[int] = ()
    punctured: Sequence[int] = ()
    first_sent: int = 0
    repeated: int = 0
    padding: int = 0
    encoder_checks: Sequence[Sequence[int]] = ()


class Source(NamedTuple):
    """A matrix with what its file or its standard says about using it."""

    h: Matrix
    punctured: Sequence[int] = ()
    info_positions: Any = "auto"
    standard: Transmission = Transmission()
    guessed_format: str = ""
    """Of a text that does not state its own"""


def check_size(rows: int, columns: int, ones: int = 0) -> None:
    if min(rows, columns, ones) < 0:
        raise ValueError(f"the size {rows} x {columns} with {ones} ones is impossible")
    _native.check_matrix_size(*(min(int(x), 2**63) for x in (rows, columns, ones)))


def from_indices(rows: Any, columns: Any, shape: tuple[int, int]) -> Matrix:
    check_size(*shape, len(rows))
    return checked(sparse.coo_matrix((np.ones(len(rows), np.int32), (rows, columns)), shape))


def two_dimensional(values: Any) -> Any:
    if not sparse.issparse(values):
        try:
            values = np.asarray(values)
        except ValueError:
            raise ValueError("the matrix's rows differ in length") from None
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        raise ValueError(
            "a matrix must have two dimensions and real numbers, not the shape "
            f"{values.shape} and {values.dtype}"
        )
    return values


def checked(values: Any) -> Matrix:
    """An array or a sparse matrix of zeros and ones, as sorted uint8 rows."""
    values = two_dimensional(values)
    ones = values.nnz if sparse.issparse(values) else np.count_nonzero(values)
    check_size(values.shape[0], values.shape[1], ones)
    if sparse.issparse(values):
        entries = values.tocoo()
        rows, columns, data = entries.row, entries.col, entries.data
    else:
        rows, columns = np.nonzero(values)
        data = np.asarray(values[rows, columns])
    h = Matrix((data.astype(np.float64), (rows, columns)), values.shape)
    h.eliminate_zeros()
    h.sort_indices()
    for wrong in np.flatnonzero(h.data != 1)[:1]:
        row = np.searchsorted(h.indptr, wrong, "right") - 1
        raise ValueError(
            f"the entry in row {row + 1}, column {h.indices[wrong] + 1} (counted from 1) is "
            f"{h.data[wrong]:g}; a non-binary matrix is not supported. If it is a table of "
            "circulant shifts, give their size as the option z"
        )
    return h.astype(np.uint8)


def from_circulants(blocks: Any, shifts: Any, grid: tuple[int, int], z: int) -> Matrix:
    """Row i of the circulant at (block row, block column) has a one at (i + shift) mod z."""
    block_rows, block_columns = (np.asarray(x, np.int64)[:, None] for x in blocks)
    check_size(grid[0] * z, grid[1] * z, len(shifts) * z)
    steps = np.arange(z)
    columns = block_columns * z + (np.asarray(shifts, np.int64)[:, None] + steps) % z
    rows = block_rows * z + steps
    return from_indices(rows.ravel(), columns.ravel(), (grid[0] * z, grid[1] * z))


def from_addresses(lines: Sequence[Sequence[int]], n: int) -> Matrix:
    """DVB's form, which lib/code/address_table.h describes."""
    return from_graph(_native.from_address_table(lines, n))


def to_graph(h: Matrix) -> Any:
    return _native.Graph(h.shape[1], h.indptr.astype(np.uint32), h.indices.astype(np.uint32))


def from_graph(graph: Any) -> Matrix:
    starts, bits = graph.row_starts.astype(np.int32), graph.row_bits.astype(np.int32)
    return Matrix((np.ones(len(bits), np.uint8), bits, starts), (len(starts) - 1, graph.bits))


def looks_like_generator(h: Matrix) -> bool:
    """G is usually [I P] with a dense P. H of an LDPC code is sparse, or has no identity first."""
    rows, columns = h.shape
    if not 1 < rows < columns:
        return False
    left = h[:, :rows]
    if left.nnz == rows and left.diagonal().all():
        return bool(h.nnz - rows > 0.2 * rows * (columns - rows))
    return bool(columns >= 64 and 2 * rows > columns and h.nnz > 0.2 * rows * columns)
