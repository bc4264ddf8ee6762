# SPDX-License-Identifier: GPL-3.0-or-later
"""Which frames fail although they converge. lib/decoder/ gives the reasons for the numbers."""

import math
from typing import Any

import numpy as np

from .frame import Frame


def is_never_negative(soft: np.ndarray) -> bool:
    """Like bits or probabilities, and unlike the one hump of a codeword of ones."""
    if (soft < 0).any():
        return False
    mean = np.where(np.isfinite(soft), soft, 0).mean(dtype=float)
    values = np.where(np.isfinite(soft), soft.astype(float), mean)
    deviation, variance = np.abs(values - mean).mean(), np.mean((values - mean) ** 2)
    two_humps = variance > 1e-6 * mean**2 and deviation**2 > (0.66 + len(soft) ** -0.5) * variance
    return bool(np.mean(values < mean / 4) > 0.15 or two_humps)


def _sizes_vary(frame: Frame) -> bool:
    sizes = frame.magnitude.astype(int)
    total = float(sizes.sum())
    return float(sizes @ sizes) * np.count_nonzero(sizes) >= 1.15 * total * total


def may_be_gaussian(code: Any, frame: Frame) -> bool:
    sizes = frame.magnitude.astype(int)
    count = np.count_nonzero(sizes)
    has_tails = _sizes_vary(frame) and sizes.max() * count >= 2.25 * sizes.sum()
    return bool(has_tails and 8 * count >= 7 * code.sent_columns)


def _chance_in_gaussian_noise(code: Any, sizes: np.ndarray, differs: np.ndarray) -> float:
    n, correlation = len(sizes), float(np.where(differs, -sizes, sizes).sum())
    if correlation <= 0:
        return 1
    square = min(correlation * correlation / (float(sizes @ sizes) * n), 0.999)
    log_of_cap = (n - 1) / 2 * math.log(1 - square) - math.log(2 * math.pi * n * square) / 2
    return math.exp(min(code.k * math.log(2) + log_of_cap, 0))


def _chance_with_random_signs(code: Any, sizes: np.ndarray, differs: np.ndarray) -> float:
    sizes = (sizes + 8) // 16
    distance = sizes[differs].sum()
    if distance > 2 * len(sizes):
        return 1
    codewords = np.zeros(distance + 1)
    codewords[0] = 2.0 ** (code.k - len(sizes))
    for size in sizes[sizes <= distance]:
        codewords[size:] += codewords[: len(codewords) - size].copy()
    return float(np.cumsum(codewords)[-1])


def _as_sent(code: Any, frame: Frame, word: np.ndarray) -> tuple[Any, np.ndarray, np.ndarray]:
    sent = slice(code.sent_columns)
    return code, frame.magnitude.astype(int)[sent], (word != frame.hard)[sent]


def is_sure_of(code: Any, frame: Frame, word: np.ndarray, by_angle_too: bool) -> bool:
    sent = _as_sent(code, frame, word)
    by_angle = by_angle_too and _chance_in_gaussian_noise(*sent) <= 4e-4
    if by_angle and code.m + code.k <= len(word):  # No check is redundant.
        return True
    return _chance_with_random_signs(*sent) <= (2**-8 if by_angle else 2**-12)


def accepts_converged(code: Any, frame: Frame, word: np.ndarray, strict: bool) -> bool:
    _, sizes, differs = sent = _as_sent(code, frame, word)
    if sizes.all() and not differs.any():
        return True
    if strict:
        return is_sure_of(code, frame, word, not frame.sizes_alike)
    if frame.sizes_alike:
        if differs.sum() <= code.matrix().getnnz(axis=0).min() // 2:
            return True
    elif _chance_in_gaussian_noise(*sent) <= 2**-9 and _sizes_vary(frame):
        return True
    return _chance_with_random_signs(*sent) <= 2**-9
