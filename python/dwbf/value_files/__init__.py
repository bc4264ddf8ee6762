# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens every file or pipe of numbers, of any length, and gives it a piece at a time."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

from . import audio, meta_sink, npy, sigmf
from .bits import BitWriter, in_rows
from .layouts import NUMBER_TYPES, TYPES, Layout, raw_layout, soft_values, type_of_extension
from .reading import ValueFile
from .streams import Stream

__all__ = [
    "NUMBER_TYPES",
    "TYPES",
    "BitWriter",
    "Stream",
    "ValueFile",
    "in_rows",
    "opened",
    "soft_values",
]

_PACKED = {b"PK\x03\x04": "a zip or .npz archive", b"\x1f\x8b\x08": "packed by gzip"}


@contextlib.contextmanager
def opened(
    name: str, kind: str | None = None, are_samples: bool = False, timeout: float = math.inf
) -> Iterator[ValueFile]:
    """SigMF, WAV, .npy, a File Meta Sink's file, or raw values. "-" is standard input.

    kind: the type of raw values. None takes it from the name's extension.
    are_samples: and not soft values, so a file that does not tell its type is refused
    timeout: for a pipe's first bytes, in seconds
    """
    with contextlib.ExitStack() as stack:
        if kind is None and (described := sigmf.find(name)):
            stream, layout = stack.enter_context(sigmf.opened(described))
            yield ValueFile(stream, layout, (described, stream.name))
            return
        stream = stack.enter_context(Stream.opened(name))
        with stream.waiting_at_most(timeout):
            stated = _stated_layout(stream, kind)
        if stated and kind and kind.removeprefix("c") != stated.kind:
            raise ValueError(f"{stream.name} states its own type, so leave out the type {kind}")
        yield ValueFile(stream, stated or raw_layout(kind or _usual(name, are_samples)), (name,))


def _stated_layout(stream: Stream, kind: str | None) -> Layout | None:
    suffix = Path(stream.name).suffix.lower()
    for opening, what in _PACKED.items():
        if suffix in (".npz", ".zip", ".gz") and stream.peek(len(opening)) == opening:
            raise ValueError(f"{stream.name} is {what}; unpack it")
    layout = npy.layout(stream, kind) or audio.layout(stream) or meta_sink.layout(stream)
    if layout is None and (suffix == ".npy" or (suffix == ".wav" and kind is None)):
        raise ValueError(f"{stream.name} is no {suffix} file")
    return layout


def _usual(name: str, are_samples: bool) -> str:
    kind = type_of_extension(name)
    if not are_samples:
        return kind or "f32"
    # Some recorders call complex samples .s16 or .f32, so such a name settles nothing.
    if name != "-" and not (kind or "").startswith("c"):
        raise ValueError(
            f"{name} does not state its type. If it holds raw samples, give --datatype: cu8 from "
            "rtl_sdr, ci8 from hackrf_transfer, cf32 from a File Sink, or ci16; real samples are "
            "f32, i16 and so on"
        )
    return kind or "cf32"
