# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes of CCSDS 131.0-B, for telemetry, and of 231.0-B, for telecommand."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..constructions import algebraic
from ..matrices import Source, Transmission
from .entries import Entry, from_rows_of_blocks, systematic, table

_C2_BLOCK = 511
_C2_FILL = 18
# H leaves each of its two parity blocks free to be complemented. The standard's generator
# (7.3.4) settles that so that all bits of these blocks add up to zero.
_C2_EVEN_BLOCKS = ((5, 6, 8, 9, 10, 13, 14), (4, 5, 7, 9, 10, 11, 12, 13, 15))


def _ar4ja_code(n: int, k: int) -> Source:
    """7.4.2. Each permutation is four circulants of a quarter of the size."""
    size = (n - k) // 2
    tables = table("ccsds")
    theta, phi = [0, *tables["theta"]], [[0, *row] for row in tables["phi"][str(size)]]
    unused = 11 - (n // size + 1)
    rows = [
        [
            (4 * (column - unused) + (theta[p] + j) % 4, phi[j][p])
            for column, p in row
            if column >= unused
        ]
        for row in tables["ar4ja"]
        for j in range(4)
    ]
    return systematic(from_rows_of_blocks(rows, size // 4), punctured=range(n, n + size))


def ar4ja() -> Iterator[Entry]:
    for k in (1024, 4096, 16384):
        for parts in (1, 2, 4):
            n = k + k // parts
            yield Entry(f"ar4ja-{n}-{k}", n, k, f"{parts}/{parts + 1}", partial(_ar4ja_code, n, k))


def _c2_as_sent() -> Source:
    """7.3.5: 18 zeros before the information are left out, and two zeros follow the parity."""
    checks = [
        (np.array(blocks)[:, None] * _C2_BLOCK + np.arange(_C2_BLOCK)).ravel().tolist()
        for blocks in _C2_EVEN_BLOCKS
    ]
    sent = Transmission(shortened=range(_C2_FILL), padding=2, encoder_checks=checks)
    return Source(algebraic.ccsds_c2(), (), range(14 * _C2_BLOCK), sent)


def _telecommand_code(name: str, n: int) -> Source:
    return systematic(from_rows_of_blocks(table("ccsds")["telecommand"][name], n // 8))


def others() -> Iterator[Entry]:
    for n in (128, 256, 512):
        name = f"ccsds-tc-{n}-{n // 2}"
        yield Entry(name, n, n // 2, "1/2", partial(_telecommand_code, name, n))
    yield Entry("ccsds-8160-7136", 8160, 7136, "7/8", _c2_as_sent)
    yield Entry(
        "ccsds-8176-7156",
        8176,
        7156,
        "7/8",
        lambda: Source(algebraic.ccsds_c2(), info_positions="first"),
    )
