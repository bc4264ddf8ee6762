# SPDX-License-Identifier: GPL-3.0-or-later
"""Notices from a file's first frames that dwbf decode reads it in the wrong way.

Failing frames are not the only sign. Where the word of all ones is a codeword, a misread file can
decode to wrong data.
"""

import codecs
import re
from collections.abc import Callable

import numpy as np

from .. import coders
from ..value_files import TYPES, ValueFile, soft_values

_LEAST_CORRECTIONS = 16
_WEAK_CORRECTIONS = 0.7
"""The mean size of values with a wrong sign, over that of all; Gaussian noise gives under 0.5"""


def _reading(values: ValueFile, kind: str) -> np.ndarray:
    dtype = values.dtype if kind == values.kind else np.dtype(TYPES[kind])
    return soft_values(np.frombuffer(values.head, dtype, len(values.head) // dtype.itemsize), kind)


def _wrong_type(values: ValueFile, kind: str) -> ValueError:
    return ValueError(
        f"{values.name} was read as {values.kind}, but holds another type; give --type {kind}"
    )


def _refuse_text(values: ValueFile) -> None:
    """Read as floats, all text is positive, and can pass for the codeword of ones."""
    opening = values.head[:1024]
    is_wide = opening.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = opening.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    if values.kind == "f32" and re.fullmatch(r"[\s!-~]{32,}", text, re.ASCII):
        raise ValueError(
            f"{values.name} is text, but values must be binary; convert it with NumPy's loadtxt "
            "and save"
        )


def check_shape(values: ValueFile, n: int) -> None:
    if values.dtype.kind == "c":
        raise ValueError(f"{values.name} holds complex numbers; demap them, or give --signal")
    sizes = [size for size in values.shape or () if size != 1]
    if len(sizes) > 1 and sizes[-1] * (8 if values.kind == "bits" else 1) % n:
        raise ValueError(
            f"{values.name} has the shape {values.shape}, but a row must hold frames of {n} values"
        )


def check_other_types(
    values: ValueFile, good_frames: Callable[[np.ndarray], int], own: int
) -> None:
    """Raises ValueError if another type gives more than twice the `own` good frames."""
    _refuse_text(values)
    raw = np.frombuffer(values.head, np.uint8)
    if len(raw) == 0 or (values.shape is not None and values.dtype != np.uint8):
        return
    # Both kinds of bytes may decode, and the right one has the smaller values as a rule.
    seems_offset = np.abs(raw.view(np.int8).astype(np.int16)).mean() > 64
    byte_kinds = ["u8", "i8"] if seems_offset else ["i8", "u8"]
    kinds = ["unpacked"] if raw.max() == 1 else ["f32", "f64", "i16", *byte_kinds, "bits"]
    for kind in kinds:
        if kind != values.kind and good_frames(_reading(values, kind)) > 2 * own:
            raise _wrong_type(values, kind)


def check_codewords(values: ValueFile, decoder: coders.decoder, frames: int) -> None:
    """Raises ValueError, and names the reading that fits."""
    _refuse_text(values)
    n = decoder.code.n

    def rows(soft: np.ndarray) -> np.ndarray:
        return np.array(soft[: min(len(soft) // n, frames) * n]).reshape(-1, n)

    def good_frames(soft: np.ndarray) -> int:
        result = decoder._decode(rows(soft), False)
        # Nearly any bytes can be read so that they come close to a word of one bit.
        return int((result.converged & (result.bits.min(1) < result.bits.max(1))).sum())

    soft = rows(_reading(values, values.kind))
    good = int(decoder._decode(soft, False).converged.sum())
    raw = np.frombuffer(values.head, np.uint8)
    if values.kind in ("i8", "u8", "bits") and raw.max(initial=0) == 1:
        check_other_types(values, good_frames, 0)
    if values.kind in ("i8", "u8"):
        other = "u8" if values.kind == "i8" else "i8"
        if _corrects_only_weak_values(decoder, rows(_reading(values, other))):
            raise _wrong_type(values, other)
    if soft.size and soft.min() >= 0 and good_frames(soft.ravel() - (middle := soft.mean())):
        raise ValueError(
            f"no value in {values.name} is negative, but soft values must be signed; subtract "
            f"their middle, about {middle:.3g}"
        )
    if 2 * good <= len(soft):
        if good_frames(-soft.ravel()) > 2 * good:
            cure = "leave out --invert" if decoder.options["invert"] else "give --invert"
            also = f", unless the --type is not {values.kind}" * (values.kind in ("i8", "u8"))
            raise ValueError(
                f"the frames of {values.name} decode only with the other sign; {cure}{also}"
            )
        check_other_types(values, good_frames, good)


def _corrects_only_weak_values(decoder: coders.decoder, soft: np.ndarray) -> bool:
    """Signed bytes read as offset ones, or the reverse, have their weakest values strongest."""
    result = decoder._decode(soft, True)
    soft, words = soft[result.converged], result.codewords[result.converged]
    wrong = (soft > 0) != (words ^ decoder.options["invert"])
    # Saturated values of the other type are 0 and 1 in size.
    if wrong.sum() < _LEAST_CORRECTIONS or np.abs(soft).mean() < 2:
        return False
    return bool(np.abs(soft[wrong]).mean() < _WEAK_CORRECTIONS * np.abs(soft).mean())
