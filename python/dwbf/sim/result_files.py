# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files in JSON, which docs/simulation.md describes, and tables in CSV."""

import contextlib
import csv
import io
import json
import os
import signal
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ..output.storage import check_writable, write_text
from .channels import CHANNELS, PROBABILITY_AXES
from .plan import Plan
from .points import Point

VERSION = 1
_MOST_BYTES = 256 << 20


class Results(NamedTuple):
    settings: dict[str, Any]
    points: list[Point]

    def as_dict(self) -> dict[str, Any]:
        points = [point.as_dict() for point in self.points]
        return {"version": VERSION, "points": points, "settings": self.settings}

    def as_csv(self) -> str:
        columns = [
            "ebn0",
            "esn0",
            "erasure" if self.settings["axis"] == "erasure" else "crossover",
            "frames",
            "frame_errors",
            "bit_errors",
            "undetected_errors",
            "rescued",
            "fer",
            "ber",
            "mean_iterations",
            "mbit_per_s",
            "finished",
        ]
        text = io.StringIO()
        table = csv.writer(text)
        last = [x for x in ("osd", "reweighed") if any(getattr(p, x) for p in self.points)]
        table.writerow(["decoder", *columns, "fer_low", "fer_high", "ber_low", "ber_high", *last])
        for point in self.points:
            # A spreadsheet would run a label that starts like a formula.
            quote = "'" if point.decoder.lstrip().startswith(tuple("=+-@")) else ""
            values = [getattr(point, column) for column in columns]
            values += [*point.fer_interval, *point.ber_interval, *(getattr(point, x) for x in last)]
            table.writerow([quote + point.decoder, *values])
        return text.getvalue()


def load(path: str | os.PathLike[str]) -> Results:
    with Path(path).open("rb") as file:
        data = file.read(_MOST_BYTES)
    try:
        document = json.loads(data)
        version = document["version"]
        if version == VERSION:
            settings = document["settings"]
            if (
                settings["axis"] not in ("ebn0", "esn0", *PROBABILITY_AXES)
                or settings["channel"] not in CHANNELS
            ):
                raise ValueError("its axis or its channel is unknown")
            if not isinstance(settings["code"]["name"], str):
                raise ValueError("its code has no name")
            points = [Point.from_dict(values) for values in document["points"]]
            if any(getattr(point, settings["axis"]) is None for point in points):
                raise ValueError("a point has no place on the axis")
            return Results(settings, points)
    except KeyError as error:
        raise ValueError(f"{path} is damaged or no result file: it lacks {error}") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"{path} is damaged or no result file: {error}") from None
    raise ValueError(f"{path} has the format version {version!r:.20}; this release reads {VERSION}")


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Holds Ctrl-C back, so that it cannot leave counts half added."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    stops = signal.SIGINT, signal.SIGTERM
    handlers = [signal.signal(stop, lambda number, _: caught.append(number)) for stop in stops]
    try:
        yield
    finally:
        for stop, handler in zip(stops, handlers, strict=True):
            signal.signal(stop, handler)
    for number in caught[:1]:
        signal.raise_signal(number)


def _exists(path: str | os.PathLike[str]) -> bool:
    return Path(path).is_file() and Path(path).stat().st_size > 0


def as_resumed(plan: Plan, path: str | os.PathLike[str] | None) -> Plan:
    """A result file goes on with the decoders that it names, whatever the default is by now."""
    return plan.resuming(load(path).settings) if path is not None and _exists(path) else plan


class Checkpoint:
    """The points of a run, and the file that they are resumed from and saved to."""

    def __init__(self, path: str | os.PathLike[str] | None, plan: Plan, blank: list[Point]) -> None:
        self._path = path
        self._settings = plan.settings()
        self.points = blank
        if path is None:
            return
        check_writable(path)
        if _exists(path):
            stored = load(path)
            self._refuse_other_settings(stored.settings)
            self._refuse_other_points(stored.points, len(plan.decoders))
            self.points = stored.points

    def _refuse_other_settings(self, stored: dict[str, Any]) -> None:
        for name, ours in self._settings.items():
            theirs = stored.get(name)
            if name == "code":  # The same matrix may have moved to another file.
                theirs, ours = stored[name].get("checksum"), ours["checksum"]
            if theirs != ours:
                detail = (
                    ""
                    if name in ("code", "decoders")
                    else f" ({theirs!r:.60} there, {ours!r:.60} here)"
                )
                raise ValueError(
                    f"{self._path} is from other settings and is left as it is; they differ in "
                    f"{name}{detail}. Repeat its command, or choose another output"
                )

    def _refuse_other_points(self, stored: list[Point], width: int) -> None:
        places = [[(p.decoder, p.ebn0) for p in points] for points in (stored, self.points)]
        groups = (stored[first : first + width] for first in range(0, len(stored), width))
        in_step = all(len({p.frames for p in group if not p.finished}) <= 1 for group in groups)
        limits = [
            (self._settings[limit], count)
            for limit, count in (("frames", "frames"), ("errors", "frame_errors"))
        ]
        overdue = any(
            limit and getattr(p, count) >= limit and not p.finished
            for p in stored
            for limit, count in limits
        )
        if places[0] != places[1] or not in_step or overdue:
            raise ValueError(f"{self._path} is damaged: its points are not those of its settings")

    def save(self) -> None:
        if self._path is not None:
            write_text(
                self._path, json.dumps(Results(self._settings, self.points).as_dict()) + "\n"
            )
