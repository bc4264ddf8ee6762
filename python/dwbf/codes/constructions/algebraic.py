# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes from finite geometries (Kou, Lin and Fossorier, 2001), array codes and CCSDS C2."""

import math

import numpy as np

from .. import matrices

# By degree. Another polynomial would give another order of the columns.
_PRIMITIVE_POLYNOMIALS = {
    3: 0xB, 4: 0x13, 6: 0x43, 8: 0x11D, 9: 0x211, 10: 0x409,
    12: 0x1053, 14: 0x4443, 15: 0x8003, 18: 0x40081, 21: 0x200005,
}  # fmt: skip

# (N, K) -> s, for the planes over GF(2^s).
EUCLIDEAN = {(4**s - 1, 4**s - 3**s): s for s in range(2, 8)}
PROJECTIVE = {(4**s + 2**s + 1, 4**s + 2**s - 3**s): s for s in range(1, 8)}


def _line(s: int, dimensions: int) -> np.ndarray:
    """The logarithms of 1 + b a, for b in GF(2^s) and the primitive a of GF(2^(s dimensions))."""
    degree = s * dimensions
    order = 2**degree - 1
    powers = [1]
    for _ in range(order - 1):
        doubled = powers[-1] << 1
        powers.append(doubled ^ _PRIMITIVE_POLYNOMIALS[degree] if doubled > order else doubled)
    logarithms = np.zeros(order + 1, np.int64)
    logarithms[powers] = np.arange(order)
    multiples = np.array([0, *powers[1 :: order // (2**s - 1)]])
    return logarithms[multiples ^ 1]


def _circulant(first_row: np.ndarray, size: int) -> matrices.Matrix:
    origin = np.zeros_like(first_row)
    return matrices.from_circulants((origin, origin), first_row, (1, 1), size)


def euclidean_plane(s: int) -> matrices.Matrix:
    """The lines of EG(2, 2^s) that miss the origin."""
    return _circulant(_line(s, 2), 4**s - 1)


def projective_plane(s: int) -> matrices.Matrix:
    """The lines of PG(2, 2^s)."""
    return _circulant(np.append(_line(s, 3), 1), 4**s + 2**s + 1)


def array_code(p: int, rows: int, columns: int) -> matrices.Matrix:
    """Fan, 2000: the circulant at (i, j) has the shift i j."""
    matrices.check_size(rows * p, columns * p, rows * columns * p)
    if any(p % d == 0 for d in range(2, math.isqrt(p) + 1)) or not rows < columns <= p:
        raise ValueError("an array code needs a prime P, and J < K <= P")
    i, j = np.indices((rows, columns)).reshape(2, -1)
    return matrices.from_circulants((i, j), i * j, (rows, columns), p)
