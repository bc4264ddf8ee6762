# SPDX-License-Identifier: GPL-3.0-or-later
"""`dwbf.code`: from whatever a user has to a Code."""

import functools
import os
import warnings
from pathlib import Path
from typing import Any

from . import matrices, names
from .code import Code
from .files import read_file
from .hints import Hints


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
) -> Code:
    """A code from a built-in name, a path, a 2-D array of 0 and 1, a sparse matrix or a Code.

    info_positions: "gnuradio", "first", "last" or a list of columns
    puncture: columns that are computed but not sent
    shorten: columns that are always zero and not sent

    The others settle what a file leaves open; docs/codes.md describes them.
    """
    hints = Hints(format, transpose, z, variable, index_base, columns)
    as_it_is = info_positions is None and puncture is None and shorten is None
    shortened: Any = ()

    if isinstance(source, Code):
        hints.refuse_all_but("a code")
        if as_it_is:
            return source
        found, shortened, name = source._source, source._shortened, source.name
    elif isinstance(source, str) and names.is_name(source):
        hints.refuse_all_but("a built-in name")
        built_in = _built_in(source.lower())
        return code(built_in, info_positions=info_positions, puncture=puncture, shorten=shorten)
    else:
        found, name = _load(source, hints)
        if matrices.looks_like_generator(found.h):
            warnings.warn(
                f"{name} looks like a generator matrix: it is dense or has the form [I P]. "
                "It is used as the parity-check matrix H.",
                stacklevel=2,
            )

    if info_positions is not None:
        found = found._replace(info_positions=info_positions)
    if puncture is not None:
        found = found._replace(punctured=puncture)
    return Code(found, shortened if shorten is None else shorten, name)


@functools.lru_cache(maxsize=8)
def _built_in(name: str) -> Code:
    return Code(names.build(name), name=name)


def _load(source: Any, hints: Hints) -> tuple[matrices.Source, str]:
    if not isinstance(source, str | bytes | os.PathLike):
        if source is None or isinstance(source, int | float):
            raise ValueError(f"a code is a name, a path or a matrix, not {source!r}")
        hints.refuse_all_but("an array", "transpose")
        h = matrices.checked(source)
        return matrices.Source(h.T.tocsr() if hints.transpose else h), "the matrix"
    text = os.fsdecode(source)
    path = Path(text).expanduser()
    if isinstance(source, str) and (not text or (path.name == text and not path.exists())):
        raise UnknownCodeError(
            f"{text!r} is neither a file nor a built-in code; the names are {names.SUMMARY}"
        )
    return read_file(path, hints), path.name
