# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a matrix file by its content, within the limits."""

import bz2
import gzip
import lzma
import os
import re
import zlib
from pathlib import Path
from typing import Any, BinaryIO

import charset_normalizer

from ... import _native
from ...output.text import printable
from .. import matrices
from . import binary_formats, text_formats
from .reading_options import Hints

_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ\0": lzma}
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]
_DASHES = "\N{MINUS SIGN}\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{FIGURE DASH}\N{EN DASH}\N{EM DASH}"
_PIECE = 1 << 20


def read_file(path: Path, hints: Hints) -> matrices.Source:
    name = printable(path)
    with path.open("rb") as file:
        try:
            data = _contents(file)
            if (stored := binary_formats.read(data, hints)) is not None:
                kind, values = stored
                named = ["variable"] if kind in (".npz", ".mat") else []
                found = text_formats.from_array(values, hints, f"a {kind} file", *named)
            else:
                found = text_formats.read(_as_utf8(data), name, hints)
            return _orient(found, hints.transpose)
        except ValueError as error:
            has_path = str(error).startswith(name)
            raise ValueError(error if has_path else f"{name}: {error}") from None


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
    found = charset_normalizer.from_bytes(data, cp_isolation=_ENCODINGS).best()
    if found is None or "\0" in (text := str(found)):
        raise ValueError("the file is neither text nor .npy, .npz, .pchk or a .mat from -v6 or -v7")
    if not text.isascii():
        text = re.sub("[\N{NO-BREAK SPACE}\N{ZERO WIDTH NO-BREAK SPACE}]", " ", text)
        text = re.sub(f"[{_DASHES}]", "-", text)
    return text.encode().replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _orient(found: matrices.Source, transpose: bool | None) -> matrices.Source:
    """More rows than columns mean a transposed H, or many redundant checks."""
    rows, columns = found.h.shape
    if transpose is None and rows > columns:
        k = _native.dimension(matrices.to_graph(found.h))
        if k > 0:
            raise ValueError(
                f"the matrix has {rows} rows for {columns} columns, and as written K = {k}. Give "
                "transpose=False if its rows are redundant checks, or transpose=True if it is "
                "stored transposed"
            )
        transpose = True
    if transpose and len(found.punctured):
        raise ValueError("a matrix with a puncturing line cannot be transposed")
    return found._replace(h=found.h.T.tocsr()) if transpose else found
