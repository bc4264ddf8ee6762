# SPDX-License-Identifier: GPL-3.0-or-later
"""The standard's tables: what each MODCOD is made of."""

from numbers import Integral
from typing import NamedTuple

import numpy as np

from ..codes import standards

# Table 13: Es/N0 in dB for quasi-error-free normal frames, in the order of table 12.
_RATES = ("1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10")
_THRESHOLDS = {
    "qpsk": (-2.35, -1.24, -0.30, 1.00, 2.23, 3.10, 4.03, 4.68, 5.18, 6.20, 6.42),
    "8psk": (None, None, None, None, 5.50, 6.62, 7.91, None, 9.35, 10.69, 10.98),
    "16apsk": (None, None, None, None, None, 8.97, 10.21, 11.03, 11.61, 12.89, 13.13),
    "32apsk": (None, None, None, None, None, None, 12.73, 13.64, 14.28, 15.69, 16.05),
}
# Figures 9 to 12: by label, each point's ring from the innermost, and its angle in 24ths of pi.
_POINTS = {
    "qpsk": ("0000", (6, -6, 18, -18)),
    "8psk": ("00000000", (6, 0, 24, -18, 12, -6, 18, -12)),
    "16apsk": (
        "1111111111110000",
        (6, -6, 18, -18, 2, -2, 22, -22, 10, -10, 14, -14, 6, -6, 18, -18),
    ),
    "32apsk": (
        "11111111222222221010101022222222",
        (
            *(6, 10, -6, -10, 18, 14, -18, -14, 3, 9, -6, -12, 18, 12, -21, -15),
            *(2, 6, -2, -6, 22, 18, -22, -18, 0, 6, -3, -9, 21, 15, 24, -18),
        ),
    ),
}  # fmt: skip
# Tables 9 and 10: the outer rings' radii over the innermost one's.
_RADII = {
    "16apsk": {
        "2/3": [3.15],
        "3/4": [2.85],
        "4/5": [2.75],
        "5/6": [2.70],
        "8/9": [2.60],
        "9/10": [2.57],
    },
    "32apsk": {
        "3/4": [2.84, 5.27],
        "4/5": [2.72, 4.87],
        "5/6": [2.64, 4.64],
        "8/9": [2.54, 4.33],
        "9/10": [2.53, 4.30],
    },
}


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
        n = 16200 if short else 64800
        entries = standards.entries("dvbs2").values()
        return next((e.name for e in entries if (e.n, e.rate) == (n, self.rate)), None)

    def bch(self, short: bool) -> tuple[int, int]:
        """The BCH field's polynomial, and the errors corrected, in `short` or normal frames."""
        if short:
            return 0x402B, 12
        return 0x1002D, {"2/3": 10, "5/6": 10, "8/9": 8, "9/10": 8}.get(self.rate, 12)

    def points(self) -> np.ndarray:
        """The constellation's points by their label, with a mean power of 1."""
        rings, angles = _POINTS[self.modulation]
        radii = [1, *_RADII.get(self.modulation, {}).get(self.rate, ())]
        points = [radii[int(r)] for r in rings] * np.exp(1j * np.pi * np.array(angles) / 24)
        return points / np.sqrt(np.mean(np.abs(points) ** 2))

    def columns(self) -> list[int]:
        """The interleaver's column for each bit of a symbol (5.3.3). QPSK has none."""
        bits = {"qpsk": 0, "8psk": 3, "16apsk": 4, "32apsk": 5}[self.modulation]
        return list(range(bits))[:: -1 if self.name == "8psk-3/5" else 1]


MODCODS = {
    number: Modcod(number, *row)
    for number, row in enumerate(
        (
            (modulation, rate, threshold)
            for modulation, thresholds in _THRESHOLDS.items()
            for rate, threshold in zip(_RATES, thresholds, strict=True)
            if threshold is not None
        ),
        start=1,
    )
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
