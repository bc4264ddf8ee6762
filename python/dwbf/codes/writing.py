# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes H in the formats that other programs read."""

import io
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..output.storage import atomic_write
from .matrices import Matrix, to_graph
from .readers.binary_formats import PCHK_MAGIC, check_bytes


def _text(lines: Iterable[Iterable[Any]], separator: str = " ") -> bytes:
    return "".join(separator.join(map(str, line)) + "\n" for line in lines).encode()


def _lists(h: Matrix, width: int = 0) -> list[list[int]]:
    """Each row's columns from 1, padded with zeros."""
    rows = np.split(h.indices + 1, h.indptr[1:-1])
    return [row.tolist() + [0] * (width - len(row)) for row in rows]


def _alist(h: Matrix) -> bytes:
    sides = h.T.tocsr(), h
    weights = [side.getnnz(axis=1).tolist() for side in sides]
    greatest = [max(w) for w in weights]
    check_bytes(2 * (greatest[0] * h.shape[1] + greatest[1] * h.shape[0]))
    lists = _lists(sides[0], greatest[0]) + _lists(sides[1], greatest[1])
    return _text([h.shape[::-1], greatest, *weights, *lists])


def _rows(h: Matrix) -> bytes:
    if 0 in h.getnnz(axis=0) or 0 in h.getnnz(axis=1):
        raise ValueError("lists of rows cannot hold an empty row or column; write an alist")
    return _text(_lists(h))


def _array(h: Matrix, bytes_per_entry: int) -> np.ndarray:
    check_bytes(bytes_per_entry * h.shape[0] * h.shape[1])
    return h.toarray()


def _shifts(h: Matrix, sent: Any = None) -> bytes:
    z = to_graph(h).circulant_size()
    if z:
        entries = h.tocoo()
        blocks = entries.row // z, entries.col // z
        shifts = np.full((h.shape[0] // z, h.shape[1] // z), -1)
        shifts[blocks] = steps = (entries.col - entries.row) % z
        if np.array_equal(shifts[blocks], steps) and h.nnz == z * np.count_nonzero(shifts >= 0):
            return _text(
                [(*shifts.shape[::-1], z), *shifts.tolist(), *([] if sent is None else [sent])]
            )
    raise ValueError("the matrix is no grid of shifted identities, so it has no shift table")


def _pchk(h: Matrix) -> bytes:
    rows = np.flatnonzero(h.getnnz(axis=1))
    body = np.insert(h.indices + 1, h.indptr[rows], -rows - 1)
    return np.concatenate([[PCHK_MAGIC, *h.shape], body, [0]]).astype("<i4").tobytes()


def _saved(save: Callable[..., Any], value: Any, **options: Any) -> bytes:
    file = io.BytesIO()
    save(file, value, **options)
    return file.getvalue()


def _mtx(h: Matrix) -> bytes:
    from scipy.io import mmwrite

    return _saved(mmwrite, h.astype(int), symmetry="general")


def _mat(h: Matrix) -> bytes:
    from scipy.io import savemat

    return _saved(savemat, {"H": h.astype(float)}, do_compression=True)


WRITERS: dict[str, Callable[[Matrix], bytes]] = {
    "alist": _alist,
    "qc": _shifts,
    "dense": lambda h: _text(_array(h, 2).tolist()),
    "csv": lambda h: _text(_array(h, 2).tolist(), ","),
    "rows": _rows,
    "mtx": _mtx,
    "npz": lambda h: _saved(sparse.save_npz, h),
    "npy": lambda h: _saved(np.save, _array(h, 1)),
    "mat": _mat,
    "pchk": _pchk,
}


def _sent_blocks(h: Matrix, punctured: Any) -> list[int] | None:
    """A shift table's puncturing line, if whole blocks are punctured."""
    z = to_graph(h).circulant_size() or 1
    sent = ~np.isin(np.arange(h.shape[1]), punctured).reshape(-1, z)
    return sent[:, 0].astype(int).tolist() if np.all(sent == sent[:, :1]) else None


def write_matrix(
    h: Matrix, path: str | os.PathLike[str], form: str | None = None, punctured: Any = ()
) -> tuple[str, bool]:
    """Returns the format, by default the extension's, and whether it holds the puncturing."""
    extension = Path(path).suffix[1:].lower()
    form = form or {"": "alist", "txt": "dense"}.get(extension, extension)
    if form not in WRITERS:
        raise ValueError(f"unknown format {form!r}; choose from {', '.join(WRITERS)}")
    sent = _sent_blocks(h, punctured) if form == "qc" and len(punctured) else None
    data = WRITERS[form](h) if sent is None else _shifts(h, sent)
    with atomic_write(path) as file:
        file.write(data)
    return form, sent is not None
