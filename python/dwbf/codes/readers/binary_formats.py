# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy, SciPy, MATLAB and Neal's files. Sizes are checked before anything is allocated."""

import io
import math
import multiprocessing
import struct
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from scipy import sparse

from ... import _native
from .. import matrices
from .reading_options import Hints

PCHK_MAGIC = 0x5080
_UNREADABLE = {
    b"MATLAB 7.3": "a MATLAB 7.3 file is not supported; save it with -v7",
    b"\x89HDF": "an HDF5 file is not supported; in MATLAB or Octave, save it with -v7",
    b"\x47\x50\0\0": "this is a generator in Neal's format; give the .pchk file",
    **{bytes([0x80, v]): "a pickle is never loaded, since it can run code" for v in range(2, 6)},
}


def check_bytes(size: int) -> None:
    if size > _native.max_file_bytes:
        raise ValueError(
            f"the content is larger than the limit of {_native.max_file_bytes >> 20} MB"
        )


def read(data: bytes, hints: Hints) -> tuple[str, Any] | None:
    """The kind of file and its array or sparse matrix. None if it is in none of these formats."""
    for magic, reason in _UNREADABLE.items():
        if data.startswith(magic):
            raise ValueError(reason)
    readers: dict[bytes, tuple[str, Callable[[], Any]]] = {
        b"\x93NUMPY": (".npy", lambda: np.load(io.BytesIO(data))),
        b"PK\3\4": (".npz", lambda: _read_npz(data, hints.variable)),
        b"MATLAB 5.0 MAT-file": (".mat", lambda: _read_mat(data, hints.variable)),
        struct.pack("<i", PCHK_MAGIC): (".pchk", lambda: _read_pchk(data)),
    }
    for magic, (kind, reader) in readers.items():
        if not data.startswith(magic):
            continue
        try:
            return kind, reader()
        except ValueError:
            raise
        except Exception as error:  # The libraries raise a dozen kinds on damaged input.
            raise ValueError(f"the {kind} file is damaged: {error}") from None
    return None


def choose_variable(shapes: dict[str, tuple[int, ...]], variable: str | None) -> str:
    if variable is not None:
        if variable not in shapes:
            raise ValueError(f"there is no variable {variable!r}, only {list(shapes)}")
        return variable
    candidates = [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
    for choice in (candidates, [name for name in candidates if name.upper() == "H"]):
        if len(choice) == 1:
            return choice[0]
    if not candidates:
        raise ValueError("the file holds no matrix")
    raise ValueError(f"the file holds the matrices {candidates}; name one as the option variable")


def read_arrays(data: bytes) -> dict[str, np.ndarray]:
    """The arrays of an .npz file."""
    with np.load(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.zip.infolist()))
        arrays = {name: x for name, x in archive.items() if isinstance(x, np.ndarray)}
    if not arrays:
        raise ValueError("this archive holds no NumPy array; unpack it, or save a sheet as CSV")
    return arrays


def _read_npz(data: bytes, variable: str | None) -> Any:
    arrays = read_arrays(data)
    if not {"format", "shape", "data"} <= arrays.keys():
        return arrays[
            choose_variable({name: array.shape for name, array in arrays.items()}, variable)
        ]
    rows, columns = arrays["shape"]
    matrices.check_size(rows, columns, arrays["data"].size)
    h = sparse.load_npz(io.BytesIO(data))
    if hasattr(h, "check_format"):  # SciPy's compiled code trusts the indices.
        h.check_format(full_check=True)
    return h


def _read_mat(data: bytes, variable: str | None) -> Any:
    # SciPy's reader can crash on a damaged file, so it gets a process of its own.
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(_variable_in_mat, data, variable).result()


def _variable_in_mat(data: bytes, variable: str | None) -> Any:
    from scipy.io import loadmat, whosmat

    listed = {name: (shape, kind) for name, shape, kind in whosmat(io.BytesIO(data))}
    name = choose_variable({name: shape for name, (shape, _) in listed.items()}, variable)
    shape, kind = listed[name]
    check_bytes(sum(shape) if kind == "sparse" else math.prod(shape))
    value = loadmat(io.BytesIO(data), variable_names=[name])[name]
    if sparse.issparse(value):
        value.tocsc().check_format(full_check=True)
    return value


def _read_pchk(data: bytes) -> matrices.Matrix:
    """32-bit words: magic, rows, columns, then -row before each row's columns, and a last 0."""
    words = np.frombuffer(data, "<i4", len(data) // 4)
    if len(words) >= 3:
        matrices.check_size(words[1], words[2], max(len(words) - 4 - int(words[1]), 0))
    body = words[3:-1].astype(np.int64)
    if len(words) < 5 or len(data) % 4 or words[-1] != 0 or body[0] >= 0 or not body.all():
        raise ValueError("the .pchk file is truncated or damaged")
    shape = int(words[1]), int(words[2])
    if -body.min() > shape[0] or body.max() > shape[1]:
        raise ValueError(f"an entry lies outside the {shape[0]} x {shape[1]} matrix")
    rows = -body[body < 0][np.cumsum(body < 0) - 1]
    return matrices.from_indices(rows[body > 0] - 1, body[body > 0] - 1, shape)
