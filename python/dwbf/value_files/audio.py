# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files, and the FLAC and Ogg files that GNU Radio's Wav File Sink also writes.

libsndfile reads the header and converts the samples. It believes a WAV file's size field, which
wraps at 4 GiB and stays stale if the recorder is killed. So the samples' end is found here.
"""

import io
import os
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .layouts import METADATA_BYTES, Layout, Part
from .streams import Stream

_WAV = re.compile(rb"(RIFF|RIFX|RF64)....WAVE|riff\x2e\x91\xcf\x11", re.DOTALL)
_COMPRESSED = b"fLaC", b"OggS"
_CHUNK = re.compile(rb"[ -~]{4}(....)", re.DOTALL)
# For each of libsndfile's plain types, ours and a value's bytes.
_PLAIN = {
    "PCM_U8": ("u8", 1),
    "PCM_16": ("i16", 2),
    "PCM_24": ("i24", 3),
    "PCM_32": ("i32", 4),
    "FLOAT": ("f32", 4),
    "DOUBLE": ("f64", 8),
}


def layout(stream: Stream) -> Layout | None:
    opening = stream.peek(12)
    if not _WAV.match(opening) and not opening.startswith(_COMPRESSED):
        return None
    import soundfile

    source = io.BytesIO(_header_in_pipe(stream)) if stream.size is None else stream.file
    resumed = source.tell()
    source.seek(0)
    try:
        sound = soundfile.SoundFile(source)
    except RuntimeError as error:
        raise ValueError(f"{stream.name} has a damaged header: {_cause(error)}") from None
    if sound.channels > 2:
        raise ValueError(
            f"{stream.name} has {sound.channels} channels, but must have I and Q, or only one"
        )
    is_plain = sound.subtype in _PLAIN and _WAV.match(opening)
    kind, size = _PLAIN[sound.subtype] if is_plain else _PLAIN["FLOAT"]
    found = Layout(kind, np.dtype(f"V{size}"), sound.channels == 2, sample_rate=sound.samplerate)
    if not is_plain:
        if stream.size is None:
            raise ValueError("compressed audio cannot come through a pipe")
        found.dtype = np.dtype(np.float32)
        found.items = lambda count: _unpacked(sound, count, stream)
        return found

    with sound:
        start, stated = source.tell(), sound.frames * sound.channels * size
    source.seek(resumed)
    found.parts = [Part(start, stated if _ends_in_chunks(stream, start + stated) else None)]
    form = {"subtype": sound.subtype, "endian": "BIG" if opening[:4] == b"RIFX" else "LITTLE"}
    found.converted = lambda data: soundfile.read(
        io.BytesIO(data), dtype="float32", format="RAW", samplerate=1, channels=1, **form
    )[0]
    return found


def _cause(error: RuntimeError) -> str:
    return getattr(error, "error_string", str(error))


def _header_in_pipe(stream: Stream) -> bytes:
    size = 64
    while b"data" not in (head := stream.peek(size))[:-20] and len(head) == size < METADATA_BYTES:
        size *= 2
    return head


def _ends_in_chunks(stream: Stream, place: int) -> bool:
    """Whether all that follows is further chunks, such as a list of tags."""
    if stream.size is None or not 0 < stream.size - place <= METADATA_BYTES:
        return False
    tail, place = os.pread(stream.file.fileno(), METADATA_BYTES, place + place % 2), 0
    while chunk := _CHUNK.match(tail, place):
        size = int.from_bytes(chunk[1], "little")
        place = chunk.end() + size + size % 2
    return place - len(tail) in (0, 1)


def _unpacked(sound: Any, count: int, stream: Stream) -> Iterator[np.ndarray]:
    with sound:
        try:
            while not stream.is_ending() and len(piece := sound.read(count // 2, "float32")):
                yield piece.ravel()
        except RuntimeError as error:
            raise OSError(f"{stream.name} is damaged: {_cause(error)}") from None
