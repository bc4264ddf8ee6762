# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy, SciPy, MATLAB and Neal's files. Sizes are checked before anything is allocated."""

import io
import math
import struct
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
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
        b"\x93NUMPY": (".npy", lambda: _read_npy(data)),
        b"PK\3\4": (".npz", lambda: _read_npz(data, hints.variable)),
        b"MATLAB 5.0 MAT-file": (".mat", lambda: _read_mat(data, hints.variable)),
        struct.pack("<i", PCHK_MAGIC): (".pchk", lambda: _read_pchk(data)),
    }
    for magic, (kind, reader) in readers.items():
        if not data.startswith(magic):
            continue
        try:
            return kind, reader()
        except (ValueError, MemoryError):
            raise
        except Exception as error:  # The libraries raise a dozen kinds on damaged input.
            raise ValueError(f"the {kind} file is damaged: {error}") from None
    return None


def _read_npy(data: bytes) -> np.ndarray:
    file = io.BytesIO(data)
    layout = np.lib.format
    major, _ = layout.read_magic(file)
    shape, _, dtype = (
        layout.read_array_header_1_0 if major == 1 else layout.read_array_header_2_0
    )(file)
    if dtype.hasobject:
        raise ValueError("the array holds pickled objects, which are never loaded")
    if len(shape) == 2 and min(shape) > 0:
        matrices.check_size(*shape)
    if math.prod(shape) * max(dtype.itemsize, 1) > len(data) - file.tell():
        raise ValueError(f"the header gives the shape {shape}, but the file ends before that")
    return np.load(io.BytesIO(data), allow_pickle=False)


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
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [m for m in archive.infolist() if m.filename.endswith(".npy")]
        if not members:
            raise ValueError("this archive holds no NumPy array; unpack it, or save a sheet as CSV")
        check_bytes(sum(member.file_size for member in members))
        arrays = {}
        for member in members:
            with archive.open(member) as file:
                arrays[member.filename[:-4]] = _read_npy(file.read(member.file_size))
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
    from scipy.io import whosmat

    check_bytes(_unpacked_mat_size(data))
    shapes = {name: shape for name, shape, _ in whosmat(io.BytesIO(data))}
    name = choose_variable(shapes, variable)
    if len(shapes[name]) == 2:
        matrices.check_size(*shapes[name])
    # SciPy's reader can crash on a damaged file, so it gets a process of its own.
    script = Path(__file__).with_name("mat_to_npz.py")
    child = subprocess.run([sys.executable, script, name], input=data, capture_output=True)
    if child.returncode != 0:
        cause = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ValueError(f"the variable {name!r} cannot be read: {cause or 'the file is damaged'}")
    return _read_npz(child.stdout, "dense")


def _unpacked_mat_size(data: bytes) -> int:
    compressed = 15
    tag = struct.Struct("<II" if data[126:128] == b"IM" else ">II")
    total = 0
    position = 128
    while position + tag.size <= len(data):
        kind, size = tag.unpack_from(data, position)
        position += tag.size
        if kind == compressed:
            start = zlib.decompressobj().decompress(data[position : position + 1024], tag.size)
            total += tag.unpack(start)[1]
        position += size
    return total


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
