# SPDX-License-Identifier: GPL-3.0-or-later
"""What the sizes of a frame's values say about its channel, as in lib/engine/frame_powers.cc."""

import math
from typing import NamedTuple

import numpy as np

from .tanner import sum_in_order

_CELL = 4
_EVIDENCE_BEYOND_CHANCE = 4
_LEAST_VARIANCE = 0.25
_GREATEST_SCORE = 64


def is_usable(soft: np.ndarray) -> np.ndarray:
    return np.isfinite(soft) & (soft != 0)


def signal_share(kurtosis: float) -> float:
    """The signal's share of the power, for BPSK in Gaussian noise."""
    return math.sqrt(min(max(3 - kurtosis, 0) / 2, 1))


def _four_ways(terms: np.ndarray) -> np.ndarray:
    return (terms[..., 0] + terms[..., 1]) + (terms[..., 2] + terms[..., 3])


class Sums(NamedTuple):
    """Over some values y."""

    size: int
    second: float
    fourth: float

    @classmethod
    def of(cls, powers: np.ndarray) -> "Sums":
        cells = np.pad(powers, (0, -len(powers) % _CELL)).reshape(-1, _CELL)
        return cls(len(powers), *(float(_four_ways(sum_in_order(x))) for x in (cells, cells**2)))

    @property
    def power(self) -> float:
        return self.second / self.size

    @property
    def kurtosis(self) -> float:
        return self.fourth / self.size / self.power / self.power


def _odd_window(powers: np.ndarray, frame_length: int) -> tuple[float, float] | None:
    """The mean power within and outside of the window that differs most, if beyond chance."""
    sums, best = Sums.of(powers), None
    variance = min(max(sums.kurtosis - 1, _LEAST_VARIANCE), 2)
    needed = math.log(frame_length) + _EVIDENCE_BEYOND_CHANCE
    cells, width = _four_ways(powers[: sums.size // _CELL * _CELL].reshape(-1, _CELL)), 2 * _CELL
    while len(cells) > 1 and width < sums.size:
        windows, others = cells[:-1] + cells[1:], sums.size - width
        for within in (float(windows.max()), float(windows.min())):
            inside = within / width
            outside = max(sums.second - within, sums.second * 2.0**-50) / others
            ratio = width * math.log(sums.power / inside) + others * math.log(sums.power / outside)
            if ratio / variance > needed:
                needed, best = ratio / variance, (inside, outside)
        cells, width = windows[::2], 2 * width
    return best


def _fit_edges(powers: np.ndarray, inside: float, outside: float) -> tuple[int, int]:
    """The run of values that is likeliest to have the power `inside`."""
    border = float(np.float32(math.log(inside / outside))) / (1 / outside - 1 / inside)
    scores = np.minimum(powers, _GREATEST_SCORE * border) - border
    totals = np.r_[0, np.cumsum(scores if inside > outside else -scores)]
    end = int(np.argmax(totals - np.minimum.accumulate(totals)))
    return int(np.argmin(totals[: end + 1])), end


def look_like_noise(soft: np.ndarray) -> bool:
    powers = soft[is_usable(soft)].astype(float) ** 2
    is_gaussian = len(powers) and abs(Sums.of(powers).kurtosis - 3) <= 3 * math.sqrt(
        24 / len(powers)
    )
    return bool(is_gaussian) and _odd_window(powers, len(powers)) is None


def stretches(soft: np.ndarray) -> list[Sums]:
    """Cuts the usable values, in order, wherever their power changes."""
    powers = soft[is_usable(soft)].astype(float) ** 2
    found, waiting = [], [powers]
    while waiting:
        if not len(part := waiting.pop()):
            continue
        window = _odd_window(part, len(powers))
        first, end = _fit_edges(part, *window) if window else (0, 0)
        if end - first in (0, len(part)):
            found.append(Sums.of(part))
        else:
            waiting += np.split(part, [first, end])[::-1]
    return found
