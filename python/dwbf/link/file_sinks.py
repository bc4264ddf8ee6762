# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that gives each transmission a file of its own."""

import itertools
import os
import threading
from pathlib import Path
from typing import Any

import numpy as np
import pmt

from ..output.storage import StreamOutput
from .assemblies import Assembly, Transmission
from .endpoints import Endpoint

# A transmission that has been silent for so many others is over, and its file is closed.
_OPEN_FILES = 16


class ByteSink(Endpoint):
    """Gives the first transmission to `output`, and each other one to a new file beside it."""

    fills_at_stop = True
    """With zeros for what is lost at a file's end"""

    def __init__(self, output: StreamOutput) -> None:
        self._output = output
        self.assemblies: list[Assembly] = []
        self.has_turned_away = False
        """Another transmission has come, and a pipe has no room for it"""
        self.lock = threading.RLock()
        """For all that is known of the assemblies"""
        self._by_name: dict[int, Assembly] = {}
        super().__init__("dwbf_byte_sink", [np.uint8], [])

    def reset(self) -> None:
        super().reset()
        self._offset, self._record = 0, pmt.PMT_NIL
        # Bytes that are not from a receiver belong to no transmission, so each run has its own.
        if set(self._by_name) == {Transmission().name}:
            self._output.close()
            self._by_name.clear()
            self.assemblies.clear()

    def stop(self) -> bool:
        try:
            with self.lock:
                for assembly in (
                    self._by_name.values() if self.error is None and self.fills_at_stop else ()
                ):
                    assembly.finish()
        except OSError as error:
            self.fail(error)
        return super().stop()

    def statistics(self) -> dict[str, int]:
        """The "files" begun, those that are "complete", and their "bytes" and "lost_bytes"."""
        with self.lock:
            return {
                "files": len(self.assemblies),
                "complete": sum(one.is_complete for one in self.assemblies),
                "bytes": sum(max(one.end, one.length or 0) for one in self.assemblies),
                "lost_bytes": sum(size for one in self.assemblies for _, size in one.gaps),
            }

    def move(self, items: np.ndarray) -> int:
        done = 0
        with self.lock:
            for tag in self.get_tags_in_window(0, 0, len(items), pmt.intern("offset")):
                place = tag.offset - self.nitems_read(0)
                self._write(items[done:place].tobytes())
                done, self._offset, self._record = place, pmt.to_uint64(tag.value), tag.srcid
            self._write(items[done:].tobytes())
        return len(items)

    def _write(self, data: bytes) -> None:
        if not data:
            return
        name = Transmission.of(self._record).name
        if (assembly := self._by_name.get(name)) and assembly.add(self._offset, data):
            # A receiver that has forgotten a transmission makes a new record for it.
            assembly.record = assembly.record if assembly.length is not None else self._record
        elif assembly := self._begin(name):
            assembly.add(self._offset, data)
        self._offset += len(data)

    def _begin(self, name: int) -> Any:
        output = self._output
        if self.assemblies and not output.replaces:
            self.has_turned_away = True
            return None
        if self.assemblies:
            path = Path(output.name)
            names = (
                path.with_stem(f"{path.stem}.{n}")
                for n in itertools.count(len(self.assemblies) + 1)
            )
            output = StreamOutput(next(other for other in names if not os.path.lexists(other)))
        if name in self._by_name or len(self._by_name) == _OPEN_FILES:
            self._by_name.pop(name if name in self._by_name else next(iter(self._by_name))).close()
        self.assemblies.append(Assembly(output, self._record))
        return self._by_name.setdefault(name, self.assemblies[-1])


class file_sink(ByteSink):
    """Writes the receiver's bytes to a file, each at its place. Lost ones are zeros.

    What the file held is replaced when the first byte arrives. A further copy of the transmission
    fills its holes. Another transmission gets a new file: after a.bin, that is a.2.bin.

    path: the file
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        super().__init__(StreamOutput(path))
