# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings. In SigMF, NAME.sigmf-data holds the samples and NAME.sigmf-meta describes them."""

import contextlib
import gzip
import itertools
import json
import lzma
import math
import os
import posixpath
import re
import struct
import tarfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import __version__
from ..output.storage import write_text

_TYPES = {
    "f64": "f8",
    "f32": "f4",
    "i32": "i4",
    "i16": "i2",
    "u32": "u4",
    "u16": "u2",
    "i8": "i1",
    "u8": "u1",
}
RAW_TYPES = ("cf32", "cu8", "ci8", "ci16")
_EXTENSIONS = {name: name for name in RAW_TYPES} | {
    "cfile": "cf32",
    "fc32": "cf32",
    "cs8": "ci8",
    "cs16": "ci16",
    "sc16": "ci16",
}
_PIECE = 1 << 16
_DAMAGED_ARCHIVE = (
    tarfile.TarError,
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    EOFError,
    zlib.error,
    lzma.LZMAError,
)
_ARCHIVES = tuple(f".sigmf{packing}" for packing in ("", ".gz", ".xz", ".bz2", ".zip"))
_SIGNAL_FIELDS = {
    "modulation": str,
    "samples_per_symbol": int,
    "rolloff": (int, float),
    "code": str,
    "checksum": str,
}


class Part(NamedTuple):
    """Samples that follow each other in the data file."""

    header_bytes: int
    samples: int | None
    """None for all that are left"""
    retuned: float = 0
    """By how many Hz above the first capture's frequency it was taken"""


@contextlib.contextmanager
def _archive(path: Path) -> Iterator[tuple[dict[str, int], Callable[[str], Any]]]:
    """The sizes of its files by name, and what opens one."""
    if path.suffix != ".zip":
        with tarfile.open(path) as tar:
            yield {m.name: m.size for m in tar if m.isfile()}, tar.extractfile
        return
    with zipfile.ZipFile(path) as packed:
        members = [m for m in packed.infolist() if not m.is_dir()]
        for member in members:
            if member.flag_bits & 1 or member.compress_type not in (0, 8, 12, 14):
                raise ValueError(f"{path} is encrypted, or packed in a rare way; unpack it")
        yield {m.filename: m.file_size for m in members}, packed.open


