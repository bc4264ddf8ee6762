# SPDX-License-Identifier: GPL-3.0-or-later
"""Threefry-4x32-20 and the Box-Muller transform, step by step as in lib/noise/."""

from typing import NamedTuple

import numpy as np

from .frame import Frame, f32

PERTURBATION = 4
SELECTION = 5

_ROTATIONS = ((10, 26), (11, 21), (13, 27), (23, 5), (6, 20), (17, 11), (25, 10), (18, 20))
_LOW = 2**32 - 1
_BLOCKS = 16


def threefry(key: list[int], counter: list[np.ndarray]) -> list[np.ndarray]:
    """Salmon, Moraes, Dror and Shaw, 2011. Four words each."""
    keys = [*key, 0x1BD11BDA ^ key[0] ^ key[1] ^ key[2] ^ key[3]]
    x = [(word.astype(np.int64) + k) & _LOW for word, k in zip(counter, key, strict=True)]
    for done in range(20):
        pairs = ((0, 1), (2, 3)) if done % 2 == 0 else ((0, 3), (2, 1))
        for (a, b), left in zip(pairs, _ROTATIONS[done % 8], strict=True):
            x[a] = (x[a] + x[b]) & _LOW
            x[b] = ((x[b] << left | x[b] >> (32 - left)) & _LOW) ^ x[a]
        if done % 4 == 3:
            turn = done // 4 + 1
            x = [(x[i] + keys[(turn + i) % 5] + turn * (i == 3)) & _LOW for i in range(4)]
    return x


def _polynomial(x: np.ndarray, *coefficients: float) -> np.ndarray:
    value = np.full_like(x, coefficients[0])
    for coefficient in coefficients[1:]:
        value = value * x + f32(coefficient)
    return value


def _radius(high: np.ndarray, low: np.ndarray) -> np.ndarray:
    """sqrt(-2 ln u) for a uniform u of 40 bits."""
    fraction = (low & 511).astype(f32) * f32(2**-9) + f32(2**-10)
    bits = (((high >> 1).astype(f32) + fraction) * f32(2**-31)).view(np.int32)
    exponent = (bits - 0x3F3504F3) >> 23
    mantissa = (bits - (exponent << 23)).view(f32)
    t = (mantissa - f32(1)) / (mantissa + f32(1))
    series = _polynomial(t * t, -4 / 7, -0.8, -4 / 3, -4)
    return np.sqrt(series * t + exponent.astype(f32) * f32(-1.3862944))


class Stream(NamedTuple):
    seed: int
    point: int
    frame: int
    use: int

    def words(self, count: int) -> np.ndarray:
        blocks = np.arange(-(-count // (4 * _BLOCKS)) * _BLOCKS).reshape(-1, _BLOCKS)
        key = [self.seed & _LOW, self.seed >> 32, self.point & _LOW, self.point >> 32]
        rest = [np.full_like(blocks, x) for x in (self.use, self.frame & _LOW, self.frame >> 32)]
        return np.stack(threefry(key, [blocks, *rest]), 1).ravel()[:count]

    def gaussians(self, count: int) -> np.ndarray:
        pairs = self.words(count + -count % (2 * _BLOCKS)).reshape(-1, 2, _BLOCKS)
        first, second = pairs[:, 0], pairs[:, 1]
        angle = ((second >> 9 & 2**21 - 1).astype(f32) - f32(1048575.5)) * f32(7.4901406e-7)
        sine = _polynomial(angle * angle, -1 / 5040, 1 / 120, -1 / 6, 1) * angle
        cosine = _polynomial(angle * angle, 1 / 40320, -1 / 720, 1 / 24, -0.5, 1)
        radius = np.copysign(_radius(first, second), (1 - 2 * (second >> 31)).astype(f32))
        values = np.where(second >> 30 & 1, [sine, cosine], [cosine, sine]) * radius
        return values.swapaxes(0, 1).ravel()[:count]


def stream(seed: int, frame: Frame, use: int) -> Stream:
    """A decoder's numbers for this attempt and iteration."""
    return Stream(seed, frame.attempt, frame.iteration, use)
