# SPDX-License-Identifier: GPL-3.0-or-later
"""A matrix with its information positions and its encoder."""

import functools
import hashlib
from typing import Any

import numpy as np

from .. import _native
from ..results import bit_frames
from . import matrices


def _column_list(what: str, columns: Any, width: int) -> list[int]:
    if isinstance(columns, slice):
        columns = range(width)[columns]
    if isinstance(columns, range) and len(columns) > width:
        raise ValueError(f"{what} lists {len(columns)} columns, but the matrix has {width}")
    array = np.asarray(sorted(columns) if isinstance(columns, set) else columns)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise ValueError(f"{what} must be a list of column numbers, not {columns!r:.60}")
    for column in array[(array < 0) | (array >= width)][:1]:
        raise ValueError(f"{what} lists column {column}, but the columns are 0 to {width - 1}")
    return array.astype(int).tolist()


def _positions(choice: Any, width: int) -> Any:
    if not isinstance(choice, str):
        return _column_list("info_positions", choice, width)
    rules = _native.PositionRule.__members__
    if choice.lower() not in rules:
        raise ValueError(
            f"info_positions must be a list of columns or one of {', '.join(rules)}, not {choice!r}"
        )
    return rules[choice.lower()]


class Code(_native.Code):
    """A binary linear code, as `dwbf.code` makes it. Immutable."""

    def __init__(
        self, source: matrices.Source, shortened: Any, name: str, doubt: str | None = None
    ) -> None:
        width = source.h.shape[1]
        punctured = _column_list("puncture", source.punctured, width)
        shortened = _column_list("shorten", shortened, width)
        positions = _positions(source.info_positions, width)
        own = source.standard
        if (own.repeated or own.first_sent) and (punctured or shortened):
            raise ValueError(f"{name} has a rate matching of its own; name other sizes instead")
        super().__init__(
            matrices.to_graph(source.h),
            positions,
            [*own.punctured, *punctured],
            [*own.shortened, *shortened],
            own.first_sent,
            own.repeated,
            own.padding,
            own.encoder_checks,
            name.encode(errors="replace"),
        )
        self._source = source._replace(
            punctured=punctured,
            # The caller may change a list later.
            info_positions=positions if isinstance(positions, list) else source.info_positions,
        )
        self._shortened = shortened
        self._name = name
        self._doubt = doubt or ""
        """Why its information positions must be named, before bits go in or come out"""
        self._is_of_release_1 = doubt is None

    def __repr__(self) -> str:
        return f"<dwbf.code {self.name}: n={self.n}, m={self.m}, k={self.k}>"

    def __str__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return Code, (self._source, self._shortened, self._name, self._doubt)

    @property
    def name(self) -> str:
        """The built-in name, or the file's."""
        return self._name

    @property
    def rate(self) -> float:
        """k / n"""
        return self.k / self.n

    @functools.cached_property
    def checksum(self) -> str:
        """Equal for two codes exactly when H, the bits sent and the positions are."""
        digest = hashlib.sha256()
        sizes = [self.n, self.m, self.k, self.punctured]
        for part in (sizes, self._graph.row_starts, self._graph.row_bits, self.info_positions):
            digest.update(np.asarray(part, "<u4").tobytes())
        return digest.hexdigest()[:32]

    def matrix(self) -> matrices.Matrix:
        """H as a sparse matrix, without its shortened columns, and with the punctured ones last."""
        return matrices.from_graph(self._graph)

    def encode(self, bits: Any) -> np.ndarray:
        """Turns `bits` of the shape (frames, k), or one frame, into codewords of (frames, n)."""
        if self._doubt:
            raise ValueError(self._doubt)
        frames, single = bit_frames(bits, self.k, "the information bits")
        codewords = self._encode(frames)
        return codewords[0] if single else codewords
