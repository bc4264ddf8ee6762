# SPDX-License-Identifier: GPL-3.0-or-later
"""Notices from a file's first frames that dwbf decode reads it in the wrong way.

lib/decoder/misreadings.cc judges the values. This module adds the other types that a file may have,
and names the flags.
"""

import codecs
import re
from collections.abc import Callable

import numpy as np

from .. import _native, coders
from ..value_files import TYPES, ValueFile, soft_values

Misreading = _native.Misreading


def _reading(values: ValueFile, kind: str) -> np.ndarray:
    dtype = values.head_type if kind == values.kind else np.dtype(TYPES[kind])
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
    shape = values.layout.shape
    if values.layout.is_complex and values.layout.is_stated:
        raise ValueError(f"{values.name} holds complex numbers; demap them, or give --signal")
    sizes = [size for size in shape or () if size != 1]
    if len(sizes) > 1 and sizes[-1] * (8 if values.kind == "bits" else 1) % n:
        raise ValueError(
            f"{values.name} has the shape {shape}, but a row must hold frames of {n} values"
        )


def check_other_types(
    values: ValueFile, good_frames: Callable[[np.ndarray], int], own: int
) -> None:
    """Raises ValueError if another type gives more than twice the `own` good frames."""
    _refuse_text(values)
    raw = np.frombuffer(values.head, np.uint8)
    if len(raw) == 0 or (values.layout.is_stated and values.head_type != np.uint8):
        return
    # Both kinds of bytes may decode, and the right one has the smaller values as a rule.
    seems_offset = np.abs(raw.view(np.int8).astype(np.int16)).mean() > 64
    byte_kinds = ["u8", "i8"] if seems_offset else ["i8", "u8"]
    kinds = ["unpacked"] if raw.max() == 1 else ["f32", "f64", "i16", *byte_kinds, "bits"]
    for kind in kinds:
        if kind != values.kind and good_frames(_reading(values, kind)) > 2 * own:
            raise _wrong_type(values, kind)


def check_codewords(values: ValueFile, decoder: coders.decoder, frames: int, skip: int) -> None:
    """Raises ValueError, and names the reading that fits."""
    _refuse_text(values)
    n = decoder.code.n

    def rows(soft: np.ndarray) -> np.ndarray:
        return np.array(soft[skip:][: min(len(soft[skip:]) // n, frames) * n]).reshape(-1, n)

    def good_frames(soft: np.ndarray) -> int:
        result = decoder._decode(rows(soft), False)
        # Nearly any bytes can be read so that they come close to a word of one bit.
        return int((result.converged & (result.bits.min(1) < result.bits.max(1))).sum())

    soft, are_bytes = rows(_reading(values, values.kind)), values.kind in ("i8", "u8")
    if (are_bytes or values.kind == "bits") and np.frombuffer(values.head, np.uint8).max(
        initial=0
    ) == 1:
        check_other_types(values, good_frames, 0)
    found = decoder._misreading(soft, are_bytes)
    if found == Misreading.offset_bytes:
        raise _wrong_type(values, "u8" if values.kind == "i8" else "i8")
    if found == Misreading.other_sign:
        cure = "leave out --invert" if decoder.options["invert"] else "give --invert"
        also = f", unless the --type is not {values.kind}" * are_bytes
        raise ValueError(
            f"the frames of {values.name} decode only with the other sign; {cure}{also}"
        )
    if 2 * (good := int(decoder._decode(soft, False).converged.sum())) <= len(soft):
        check_other_types(values, good_frames, good)
    if found != Misreading.none:
        seen = "never negative" if found == Misreading.never_negative else "off centre"
        raise ValueError(
            f"the values in {values.name} are {seen}, but soft values must be signed; subtract "
            f"their middle, about {soft.mean():.3g}"
        )
