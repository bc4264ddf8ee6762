# SPDX-License-Identifier: GPL-3.0-or-later
"""`dwbf.code`: from whatever a user has to a Code."""

import functools
import os
from pathlib import Path
from typing import Any

from .. import _native
from . import catalogue, doubts, matrices, names
from .code import Code
from .readers import text_formats
from .readers.files import read_file
from .readers.reading_options import Hints


class UnknownCodeError(FileNotFoundError, ValueError):
    """Text that is neither a file's path nor a built-in name."""


def code(
    source: Any,
    *,
    info_positions: Any = None,
    puncture: Any = None,
    shorten: Any = None,
    format: str | None = None,
    transpose: bool | None = None,
    z: int | None = None,
    variable: str | None = None,
    index_base: int | None = None,
    columns: int | None = None,
    labels: str | None = None,
) -> Code:
    """Makes a Code.

    source: a built-in name, a file's path, an array of bits or shifts, a sparse matrix, or a Code
    info_positions: where the information bits lie: "gnuradio", "first", "last" or a list of
        columns. A loaded matrix that suits two conventions needs it before it can encode or decode.
    puncture: columns that are computed but not sent
    shorten: columns that are always zero and not sent
    format: how to read a text file, if its content leaves that open; docs/codes.md has the names
    transpose: whether the file holds H transposed, or H as it is
    z: the circulant size, for a table of shifts without a header
    variable: which matrix to take from a file that has several
    index_base: whether lists of indices count from 0 or from 1
    columns: N, for lists of indices or DVB's addresses
    labels: which of a shift table's first "row" and "column" hold labels; or "both", or "none"
    """
    hints = Hints(format, transpose, z, variable, index_base, columns, labels)
    as_it_is = info_positions is None and puncture is None and shorten is None
    shortened: Any = ()
    loaded, doubt = False, ""

    if isinstance(source, Code):
        hints.refuse_all_but("a code")
        if as_it_is:
            return source
        found, shortened, name = source._source, source._shortened, source.name
        doubt = source._doubt
    elif isinstance(source, str) and names.is_name(source):
        hints.refuse_all_but("a built-in name")
        built_in = _built_in(source.lower())
        return code(built_in, info_positions=info_positions, puncture=puncture, shorten=shorten)
    else:
        found, name = _load(source, hints)
        loaded = True
        if transpose is None:
            doubts.refuse_generator(found.h, name)

    if info_positions is not None:
        found, doubt = found._replace(info_positions=info_positions), ""
    if puncture is not None:
        found = found._replace(punctured=puncture)
    made = Code(found, shortened if shorten is None else shorten, name, doubt)
    if loaded and found.guessed_format:
        doubts.refuse_unusable(made, found.h, found.guessed_format)
    if loaded and info_positions is None and found.info_positions == "auto":
        made._doubt = doubts.on_positions(made, found.h)
    return made


def with_positions(source: Any) -> Code:
    """For whatever takes or gives information bits."""
    made = code(source)
    if made._doubt:
        raise ValueError(made._doubt)
    return made


def with_any_positions(source: Any) -> Code:
    """For whatever is at both ends itself, or has no use for the positions."""
    made = code(source)
    return Code(made._source, made._shortened, made.name, "") if made._doubt else made


@functools.lru_cache(maxsize=8)
def _built_in(name: str) -> Code:
    return Code(names.build(name), (), name, "")


def _load(source: Any, hints: Hints) -> tuple[matrices.Source, str]:
    if not isinstance(source, str | bytes | os.PathLike):
        if isinstance(source, _native.Encoder | _native.Decoder):
            raise ValueError(
                f"{'an encoder' if isinstance(source, _native.Encoder) else 'a decoder'} was given "
                "where a code is needed: a dwbf.code, or in GRC the ID of a Code block"
            )
        if source is None or isinstance(source, int | float):
            raise ValueError(f"a code is a name, a path or a matrix, not {source!r}")
        h = text_formats.from_array(source, hints, "an array").h
        return matrices.Source(h.T.tocsr() if hints.transpose else h), "the matrix"
    text = os.fsdecode(source)
    path = Path(text).expanduser()
    # A rate such as 1/2 makes a name look like a path.
    if isinstance(source, str) and not (text and path.exists()):
        near = "" if path.name != text and path.parent.exists() else catalogue.advice_on(text)
        if near or not text or path.name == text:
            raise UnknownCodeError(
                f"{text!r} is neither a file nor a built-in code; "
                + (near or f"the names are {names.SUMMARY}")
            )
    return read_file(path, hints), path.name
