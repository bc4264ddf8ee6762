# SPDX-License-Identifier: GPL-3.0-or-later
"""What each MODCOD is made of. lib/framing/dvbs2/modes.cc has the standard's tables."""

from numbers import Integral
from typing import NamedTuple

import numpy as np

from .. import _native

_TABLE = _native.dvbs2_table()
"""By a MODCOD's number, and whether frames are short"""


class Modcod(NamedTuple):
    """One of the 28 pairs of a modulation and a code rate."""

    number: int
    """From 1 to 28"""
    modulation: str
    """Such as 8psk"""
    rate: str
    """Such as 3/5"""
    threshold: float
    """The Es/N0 in dB that it needs with normal frames. Short ones need a little more."""

    @property
    def name(self) -> str:
        """Such as 8psk-3/5."""
        return f"{self.modulation}-{self.rate}"

    def code(self, short: bool) -> str | None:
        """The LDPC code's name, for `short` frames or normal ones; None if there is none."""
        row = _TABLE.get((self.number, bool(short)))
        return row and row.code_name

    def bch(self, short: bool) -> tuple[int, int]:
        """The BCH field's polynomial, and the errors corrected, in `short` or normal frames."""
        row = _TABLE.get((self.number, bool(short)), _TABLE[1, True])
        return row.bch_field, row.bch_errors

    def points(self) -> np.ndarray:
        """The constellation's points by their label, with a mean power of 1."""
        return np.array(_TABLE[self.number, False].points)

    def columns(self) -> list[int]:
        """The interleaver's column for each bit of a symbol (5.3.3). QPSK has none."""
        return _TABLE[self.number, False].columns


MODCODS = {
    number: Modcod(number, row.modulation, row.rate, row.threshold)
    for (number, short), row in _TABLE.items()
    if not short
}


def find_modcod(modcod: str | int) -> Modcod:
    """Finds a `modcod` by its number, or by a name such as "8psk-3/5" or "8PSK3/5"."""
    if isinstance(modcod, Integral) and not isinstance(modcod, bool) and modcod in MODCODS:
        return MODCODS[int(modcod)]
    for row in MODCODS.values():
        if str(modcod).lower() in (row.modulation + gap + row.rate for gap in ("", "-", " ")):
            return row
    names = ", ".join(row.name for row in MODCODS.values())
    raise ValueError(f"modcod must be 1 to 28, or one of {names}, not {modcod!r}")
