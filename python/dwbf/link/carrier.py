# SPDX-License-Identifier: GPL-3.0-or-later
"""Carrier recovery, one frame at a time.

At these signal levels a Costas loop is either too wide to hold its phase or too narrow to pull
in. An estimate from the whole frame has no lock to lose, and known symbols leave no ambiguity.
"""

import numpy as np
from scipy import fft, ndimage

from .frames import FrameFormat

_PHASES = np.exp(-2j * np.pi * np.arange(24) / 24).astype(np.complex64)
# Long enough to cost under 0.05 dB, and short enough to follow a drifting oscillator.
_WINDOW = 512
# The first estimate is from this many symbols; longer frames are followed from there.
_ACQUISITION = 2048


def signal_share(symbols: np.ndarray) -> float:
    """S / (S + N), by the M2M4 estimator for a constant modulus in complex noise."""
    power = symbols.real**2 + symbols.imag**2
    return max(2 - float(np.mean(power**2)) / float(np.mean(power)) ** 2, 0) ** 0.5


def recover(form: FrameFormat, frame: np.ndarray, rough_frequency: float) -> np.ndarray:
    """The frame without its carrier, scaled so that the signal has an amplitude of 1."""
    share = min(max(signal_share(frame), 0.3), 0.95)
    snr = share / (1 - share)
    frame = frame / (share * float(np.mean(np.abs(frame) ** 2))) ** 0.5
    frequency, phase = _likeliest_carrier(form, frame[:_ACQUISITION], rough_frequency, snr)
    frame = frame * np.exp(-1j * (2 * np.pi * frequency * np.arange(len(frame)) + phase))
    frame = frame.astype(np.complex64)

    # Each stretch starts from the phase at which the one before it ended.
    turn = np.complex64(1)
    for first in range(0, len(frame), _ACQUISITION):
        part = slice(first, first + _ACQUISITION)
        frame[part] *= turn
        for _ in range(2):
            product = frame[part] * _expected(form, frame[part], form.known[part], snr).conj()
            residue = np.angle(ndimage.uniform_filter1d(product, _WINDOW, mode="reflect"))
            correction = np.cos(residue) - 1j * np.sin(residue)
            frame[part] *= correction
            turn *= correction[-1]
    return frame


def _likeliest_carrier(
    form: FrameFormat, frame: np.ndarray, rough: float, snr: float
) -> tuple[float, float]:
    """Weighs the known symbols and the data's 2nd or 4th power (Viterbi and Viterbi, 1983)."""
    order = 2**form.bits_per_symbol
    known = form.known[: len(frame)]
    size = np.abs(frame) + 1e-9
    power = (frame / size) ** 2
    # The first harmonic, in the phase, of an unknown symbol's log-likelihood.
    level = 2 * snr * size
    if order == 2:
        power *= level**2 / (4 + 2.4 * level)
    else:
        power *= -power * level**4 / (192 + 40 * level**2 + 6 * level**3)

    bins = fft.next_fast_len(4 * order * len(frame))
    reach = int(bins * 0.3 / len(form.sync))
    near = round(rough * bins) + np.arange(-reach, reach + 1)
    aided = fft.fft(frame * known, bins).take(near, mode="wrap") * np.float32(2 * snr)
    blind = fft.fft(power * (known == 0), bins).take(order * near, mode="wrap")
    likelihood = (np.outer(aided, _PHASES) + np.outer(blind, _PHASES**order)).real
    best_bin, best_phase = np.unravel_index(likelihood.argmax(), likelihood.shape)
    return near[best_bin] / bins, 2 * np.pi * best_phase / len(_PHASES)


def _expected(form: FrameFormat, frame: np.ndarray, known: np.ndarray, snr: float) -> np.ndarray:
    """Each symbol's mean, given what was received."""
    if form.bits_per_symbol == 1:
        guess = np.tanh(2 * snr * frame.real)
    else:
        guess = (np.tanh(2**0.5 * snr * frame.view(np.float32)) * 0.5**0.5).view(np.complex64)
    return np.where(known == 0, guess, known)
