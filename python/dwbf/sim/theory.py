# SPDX-License-Identifier: GPL-3.0-or-later
"""What the best code of a given size could do on BPSK in Gaussian noise."""

import math

import numpy as np
from scipy import optimize, special

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(100)


def _information(esn0: float) -> tuple[float, float]:
    """The mean and the variance of a symbol's information, in bits: capacity and dispersion."""
    snr = 2 * 10 ** (esn0 / 10)
    bits = 1 - np.logaddexp(0, -2 * snr + 2 * math.sqrt(snr) * _NODES) / math.log(2)
    mean = np.average(bits, weights=_WEIGHTS)
    return float(mean), float(np.average((bits - mean) ** 2, weights=_WEIGHTS))


def _spare_deviations(n: int, k: int, ebn0: float) -> float:
    """Polyanskiy, Poor and Verdu, 2010: k = n C - sqrt(n V) Q^-1(FER) + log2(n) / 2."""
    capacity, dispersion = _information(ebn0 + 10 * math.log10(k / n))
    return (n * capacity - k + math.log2(n) / 2) / math.sqrt(n * dispersion + 1e-300)


def least_fer(n: int, k: int, ebn0: float) -> float:
    """By the normal approximation."""
    return float(special.ndtr(-_spare_deviations(n, k, ebn0)))


def shannon_limit(rate: float) -> float:
    """As Eb/N0 in dB."""
    gain = 10 * math.log10(rate)
    return float(optimize.brentq(lambda ebn0: _information(ebn0 + gain)[0] - rate, -2, 20))


def limits(n: int, k: int, fer: float = 1e-3) -> tuple[float, float]:
    """The least Eb/N0 in dB for BPSK: by Shannon's limit, and by the normal approximation.

    The first holds for endless codes of this rate, and the second for the best code of this length.

    n, k: the bits that are sent, and the information bits among them
    fer: the frame error rate that is wanted
    """
    if not (0 < k < n and 0 < fer < 1):
        raise ValueError(
            f"k must lie between 0 and n, and fer between 0 and 1, not {k}, {n} and {fer}"
        )

    def shortfall(ebn0: float) -> float:
        return _spare_deviations(n, k, ebn0) + special.ndtri(fer)

    if shortfall(-20) > 0:
        raise ValueError(f"the normal approximation does not hold for only {k} information bits")
    return shannon_limit(k / n), float(optimize.brentq(shortfall, -20, 30))
