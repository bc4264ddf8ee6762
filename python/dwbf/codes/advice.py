# SPDX-License-Identifier: GPL-3.0-or-later
"""What a user is told about a matrix that was loaded."""

import re
from collections.abc import Iterator

import numpy as np

from .. import _native
from . import catalogue, matrices
from .code import Code

_LEAST_RATE = 0.05
_GREATEST_RATE = 0.97


def _ends_in_staircase(h: matrices.Matrix) -> bool:
    """Of bits, as in DVB, or of blocks, as in Wi-Fi: columns that join a row to the next."""
    rows, columns = h.shape
    parity = h[:, max(columns - rows, 0) :].tocsc()
    pairs = np.flatnonzero(np.diff(parity.indptr) == 2)
    upper, lower = (parity.indices[parity.indptr[pairs] + i] for i in (0, 1))
    on_diagonal = (upper == pairs) | (lower == pairs)
    same_step = np.bincount((lower - upper)[on_diagonal], minlength=1).max()
    return bool(rows > 3 and same_step >= 0.7 * rows)


def on_positions(code: Code, h: matrices.Matrix) -> Iterator[str]:
    """Frames of a standard decode with other positions too, but to the wrong bits."""
    is_first = np.array_equal(code.source_columns[code.info_positions], np.arange(code.k))
    if is_first or h.shape[1] > _native.gnuradio_rule_columns:  # The default is then "first".
        return
    standard = catalogue.standard_of(h)
    if standard is not None or _ends_in_staircase(h):
        what = f"is the matrix of {standard}" if standard else "ends in a staircase"
        yield (
            f"{what}, and its information bits can lie in two places. If the sender is gr-fec's "
            'ldpc_encoder, the default is right, and info_positions="gnuradio" ends this warning. '
            f"If the sender puts them in the first {code.k} bits, as the standards do, give "
            'info_positions="first" (--info-positions first)'
        )


def on_matrix(h: matrices.Matrix) -> Iterator[str]:
    if matrices.looks_like_generator(h):
        yield (
            "looks like a generator matrix: it is dense or has the form [I P]. "
            "It is used as the parity-check matrix H."
        )


def on_usefulness(code: Code, h: matrices.Matrix) -> Iterator[str]:
    """A net under all readers: a file that was misread rarely gives a usable code."""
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
    if not _LEAST_RATE <= code.k / columns <= _GREATEST_RATE:
        faults.append(f"a rate of {code.k / columns:.3f}")
    if faults:
        yield (
            f"is unlike a usable code: as read, it has {rows} rows and {columns} columns, with "
            f"{' and '.join(faults)}. If it was misread, give the option format"
        )
