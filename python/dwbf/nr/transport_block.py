# SPDX-License-Identifier: GPL-3.0-or-later
"""Transport blocks. lib/framing/nr/ does their work."""

import functools
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from .. import _native
from ..algorithms import native_name, plain_options
from ..results import bit_frames, soft_frames

_LARGEST_SIZE = 1 << 21
"""Above the 1,573,768 bits of 275 resource blocks in four layers of 1024QAM"""
_LONGEST_TRANSMISSION = 1 << 26


class Segmentation(NamedTuple):
    graph: int
    blocks: int
    """C"""
    block_bits: int
    """K', with the CRCs and without the fillers"""


def check_whole(name: str, value: Any, least: int, most: int) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise ValueError(f"{name} must be a whole number from {least} to {most}, not {value!r}")


def _checked_symbols(qm: int, layers: int) -> tuple[int, int]:
    check_whole("layers", layers, 1, 4)
    if not isinstance(qm, Integral) or qm not in (1, 2, 4, 6, 8, 10):
        raise ValueError(f"qm must be 1, 2, 4, 6, 8 or 10 bits a symbol, not {qm!r}")
    return qm, layers


@functools.lru_cache(1024, typed=True)
def _format(
    size: int, rate: float, buffer: int | None, algorithm: str, options: tuple[Any, ...]
) -> tuple[Segmentation, Any]:
    check_whole("size", size, 24, _LARGEST_SIZE)
    if not isinstance(rate, Real) or not 0 < rate < 1:
        raise ValueError(f"rate must lie between 0 and 1, as 449 / 1024 does, not {rate!r}")
    if buffer is not None:
        check_whole("buffer", buffer, 1, 2**31)
    form = _native.TransportFormat(size, rate, buffer, native_name(algorithm), dict(options))
    return Segmentation(*form.segmentation), form


class TransportBlock:
    """One payload's coding, and the sum of its transmissions so far.

    size: the payload's bits, A
    rate: the code rate that is signalled, R
    qm: the bits in a symbol
    layers: the spatial layers, from 1 to 4. A transmission may have its own qm and layers.
    buffer: the circular buffer's limit N_cb, with its fillers
    algorithm, options: as for dwbf.decoder
    """

    def __init__(
        self,
        size: int,
        rate: float,
        qm: int = 2,
        layers: int = 1,
        buffer: int | None = None,
        algorithm: str = "auto",
        **options: Any,
    ) -> None:
        self.size = size
        given = tuple(
            (k, tuple(x) if isinstance(x, list) else x) for k, x in plain_options(options).items()
        )
        self.segmentation, form = _format(size, rate, buffer, algorithm, given)
        self._symbols = _checked_symbols(qm, layers)
        self._block = _native.TransportBlock(form)

    def _sending(self, rv: int, qm: int | None, layers: int | None) -> tuple[int, int, int]:
        if type(rv) is not int or not 0 <= rv <= 3:
            check_whole("rv", rv, 0, 3)
        if qm is None and layers is None:
            return rv, *self._symbols
        own_qm, own_layers = self._symbols
        return rv, *_checked_symbols(
            own_qm if qm is None else qm, own_layers if layers is None else layers
        )

    def encode(
        self, bits: Any, length: int, rv: int = 0, qm: int | None = None, layers: int | None = None
    ) -> np.ndarray:
        """The bits of one transmission: interleaved, and not scrambled.

        bits: the payload, one bit an element
        length: the bits to send, G
        rv: the redundancy version, from 0 to 3
        qm, layers: of this transmission, if not the block's
        """
        payload, single = bit_frames(bits, self.size, "the payload's bits")
        if not single:
            raise ValueError(f"the payload's bits must have the shape ({self.size},)")
        check_whole("length", length, 1, _LONGEST_TRANSMISSION)
        return self._block.encode(payload, length, *self._sending(rv, qm, layers))

    def add(self, soft: Any, rv: int = 0, qm: int | None = None, layers: int | None = None) -> None:
        """Adds one transmission to those before.

        soft: its values, positive for 1, at any scale. Each transmission is weighted by its own
            reliability, unless the option llr says that its values are true ratios.
        rv, qm, layers: as for encode()
        """
        values = np.asarray(soft)
        if values.ndim != 1:
            raise ValueError(f"the soft values must have the shape (length,), not {values.shape}")
        if values.dtype != np.float32:
            values = soft_frames(values, max(len(values), 1))[0]
        self._block.add(values, *self._sending(rv, qm, layers))

    def decode(self) -> np.ndarray | None:
        """The payload's bits, or None while a CRC fails. A code block that has held is kept."""
        return self._block.decode()

    def clear(self) -> None:
        """Forgets all transmissions, for the next payload."""
        self._block.clear()

    @property
    def iterations(self) -> int:
        """Of all code blocks and tries since it was cleared."""
        return self._block.iterations()
