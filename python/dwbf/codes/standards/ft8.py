# SPDX-License-Identifier: GPL-3.0-or-later
"""The code of FT8 and FT4. Its 91 information bits are 77 of payload and a CRC."""

from collections.abc import Iterator

from .. import matrices
from .entries import Entry, systematic, table


def _code() -> matrices.Source:
    checks = table("ft8")["checks"]
    rows, columns = zip(*((i, bit) for i, row in enumerate(checks) for bit in row), strict=True)
    return systematic(matrices.from_indices(rows, columns, (83, 174)))


def entries() -> Iterator[Entry]:
    yield Entry("ft8-174-91", 174, 91, "91/174", _code)
