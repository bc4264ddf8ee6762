# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds frames in a stream of symbols whose carrier is still unknown."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .frames import FrameFormat

GREATEST_OFFSET = 0.05
"""The frequency offset that is searched, as a share of the symbol rate"""

# Minus the logarithm of the chance that noise passes for a sync word. The place where the next
# frame is due needs less proof than any place at all.
_PROOF_WHEN_DUE = 9
_PROOF_ANYWHERE = 20
_SEARCH_STEP = 4096


class FrameFinder:
    def __init__(self, form: FrameFormat) -> None:
        self._form = form
        self._length = len(form.sync)
        bins = 4 * self._length
        reach = math.ceil(GREATEST_OFFSET * bins)
        self._frequencies = np.arange(-reach, reach + 1) / bins
        turns = np.exp(-2j * np.pi * np.outer(self._frequencies, np.arange(self._length)))
        self._templates = (turns * form.sync).astype(np.complex64)
        self._symbols = np.zeros(0, np.complex64)
        """From just after the last frame's sync word, so that a frame cut short hides no other"""
        self._due: int | None = None

    def feed(self, symbols: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
        """Yields each frame that is complete, with a rough frequency in cycles per symbol."""
        self._symbols = np.concatenate([self._symbols, symbols])
        size = self._form.symbols
        while (found := self._next_sync()) is not None:
            start, frequency = found
            if start + size > len(self._symbols):
                return
            yield self._symbols[start : start + size], frequency
            self._symbols = self._symbols[start + self._length :]
            self._due = size - self._length

    def _next_sync(self) -> tuple[int, float] | None:
        if self._due is not None:
            if len(self._symbols) < self._due + self._length:
                return None
            match, frequency = self._match(self._due, 1)
            if match[0] > self._threshold(_PROOF_WHEN_DUE):
                return self._due, frequency[0]
            self._due = None

        while (count := min(len(self._symbols) - self._length + 1, _SEARCH_STEP)) > self._length:
            match, frequency = self._match(0, count)
            above = np.flatnonzero(match[: -self._length] > self._threshold(_PROOF_ANYWHERE))
            if len(above):
                self._due = int(above[0] + match[above[0] :][: self._length].argmax())
                return self._due, frequency[self._due]
            self._symbols = self._symbols[count - self._length :]
        return None

    def _threshold(self, proof: float) -> float:
        return -math.expm1(-proof / (self._length - 1))

    def _match(self, first: int, count: int) -> tuple[np.ndarray, np.ndarray]:
        """At each place, the share of the energy that a sync word explains, and its frequency."""
        stretch = self._symbols[first : first + count + self._length - 1]
        if count == 1:
            correlations = (self._templates * stretch).sum(1, keepdims=True)
        else:
            bins = fft.next_fast_len(len(stretch))
            spectra = fft.fft(self._templates[:, ::-1], bins) * fft.fft(stretch, bins)
            correlations = fft.ifft(spectra)[:, self._length - 1 : len(stretch)]
        powers = np.abs(correlations) ** 2
        energies = sliding_window_view(np.abs(stretch) ** 2, self._length).sum(1)
        # Gain control brings a symbol near 1. The floor keeps silence from matching.
        return powers.max(0) / (self._length * (energies + 1e-3)), self._frequencies[
            powers.argmax(0)
        ]
