# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a matrix file by its content, within the limits."""

import bz2
import codecs
import gzip
import lzma
import os
import re
import warnings
import zlib
from pathlib import Path
from typing import Any, BinaryIO

from ... import _native
from .. import matrices
from . import binary_formats, text_formats
from .reading_options import Hints

_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ\0": lzma}
# UTF-32's little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DASHES = "\N{MINUS SIGN}\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{FIGURE DASH}\N{EN DASH}\N{EM DASH}"
_PIECE = 1 << 20


def read_file(path: Path, hints: Hints) -> matrices.Source:
    with path.open("rb") as file:
        try:
            data = _contents(file)
            if (stored := binary_formats.read(data, hints)) is not None:
                kind, values = stored
                named = ["variable"] if kind in (".npz", ".mat") else []
                found = text_formats.from_array(values, hints, f"a {kind} file", *named)
            else:
                found = text_formats.read(_as_utf8(data), str(path), hints)
            return _orient(found, hints.transpose, path)
        except ValueError as error:
            has_path = str(error).startswith(str(path))
            raise ValueError(error if has_path else f"{path}: {error}") from None


def _contents(file: Any) -> bytes:
    binary_formats.check_bytes(os.fstat(file.fileno()).st_size)
    start = file.peek(8)
    for magic, library in _COMPRESSIONS.items():
        if not start.startswith(magic):
            continue
        try:
            if file.seekable():
                # A first pass keeps nothing, so too large a content is refused without memory.
                _read_within_limit(library.open(file), keep=False)
                file.seek(0)
            return _read_within_limit(library.open(file))
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise ValueError(f"the compressed data are damaged: {error}") from None
    return _read_within_limit(file)


def _read_within_limit(file: BinaryIO, keep: bool = True) -> bytes:
    pieces = []
    size = 0
    while piece := file.read(_PIECE):
        size += len(piece)
        binary_formats.check_bytes(size)
        if keep:
            pieces.append(piece)
    return b"".join(pieces)


def _as_utf8(data: bytes) -> bytes:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) >= 4 and data[:4].count(0) == 2:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise ValueError(f"the text is not valid {encoding.upper()}") from None
    if 0 in data:
        raise ValueError("the file is neither text nor .npy, .npz, .pchk or a .mat from -v6 or -v7")
    for space in "\N{NO-BREAK SPACE}\N{ZERO WIDTH NO-BREAK SPACE}":
        data = data.replace(space.encode(), b" ")
    if not data.isascii():
        data = re.sub(rb'(?<![^\s,;"])[\x96\x97]', b"-", data)  # Windows' own dashes.
        for dash in _DASHES:
            data = data.replace(dash.encode(), b"-")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _orient(found: matrices.Source, transpose: bool | None, path: Path) -> matrices.Source:
    """More rows than columns mean a transposed H, or many redundant checks."""
    rows, columns = found.h.shape
    if transpose is None and rows > columns:
        k = _native.dimension(matrices.to_graph(found.h))
        reading = f"has {rows} rows for {columns} columns, and as written K = {k}"
        if 5 * k >= columns:
            raise ValueError(
                f"the matrix {reading}. Give transpose=False if its rows are redundant checks, "
                "or transpose=True if it is stored transposed"
            )
        if k > 0:
            warnings.warn(
                f"{path} {reading}, so it is read transposed; the option transpose settles this",
                stacklevel=5,
            )
        transpose = True
    if transpose and len(found.punctured):
        raise ValueError("a matrix with a puncturing line cannot be transposed")
    return found._replace(h=found.h.T.tocsr()) if transpose else found
