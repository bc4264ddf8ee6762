# SPDX-License-Identifier: GPL-3.0-or-later
"""The standard's sizes, for the steps in lib/framing/."""

import functools
import json
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from .. import _native
from ..algorithms import plain_options
from ..codes.standards import nr
from ..results import bit_frames, soft_frames
from .decoders import decoder_for

_CRC_16 = _native.Crc(16, 0x1021, 0)
_CRC_24A = _native.Crc(24, 0x864CFB, 0)
_CRC_24B = _native.Crc(24, 0x800063, 0)
_LARGEST_SIZE = (
    1 << 21
)  # Above the 1,573,768 bits of 275 resource blocks in four layers of 1024QAM.
_LONGEST_TRANSMISSION = 1 << 26


class Segmentation(NamedTuple):
    graph: int
    blocks: int
    """C"""
    block_bits: int
    """K', with the CRCs and without the fillers; 0 if the blocks would be unequal"""


def _segment(size: int, rate: float) -> Segmentation:
    """7.2.1, 7.2.2 and 5.2.2."""
    graph = 2 if size <= 292 or (size <= 3824 and rate <= 0.67) or rate <= 0.25 else 1
    bits, most = size + (24 if size > 3824 else 16), 8448 if graph == 1 else 3840
    if bits <= most:
        return Segmentation(graph, 1, bits)
    blocks = -(-bits // (most - 24))
    return Segmentation(graph, blocks, 0 if bits % blocks else bits // blocks + 24)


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
    size: int, rate: float, buffer: int | None, algorithm: str, options: str
) -> tuple[Segmentation, Any]:
    check_whole("size", size, 24, _LARGEST_SIZE)
    if not isinstance(rate, Real) or not 0 < rate < 1:
        raise ValueError(f"rate must lie between 0 and 1, as 449 / 1024 does, not {rate!r}")
    graph, blocks, k = parts = _segment(size, rate)
    if k == 0:
        fitting = next(a for a in range(size // 8 * 8, 0, -8) if _segment(a, rate).block_bits)
        raise ValueError(
            f"the size {size} and its CRC do not divide into {blocks} equal code blocks, so the "
            f"standard does not allow it; the nearest below is {fitting}"
        )
    if buffer is not None:
        check_whole("buffer", buffer, 1, 2**31)
    ring, starts = nr.circular_buffer(k, graph, buffer)
    if len(ring) <= k:
        raise ValueError(f"a buffer of {buffer} is too small for code blocks of {k} bits")

    z = nr.choose_z(k, graph)
    decoders = functools.partial(decoder_for, graph, z, -(-k // z) * z, algorithm, options)
    if algorithm != "auto" or options != "{}":
        decoders([(0, len(nr.buffer_columns(k, graph, z)) // z * z)])  # Refuses a bad option now.
    crcs = _CRC_24A if size > 3824 else _CRC_16, _CRC_24B
    shape = len(ring), z, k - nr.UNSENT_BLOCKS * z
    return parts, _native.TransportFormat(size, blocks, k, shape, starts, *crcs, decoders)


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
        given = json.dumps(plain_options(options)) if options else "{}"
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

        soft: its values, positive for 1. If the noise or the modulation changes, scale each
            transmission by its reliability, as log-likelihood ratios are.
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
