# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's .npy files."""

import io
import math
from collections.abc import Iterator
from tokenize import TokenError

import numpy as np

from .layouts import Layout
from .streams import Stream

_SAMPLED_BYTES = 1 << 14
_HEADER_BYTES = 1 << 16


def layout(stream: Stream, kind: str | None) -> Layout | None:
    """`kind` may say that whole numbers are bits."""
    npy = np.lib.format
    if stream.peek(len(npy.MAGIC_PREFIX)) != npy.MAGIC_PREFIX:
        return None
    is_first = stream.read_fully(npy.MAGIC_LEN)[-2:-1] == b"\1"
    length = stream.read_fully(2 if is_first else 4)
    text = stream.read_fully(min(int.from_bytes(length, "little"), _HEADER_BYTES))
    try:
        read = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
        shape, by_columns, whole = read(io.BytesIO(length + text))
    except (ValueError, SyntaxError, TokenError) as error:
        raise ValueError(f"{stream.name} has a damaged .npy header: {error}") from None
    if whole.kind not in "fcibu" or (whole.kind == "u" and whole.itemsize > 1):
        raise ValueError(f"{stream.name} holds {whole}; save floats, signed numbers or bits")

    dtype = np.zeros(0, whole).real.dtype
    found = Layout(_kind(stream, dtype, kind), dtype, whole.kind == "c", shape=shape)
    if by_columns and sum(size > 1 for size in shape) > 1:
        if stream.size is None:
            raise ValueError("an array in Fortran's order cannot come through a pipe")
        if not 0 < math.prod(shape) * whole.itemsize <= stream.size - stream.place:
            raise ValueError(f"{stream.name} is too short for the shape {shape} in its header")
        array = np.memmap(stream.file, whole, "r", stream.place, shape, "F")
        found.items = lambda count: _by_rows(array, count, stream)
    return found


def _kind(stream: Stream, dtype: np.dtype, given: str | None) -> str:
    if given == "bits" and dtype.kind == "u":
        return given
    own = f"{dtype.kind}{8 * dtype.itemsize}"
    if dtype.kind == "f" or given == own:
        return own
    raw = stream.peek(_SAMPLED_BYTES)
    seen = {*np.frombuffer(raw, dtype, len(raw) // dtype.itemsize).tolist()}
    return "unpacked" if given == "unpacked" or dtype.kind == "b" or seen == {0, 1} else own


def _by_rows(array: np.ndarray, count: int, stream: Stream) -> Iterator[np.ndarray]:
    rows = max(count // array[0].size, 1)
    for first in range(0, len(array), rows):
        if stream.is_ending():
            return
        items = np.ascontiguousarray(array[first : first + rows]).ravel()
        stream.place += items.nbytes
        yield items.view(items.real.dtype)
