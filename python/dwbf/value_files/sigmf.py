# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF. NAME.sigmf-data holds the samples, and NAME.sigmf-meta describes them."""

import contextlib
import gzip
import itertools
import json
import lzma
import posixpath
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from .. import __version__
from ..output.storage import write_text
from .layouts import METADATA_BYTES, NUMBER_TYPES, Layout, Part, raw_layout
from .streams import Stream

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


def find(name: str) -> Path | None:
    """The metadata or the archive that a name stands for, if any."""
    path, meta = Path(name), paths(name)[1]
    if name == "-":
        return None
    if name.endswith(_ARCHIVES) and path.is_file():
        return path
    if meta.exists() or name.endswith((".sigmf-data", ".sigmf-meta")):
        return meta
    if path.exists():
        return beside if path.name and (beside := path.with_suffix(meta.suffix)).exists() else None
    archives = [found for ending in _ARCHIVES if (found := Path(name + ending)).is_file()]
    if len(archives) > 1:
        raise ValueError(f"{name} may be {' or '.join(map(str, archives))}; name one")
    return archives[0] if archives else None


@contextlib.contextmanager
def opened(path: Path) -> Iterator[tuple[Stream, Layout]]:
    """Of what find() gave."""
    if path.suffix == ".sigmf-meta":
        with path.open("rb") as file:
            described = _Description(file, path)
        with Stream.opened(f"{path.parent}/{described.dataset}") as stream:
            yield stream, described.layout(stream.size)
        return
    with contextlib.ExitStack() as stack:
        with _damage_as_error(path):
            sizes, open_member = stack.enter_context(_archive(path))
            # A Mac adds a hidden twin to each file.
            metas = [name for name in sizes if re.search(r"(^|/)(?!\._)[^/]*\.sigmf-meta$", name)]
            if len(metas) != 1:
                raise ValueError(f"{path} holds {len(metas)} recordings; unpack it and name one")
            described = _Description(open_member(metas[0]), path / metas[0])
            member = posixpath.join(posixpath.dirname(metas[0]), described.dataset)
            if member not in sizes:
                raise ValueError(f"{path} lacks {member}")
            stream = _Member(open_member(member), str(path), sizes[member])
        yield stream, described.layout(stream.size)


@contextlib.contextmanager
def _damage_as_error(path: object) -> Iterator[None]:
    try:
        yield
    except _DAMAGED_ARCHIVE as error:
        cause = str(error).partition("\n")[0]
        raise ValueError(f"{path} is damaged or no SigMF archive: {cause}") from None


class _Member(Stream):
    def _fetch(self, most: int) -> bytes:
        with _damage_as_error(self.name):
            return super()._fetch(most)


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


class _Description:
    def __init__(self, file: IO[bytes], path: Path) -> None:
        self._path = path
        if len(text := file.read(METADATA_BYTES + 1)) > METADATA_BYTES:
            raise ValueError(f"{path} has more than {METADATA_BYTES >> 20} MiB of metadata")
        try:
            document = json.loads(text)
            self._global = dict(document["global"])
            self._captures = [dict(capture) for capture in document.get("captures") or [{}]]
            self._datatype = str(self._global["core:datatype"])
        except KeyError as error:
            raise ValueError(f"{path} is no SigMF metadata: it lacks {error}") from None
        except (ValueError, TypeError, RecursionError) as error:
            raise ValueError(f"{path} is no SigMF metadata: {error}") from None
        self.dataset = self._field("core:dataset", str) or path.name.removesuffix("meta") + "data"
        if Path(self.dataset).name != self.dataset:
            raise ValueError(
                f"{path}: core:dataset must name a file beside it, not {self.dataset!r:.60}"
            )

    def _field(self, key: str, kind: Any, capture: Any = None, least: int = 0) -> Any:
        value = (self._global if capture is None else capture).get(key)
        wrong = not isinstance(value, kind) or isinstance(value, bool)
        if value is not None and (wrong or (kind is not str and not least <= value < 2**62)):
            raise ValueError(f"{self._path}: {key} cannot be {value!r:.40}")
        return value

    def layout(self, size: int | None) -> Layout:
        """For a data file of so many bytes."""
        form = re.fullmatch(rf"([cr])({'|'.join(NUMBER_TYPES)})(_le|_be)?", self._datatype)
        if form is None:
            raise ValueError(f"{self._path}: the type {self._datatype!r:.40} cannot be read")
        channels = self._field("core:num_channels", int) or 1
        width = channels * (2 if form[1] == "c" else 1)
        if width > 2:
            raise ValueError(
                f"{self._path} has {channels} channels, but must have one, or I and Q as real ones"
            )
        found = raw_layout("c" * (width == 2) + form[2])
        found.is_stated = True
        found.dtype = found.dtype.newbyteorder(">" if form[3] == "_be" else "<")
        found.sample_rate = self._field("core:sample_rate", int | float) or None
        noted = {key: self._field(f"dwbf:{key}", kind) for key, kind in _SIGNAL_FIELDS.items()}
        found.signal = {key: value for key, value in noted.items() if value is not None}
        # Some programs write 0 for a frequency that they do not know.
        tunings = [self._field("core:frequency", int | float, c, -(2**62)) for c in self._captures]
        found.frequency = next(filter(None, tunings), None)
        retuned = [tuning - found.frequency if tuning else 0 for tuning in tunings]
        found.parts = self._parts(retuned, width * found.dtype.itemsize)
        if (trailing := self._field("core:trailing_bytes", int)) and size is not None:
            if trailing > size:
                raise ValueError(
                    f"{self._path}: core:trailing_bytes is {trailing}, but the data have {size}"
                )
            found.parts = list(_within(found.parts, size - trailing))
        return found

    def _parts(self, retuned: list[float], sample_size: int) -> list[Part]:
        """A capture's header lies before its first sample."""
        headers = [self._field("core:header_bytes", int, c) or 0 for c in self._captures]
        starts = [self._field("core:sample_start", int, c) or 0 for c in self._captures]
        if starts != sorted(starts):
            raise ValueError(f"{self._path}: the captures are not in the order of their samples")
        sizes = [(later - start) * sample_size for start, later in itertools.pairwise(starts)]
        before = max(starts[0] - (self._field("core:offset", int) or 0), 0)
        return [Part(0, before * sample_size), *map(Part, headers, [*sizes, None], retuned)]


def _within(parts: list[Part], size: int) -> Iterator[Part]:
    """The parts as far as they lie in the file's first `size` bytes."""
    for part in parts:
        room = max(size - part.header_bytes, 0)
        own = room if part.size is None else min(part.size, room)
        size = room - own
        yield part._replace(size=own)
