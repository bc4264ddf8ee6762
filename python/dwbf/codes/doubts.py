# SPDX-License-Identifier: GPL-3.0-or-later
"""What a matrix that was loaded leaves open, and only its user can settle."""

import re

import numpy as np

from .. import _native
from . import catalogue, matrices
from .code import Code

_LEAST_RATE = 0.05
_GREATEST_RATE = 0.97
_TRIANGULAR_SHARE = 0.6


def _ends_in_triangle(h: matrices.Matrix) -> bool:
    """Most last columns start in rows of their own, or end so. A staircase does both."""
    rows = h.shape[0]
    last = h[:, -int(np.ceil(_TRIANGULAR_SHARE * rows)) :].tocsc()
    if rows >= h.shape[1] or 0 in np.diff(last.indptr):
        return False
    ends = last.indices[last.indptr[:-1]], last.indices[last.indptr[1:] - 1]
    return any(len(np.unique(end)) == len(end) for end in ends)


def _parity_peels(h: matrices.Matrix) -> bool:
    """The last columns are triangular in some order of the rows."""
    parity = h[:, -h.shape[0] :].astype(np.int32)
    transposed, unknown = parity.T.tocsr(), np.ones(parity.shape[1], bool)
    while (ready := parity @ unknown == 1).any():
        unknown &= transposed @ ready == 0
    return not unknown.any()


def on_positions(code: Code, h: matrices.Matrix) -> str:
    """Frames decode with the wrong positions too, but to the wrong bits. Empty if all is clear."""
    choose = "Give info_positions (--info-positions) as"
    if h.shape[1] > _native.gnuradio_rule_columns:  # The default is then "first".
        if _ends_in_triangle(h) or not _ends_in_triangle(h[:, ::-1]):
            return ""
        return (
            f"{code.name} starts with a triangle, so its information bits can lie in two places. "
            f'{choose} "last" for a sender that puts the parity bits first, or as "first"'
        )
    places = np.sort(code.source_columns)[: code.k]
    if np.array_equal(code.source_columns[code.info_positions], places):
        return ""
    standard = catalogue.standard_of(h, code.k)
    if not (standard or _ends_in_triangle(h) or _parity_peels(h)):
        return ""
    what = f"is the matrix of {standard}" if standard else "has a triangular parity part"
    usual = 'give "first"' + (f", or name the code {standard}" if standard else "")
    return (
        f"{code.name} {what}, so its information bits can lie in two places. {choose} "
        '"gnuradio" if the sender is gr-fec\'s ldpc_encoder or gr-dwbf 1. If the sender puts them '
        f"in the first {code.k} bits, as the standards and MATLAB do, {usual}"
    )


def refuse_generator(h: matrices.Matrix, name: str) -> None:
    if matrices.looks_like_generator(h):
        raise ValueError(
            f"{name} looks like a generator matrix: it is dense or has the form [I P]. Give the "
            "parity-check matrix H. If this is H, say so with transpose=False (--no-transpose)"
        )


def refuse_unusable(code: Code, h: matrices.Matrix, form: str) -> None:
    """For a file whose format was guessed. One that was misread rarely gives a usable code."""
    rows, columns = h.shape
    weights = h.getnnz(axis=1)
    keys = catalogue.row_keys(h[weights > 0])
    counts = {
        "columns that no check uses": np.count_nonzero(h.getnnz(axis=0) == 0),
        "checks of a single bit": np.count_nonzero(weights == 1),
        "empty rows": np.count_nonzero(weights == 0),
        "repeated rows": len(keys) - len(np.unique(keys)),
    }
    faults = [
        f"{count} {what}" if count > 1 else "one " + re.sub(r"s\b", "", what, count=1)
        for what, count in counts.items()
        if count
    ]
    if not code._shortened and not _LEAST_RATE <= code.k / columns <= _GREATEST_RATE:
        faults.append(f"a rate of {code.k / columns:.3f}")
    if faults:
        raise ValueError(
            f"{code.name} is unlike a usable code: read as the format {form}, it has {rows} rows "
            f"and {columns} columns, with {' and '.join(faults)}. The option format names the "
            "right reading, or confirms this one"
        )
