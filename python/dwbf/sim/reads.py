# SPDX-License-Identifier: GPL-3.0-or-later
"""BPSK in Gaussian noise, read through a few levels, as a flash memory reads its cells."""

import functools
from typing import NamedTuple

import numpy as np
from scipy import special

READ_BITS = (1, 2, 3)
_ROUNDS = 300


def log_chances(edges: np.ndarray, mean: float, sigma: float) -> np.ndarray:
    """Of a Gaussian value between each two edges. Both tails keep their precision."""
    low, high = (edges[:-1] - mean) / sigma, (edges[1:] - mean) / sigma
    near, far = special.log_ndtr(np.where(low > 0, (-low, -high), (high, low)))
    return near + np.log(-np.expm1(far - near))


class Reader(NamedTuple):
    edges: np.ndarray
    """Between the levels, from minus infinity to infinity"""
    values: np.ndarray
    """What the decoder gets for each level"""

    def read(self, soft: np.ndarray) -> np.ndarray:
        levels = np.zeros(soft.shape, np.uint8)
        for edge in self.edges[1:-1].astype(np.float32):
            levels += soft > edge
        return self.values[levels]


@functools.lru_cache(1024)
def reader(bits: int, sigma: float) -> Reader:
    """With the thresholds that keep the most information, for a signal of 1 or -1.

    A level's value is its log-likelihood ratio times sigma^2 / 2, as a soft value's is. One bit
    gives 1 or -1.
    """
    if bits == 1:
        return Reader(np.array([-np.inf, 0, np.inf]), np.array([-1, 1], np.float32))
    to_value = sigma**2 / 2
    count = 2 ** (bits - 1)
    edges = np.append(np.arange(count) / count * min(2 * sigma, 6 * to_value), np.inf)
    for _ in range(_ROUNDS):
        ratios = log_chances(edges, 1, sigma) - log_chances(edges, -1, sigma)
        # A value at the best threshold loses as much in the level below as in the one above.
        losses = np.diff(np.logaddexp(0, ratios)), -np.diff(np.logaddexp(0, -ratios))
        edges[1:-1] = np.log(losses[0] / losses[1]) * to_value

    def rounded(numbers: np.ndarray) -> np.ndarray:
        """This hides the last bits of log(), which differ between platforms."""
        return np.array([float(f"{x:.4g}") for x in numbers])

    edges, values = rounded(edges), rounded(ratios * to_value)
    return Reader(
        np.append(-edges[:0:-1], edges), np.append(-values[::-1], values).astype(np.float32)
    )
