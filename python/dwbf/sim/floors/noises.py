# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel as a distribution that can be drawn from, weighed and walked through.

A state has a row for each frame. It is counted towards the bit that was sent, so it does not
depend on the codeword. A `shift` moves the signal from 1 towards the wrong bit.
"""

from typing import TypeAlias

import numpy as np

from ..reads import log_chances, reader

Random: TypeAlias = np.random.Generator


class Soft:
    """A state holds the values themselves."""

    def __init__(self, sigma: float) -> None:
        self.sigma = sigma

    def draw(self, random: Random, shape: tuple[int, ...], shift: float = 0) -> np.ndarray:
        noise = random.standard_normal(shape, np.float32)
        return np.float32(1 - shift) + np.float32(self.sigma) * noise

    def values(self, state: np.ndarray) -> np.ndarray:
        return state

    def log_density(self, state: np.ndarray) -> np.ndarray:
        """Of each frame."""
        squares = np.square(state - 1).sum(1, float)
        return -squares / (2 * self.sigma**2) - state.shape[1] * np.log(self.sigma)

    def log_gain(self, state: np.ndarray, shift: float) -> np.ndarray:
        """How much likelier each value is with the shift."""
        return np.float32(shift / self.sigma**2) * (np.float32(1 - shift / 2) - state)

    def step(self, n: int) -> float:
        """The relative change of sigma that spreads log_density() by 1."""
        return (2 * n) ** -0.5

    def stirred(self, random: Random, state: np.ndarray, share: float) -> np.ndarray:
        """With a `share` of each value's noise renewed."""
        kept, fresh = np.float32((1 - share) ** 0.5), np.float32(share**0.5)
        return 1 + kept * (state - 1) + fresh * (self.draw(random, state.shape) - 1)


class Coarse:
    """A state holds the number of each value's level."""

    def __init__(self, sigma: float, bits: int) -> None:
        self.sigma, self._reader = sigma, reader(bits, sigma)
        self._log_chances = log_chances(self._reader.edges, 1, sigma)

    def draw(self, random: Random, shape: tuple[int, ...], shift: float = 0) -> np.ndarray:
        chances = np.exp(log_chances(self._reader.edges, 1 - shift, self.sigma))
        uniform, levels = random.random(shape), np.zeros(shape, np.uint8)
        for bound in np.cumsum(chances[:-1]):
            levels += uniform >= bound
        return levels

    def values(self, state: np.ndarray) -> np.ndarray:
        return self._reader.values[state]

    def log_density(self, state: np.ndarray) -> np.ndarray:
        return self._log_chances[state].sum(1)

    def log_gain(self, state: np.ndarray, shift: float) -> np.ndarray:
        shifted = log_chances(self._reader.edges, 1 - shift, self.sigma)
        return (shifted - self._log_chances).astype(np.float32)[state]

    def step(self, n: int) -> float:
        change = 1e-3
        later = log_chances(self._reader.edges, 1, self.sigma * (1 + change))
        slopes = (later - self._log_chances) / change
        # A frame that fails has a few wrong values, however rare those are otherwise.
        return float(n * np.exp(self._log_chances) @ slopes**2 + 4 * slopes[0] ** 2) ** -0.5


Noise = Soft | Coarse


def redrawn(noise: Noise, random: Random, state: np.ndarray, share: float) -> np.ndarray:
    """With about a `share` of its values drawn afresh."""
    shape = len(state), max(round(share * state.shape[1]), 1)
    moved = state.copy()
    np.put_along_axis(
        moved, random.integers(0, state.shape[1], shape), noise.draw(random, shape), 1
    )
    return moved
