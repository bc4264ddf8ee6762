# SPDX-License-Identifier: GPL-3.0-or-later
"""Wi-Fi (IEEE 802.11, Annex F) and WiMAX (IEEE 802.16e, 8.4.9.2.5): 24 columns of blocks."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from ..matrices import Source
from .entries import Entry, from_rows_of_blocks, systematic, table

_COLUMNS = 24
_LARGEST_WIMAX_BLOCK = 96


def _code(rows: Any, z: int) -> Source:
    return systematic(from_rows_of_blocks(rows, z))


def wifi() -> Iterator[Entry]:
    for name, rows in table("wifi")["codes"].items():
        n, k = map(int, name.split("-")[1:])
        yield Entry(name, n, k, str(Fraction(k, n)), partial(_code, rows, n // _COLUMNS))


def _wimax_code(rate: str, z: int) -> Source:
    def scaled(shift: int) -> int:
        return shift % z if rate == "2/3a" else shift * z // _LARGEST_WIMAX_BLOCK

    return _code([[(j, scaled(s)) for j, s in row] for row in table("wimax")["rates"][rate]], z)


def wimax() -> Iterator[Entry]:
    for z in range(24, _LARGEST_WIMAX_BLOCK + 1, 4):
        for rate, rows in table("wimax")["rates"].items():
            n, k = _COLUMNS * z, (_COLUMNS - len(rows)) * z
            yield Entry(f"wimax-{n}-{k}{rate[3:]}", n, k, rate, partial(_wimax_code, rate, z))