class Recording(NamedTuple):
    data: Path
    component: np.dtype
    """Of a sample's real or imaginary part"""
    signal: dict[str, Any]
    """What `dwbf tx` noted about the signal; empty for other people's recordings"""
    sample_rate: float | None = None
    frequency: float | None = None
    parts: tuple[Part, ...] = (Part(0, None),)
    member: str | None = None
    """The data file's name, if `data` is an archive"""

    def to_samples(self, raw: bytes) -> np.ndarray:
        """Whole numbers are scaled to a range of +-1."""
        parts = np.frombuffer(raw, self.component, len(raw) // (2 * self.component.itemsize) * 2)
        scale = 1 if self.component.kind == "f" else 2.0 ** (8 * self.component.itemsize - 1)
        middle = scale - 0.5 if self.component.kind == "u" else 0
        with np.errstate(over="ignore", invalid="ignore"):
            values = (parts.astype(np.float32) - np.float32(middle)) / np.float32(scale)
        return values.view(np.complex64)

    @contextlib.contextmanager
    def pieces(self) -> Iterator[Iterator[np.ndarray]]:
        """Opens the data at once, and gives the samples a piece at a time."""
        with contextlib.ExitStack() as stack:
            if self.member is None:
                yield self._read(stack.enter_context(self.data.open("rb")))
            else:
                _, open_member = stack.enter_context(_archive(self.data))
                yield self._read(open_member(self.member))

    def _next_piece(self, file: Any, most: float) -> np.ndarray:
        """From a pipe, what has come so far."""
        size = 2 * self.component.itemsize
        raw = file.read1(most * size)
        return self.to_samples(raw + file.read(-len(raw) % size))

    def _read(self, file: Any) -> Iterator[np.ndarray]:
        try:
            for header_bytes, count, retuned in self.parts:
                if header_bytes:
                    file.seek(header_bytes, os.SEEK_CUR)
                left = math.inf if count is None else count
                step, done = retuned / (self.sample_rate or math.inf), 0
                while len(piece := self._next_piece(file, min(left, _PIECE))):
                    left -= len(piece)
                    if step:
                        cycles = step * np.arange(done, done := done + len(piece))
                        piece *= np.exp(2j * np.pi * cycles)
                    yield piece
        except _DAMAGED_ARCHIVE as error:
            raise OSError(f"{self.data} is damaged: {error}") from None


def paths(name: str) -> tuple[Path, Path]:
    """The data and the metadata, from the name of either or from their stem."""
    stem = re.sub(r"\.sigmf(-data|-meta)?$", "", name)
    return Path(f"{stem}.sigmf-data"), Path(f"{stem}.sigmf-meta")


def write_metadata(
    name: str, sample_rate: float, frequency: float | None, signal: dict[str, Any]
) -> None:
    description = {
        "core:datatype": "cf32_le",
        "core:version": "1.0.0",
        "core:sample_rate": sample_rate,
        "core:recorder": f"gr-dwbf {__version__}",
        "core:extensions": [{"name": "dwbf", "version": "1.0.0", "optional": True}],
        **{f"dwbf:{field}": value for field, value in signal.items()},
    }
    capture: dict[str, float] = {"core:sample_start": 0}
    if frequency is not None:
        capture["core:frequency"] = frequency
    document = {"global": description, "captures": [capture], "annotations": []}
    write_text(paths(name)[1], json.dumps(document, indent=2) + "\n")


def find(name: str, datatype: str | None = None) -> Recording:
    """SigMF, a WAV file, or raw samples of `datatype` or of the type in their extension."""
    if name == "-":
        return Recording(Path("/dev/stdin"), np.dtype("<" + _TYPES[(datatype or "cf32")[1:]]), {})
    path = Path(name)
    meta = paths(name)[1]
    if datatype is None and name.endswith(_ARCHIVES) and path.is_file():
        return _from_archive(path)
    if datatype is None and not path.is_file() and not meta.exists():
        stem = str(meta).removesuffix(".sigmf-meta")
        archives = [found for ending in _ARCHIVES if (found := Path(stem + ending)).is_file()]
        if len(archives) > 1:
            raise ValueError(f"{name} may be {' or '.join(map(str, archives))}; name one")
        if archives:
            return _from_archive(archives[0])
    may_be_a_stem = not path.exists() and path.suffix[1:].lower() not in _EXTENSIONS
    if datatype is None and (meta.exists() or name.endswith(("-data", "-meta")) or may_be_a_stem):
        return _described(meta.read_bytes(), meta, lambda data: (meta.with_name(data), None, None))
    if datatype is None and (beside := path.with_suffix(".sigmf-meta")).exists():
        return find(str(beside))
    if datatype is None and path.suffix.lower() == ".wav":
        return _from_wav(path)
    datatype = datatype or _EXTENSIONS.get(path.suffix[1:].lower())
    if datatype is None:
        raise ValueError(
            f"{path} has no SigMF metadata. If it holds raw samples, give --datatype: cu8 from "
            "rtl_sdr, ci8 from hackrf_transfer, cf32 from a File Sink, or ci16"
        )
    return Recording(path, np.dtype("<" + _TYPES[datatype[1:]]), {})


def _from_wav(path: Path) -> Recording:
    from scipy.io import wavfile  # It takes long to load.

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of the chunks that SDR programs add.
            rate, samples = wavfile.read(path, mmap=True)
    except (ValueError, ArithmeticError, TypeError, UnboundLocalError, struct.error) as error:
        raise ValueError(
            f"{path} is no whole WAV file of 8, 16 or 32 bits; convert it with a program such as "
            f"sox, or give --datatype if it holds raw samples. SciPy says: {error}"
        ) from None
    if samples.shape[1:] != (2,):
        raise ValueError(f"{path} must have two channels, which hold I and Q")
    parts = (Part(samples.offset, len(samples)),)
    return Recording(path, samples.dtype, {}, rate, None, parts)


def _from_archive(path: Path) -> Recording:
    try:
        with _archive(path) as (sizes, open_member):
            # A Mac adds a hidden twin to each file.
            metas = [name for name in sizes if re.search(r"(^|/)(?!\._)[^/]*\.sigmf-meta$", name)]
            if len(metas) != 1:
                raise ValueError(f"{path} holds {len(metas)} recordings; unpack it and name one")
            text = open_member(metas[0]).read()
    except _DAMAGED_ARCHIVE as error:
        raise ValueError(
            f"{path} is damaged or no SigMF archive: {str(error).splitlines()[0]}"
        ) from None

    def locate(data: str) -> tuple[Path, str, int]:
        member = posixpath.join(posixpath.dirname(metas[0]), data)
        if member not in sizes:
            raise ValueError(f"{path} lacks {member}")
        return path, member, sizes[member]

    return _described(text, path / metas[0], locate)


def _field(fields: Any, key: str, kind: Any, meta: Path, least: int = 0) -> Any:
    value = fields.get(key)
    wrong = not isinstance(value, kind) or isinstance(value, bool)
    if value is not None and (wrong or (kind is not str and not least <= value < 2**62)):
        raise ValueError(f"{meta}: {key} cannot be {value!r:.40}")
    return value


def _described(
    text: bytes, meta: Path, locate: Callable[[str], tuple[Path, str | None, int | None]]
) -> Recording:
    try:
        document = json.loads(text)
        description = dict(document["global"])
        captures = [dict(capture) for capture in document.get("captures") or [{}]]
        datatype = description["core:datatype"]
        form = re.fullmatch(rf"c({'|'.join(_TYPES)})(_le|_be)?", datatype)
    except KeyError as error:
        raise ValueError(f"{meta} is no SigMF metadata: it lacks {error}") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"{meta} is no SigMF metadata: {error}") from None
    if form is None or description.get("core:num_channels", 1) != 1:
        raise ValueError(
            f"{meta}: only one channel of complex samples can be read, not {datatype!r}"
        )
    noted = {
        key: _field(description, f"dwbf:{key}", kind, meta) for key, kind in _SIGNAL_FIELDS.items()
    }
    # Some programs write 0 for a frequency that they do not know.
    frequencies = [_field(c, "core:frequency", int | float, meta, -(2**62)) for c in captures]
    first = next(filter(None, frequencies), None)
    retuned = [frequency - first if frequency else 0 for frequency in frequencies]
    name = _field(description, "core:dataset", str, meta) or meta.name.removesuffix("meta") + "data"
    if Path(name).name != name:
        raise ValueError(f"{meta}: core:dataset must name a file beside it, not {name!r:.60}")
    data, member, size = locate(name)
    component = np.dtype((">" if form[2] == "_be" else "<") + _TYPES[form[1]])
    parts = _parts(captures, retuned, _field(description, "core:offset", int, meta) or 0, meta)
    if trailing := _field(description, "core:trailing_bytes", int, meta):
        size = data.stat().st_size if size is None else size
        if trailing > size:
            raise ValueError(f"{meta}: core:trailing_bytes is {trailing}, but {name} has {size}")
        parts = tuple(_within(parts, size - trailing, 2 * component.itemsize))
    return Recording(
        data,
        component,
        {key: value for key, value in noted.items() if value is not None},
        _field(description, "core:sample_rate", int | float, meta),
        first,
        parts,
        member,
    )


def _within(parts: tuple[Part, ...], size: int, sample_size: int) -> Iterator[Part]:
    """The parts as far as they lie in the file's first `size` bytes."""
    for part in parts:
        size -= part.header_bytes
        room = max(size, 0) // sample_size
        samples = room if part.samples is None else min(part.samples, room)
        size -= samples * sample_size
        yield part._replace(samples=samples)


def _parts(
    captures: list[dict[str, Any]], retuned: list[float], offset: int, meta: Path
) -> tuple[Part, ...]:
    """A capture's header lies before its first sample."""
    headers = [_field(capture, "core:header_bytes", int, meta) or 0 for capture in captures]
    starts = [_field(capture, "core:sample_start", int, meta) or 0 for capture in captures]
    if starts != sorted(starts):
        raise ValueError(f"{meta}: the captures are not in the order of their samples")
    counts = [later - start for start, later in itertools.pairwise(starts)]
    before = Part(0, max(starts[0] - offset, 0))
    return before, *map(Part, headers, [*counts, None], retuned)
