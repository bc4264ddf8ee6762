# SPDX-License-Identifier: GPL-3.0-or-later
"""What decode() takes and gives, for the C++ decoders and the reference alike."""

from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from . import _native

FLAGS: dict[str, str] = _native.frame_flags
"""What each flag of a decoded frame means. include/gnuradio/dwbf/result.h has the table."""

_Class = TypeVar("_Class", bound=type)


def with_flags(kind: Any, default: Any) -> Any:
    """Gives a class a field for each flag, before it is made a dataclass."""

    def add(cls: _Class) -> _Class:
        for name in FLAGS:
            cls.__annotations__[name] = kind
            setattr(cls, name, field(default=default, kw_only=True))
        return cls

    return add


@dataclass(frozen=True, eq=False)
@with_flags(np.ndarray, None)
class Result:
    """What decode() gives. Each array has a row for each frame, unless one frame was given."""

    bits: np.ndarray
    """uint8 (frames, k): the information bits"""
    codewords: np.ndarray
    """uint8 (frames, n): all bits, which are only a guess where decoding failed"""
    iterations: np.ndarray
    """int32 (frames,): the iterations, with those of any second try"""
    converged: np.ndarray
    """bool (frames,): every check holds"""
    soft: np.ndarray | None = None
    """float32 (frames, n), if it was asked for: the final beliefs, in the input's sign and scale"""

    def __getitem__(self, frames: Any) -> "Result":
        parts: Any = {name: None if x is None else x[frames] for name, x in vars(self).items()}
        return Result(**parts)


def as_frames(values: Any, length: int, what: str) -> tuple[np.ndarray, bool]:
    """`values` in two dimensions, and whether they were a single frame."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{what} must be real numbers, not {array.dtype}")
    if array.ndim not in (1, 2) or array.shape[-1] != length:
        raise ValueError(
            f"{what} must have the shape (frames, {length}) or ({length},), not {array.shape}"
        )
    return array.reshape(-1, length), array.ndim == 1


def soft_frames(soft: Any, n: int) -> tuple[np.ndarray, bool]:
    frames, single = as_frames(soft, n, "the soft values")
    if frames.dtype.kind in "bu":
        raise ValueError(
            f"the soft values must be signed, positive for bit 1, not {frames.dtype}; "
            "for hard decisions pass 2.0 * bits - 1"
        )
    with np.errstate(over="ignore"):
        return np.require(frames, np.float32, ["C", "A"]), single


def bit_frames(bits: Any, length: int, what: str) -> tuple[np.ndarray, bool]:
    frames, single = as_frames(bits, length, what)
    if frames.dtype != np.uint8 or frames.max(initial=0) > 1:
        wrong = frames[(frames != 0) & (frames != 1)]
        if wrong.size:
            raise ValueError(f"{what} must be 0 or 1, not {wrong[0]}")
    return np.ascontiguousarray(frames, np.uint8), single
