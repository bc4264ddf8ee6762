# SPDX-License-Identifier: GPL-3.0-or-later
"""From a constellation's symbols to soft values."""

from typing import Any

import numpy as np

from .. import _native


def _points_of(constellation: Any) -> list[complex]:
    if hasattr(constellation, "pre_diff_code"):
        if constellation.dimensionality() != 1:
            raise ValueError("a constellation must have one symbol for each label")
        # The labels that GNU Radio's Constellation Modulator gives them.
        mapped = constellation.apply_pre_diff_code()
        order = constellation.pre_diff_code() if mapped else slice(None)
        constellation = np.array(constellation.points())[order]
    points = np.asarray(constellation)
    if points.ndim != 1 or points.dtype.kind not in "ifc":
        raise ValueError(
            "a constellation must be a list of points or a digital.constellation, not "
            f"{constellation!r:.60}"
        )
    return points.astype(complex).tolist()


def demapper_for(constellation: Any, instruction_set: str = "auto") -> Any:
    return _native.Demapper(_points_of(constellation), instruction_set)


def demap(symbols: Any, constellation: Any) -> np.ndarray:
    """Turns symbols into soft values, which are positive for 1 and in the input's scale.

    It needs no noise estimate. The level is found from each row, which should hold a frame or so.

    symbols: complex, of the shape (..., s). The result has the shape (..., s * bits a symbol).
    constellation: 2 to 256 points by their label, highest bit first, or a digital.constellation
    """
    demapper, array = demapper_for(constellation), np.atleast_1d(symbols)
    if array.dtype.kind not in "ifc":
        raise ValueError(f"the symbols must be complex or signed numbers, not {array.dtype}")
    with np.errstate(over="ignore"):
        rows = np.require(array, np.complex64, ["C", "A"])
    soft = demapper.demap(rows.reshape(int(np.prod(array.shape[:-1])), array.shape[-1]))
    return soft.reshape(*array.shape[:-1], soft.shape[1])


class soft_demapper(_native.SoftDemapper):
    """`demap` as a block. The level comes from the last 4096 symbols, or those since it jumped.

    constellation: as for `demap`
    """

    def __init__(self, constellation: Any) -> None:
        super().__init__(_points_of(constellation))
