# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files in JSON, which docs/simulation.md describes, and tables in CSV."""

import contextlib
import csv
import io
import json
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..output.storage import check_writable, open_input, write_text
from ..results import FLAGS
from .channels import CHANNELS, PROBABILITY_AXES
from .estimates import Estimate
from .plan import Plan
from .points import Point

VERSION = 3
"""Version 1 was a single run, and 2 lists runs. Only a file with estimates needs version 3."""
_SAVE_SECONDS = 1.0
_MOST_BYTES = 256 << 20


class Results(NamedTuple):
    settings: dict[str, Any]
    points: list[Any]
    """Each a Point, or each an Estimate"""

    @property
    def is_estimated(self) -> bool:
        return bool(self.settings.get("populations"))

    def as_dict(self) -> dict[str, Any]:
        points = [point.as_dict() for point in self.points]
        return {"points": points, "settings": self.settings}

    def as_csv(self) -> str:
        return table_of([self])


def document_of(runs: Sequence[Results]) -> dict[str, Any]:
    version = VERSION if any(run.is_estimated for run in runs) else 2
    return {"version": version, "runs": [run.as_dict() for run in runs]}


def table_of(runs: Sequence[Results]) -> str:
    """As CSV. With several codes, the first column names them."""

    def as_text(label: str) -> str:
        """A spreadsheet would run a label that starts like a formula."""
        return "'" * label.lstrip().startswith(tuple("=+-@")) + label

    probability = "erasure" if runs[0].settings["axis"] == "erasure" else "crossover"
    counts = "frames", "frame_errors", "bit_errors", "undetected_errors"
    rates = "fer", "ber", "mean_iterations", "mbit_per_s"
    columns, flags = ["ebn0", "esn0", probability, *counts, *rates, "finished"], [*FLAGS]
    if runs[0].is_estimated:
        columns, flags = ["ebn0", "esn0", probability, "fer", "ber", "finished"], ["lower_bound"]
    rows = [(run.settings["code"]["name"], point) for run in runs for point in run.points]
    first = int(len({code for code, _ in rows}) < 2)
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(
        ["code", "decoder", *columns, "fer_low", "fer_high", "ber_low", "ber_high", *flags][first:]
    )
    for code, point in rows:
        values = [getattr(point, column) for column in columns]
        values += [*point.fer_interval, *point.ber_interval, *(getattr(point, x) for x in flags)]
        table.writerow([as_text(code), as_text(point.decoder), *values][first:])
    return text.getvalue()


def _run_in(document: Any) -> Results:
    settings = {"plugins": {}, "target_fer": None} | document["settings"]
    if (
        settings["axis"] not in ("ebn0", "esn0", *PROBABILITY_AXES)
        or settings["channel"] not in CHANNELS
    ):
        raise ValueError("its axis or its channel is unknown")
    if not isinstance(settings["code"]["name"], str):
        raise ValueError("its code has no name")
    kind: Any = Estimate if settings.get("populations") else Point
    points = [kind.from_dict(values) for values in document["points"]]
    if any(getattr(point, settings["axis"], None) is None for point in points):
        raise ValueError("a point has no place on the axis")
    return Results(settings, points)


def load_runs(path: str | os.PathLike[str]) -> list[Results]:
    with open_input(path) as file:
        data = file.read(_MOST_BYTES)
    try:
        document = json.loads(data)
        version = document["version"]
        if version in (1, 2, VERSION):
            return [*map(_run_in, [document] if version == 1 else document["runs"])]
    except KeyError as error:
        raise ValueError(f"{path} is damaged or no result file: it lacks {error}") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"{path} is damaged or no result file: {error}") from None
    raise ValueError(
        f"{path} has the format version {version!r:.20}; this release reads up to {VERSION}"
    )


def load(path: str | os.PathLike[str]) -> Results:
    runs = load_runs(path)
    if len(runs) != 1:
        raise ValueError(f"{path} holds {len(runs)} runs; load_runs() gives them all")
    return runs[0]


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


def _without_switches_off(decoders: Any) -> Any:
    """An option that is off is the same as one that a file's release did not have."""
    try:
        return [d | {"options": {k: x for k, x in d["options"].items() if x}} for d in decoders]
    except (TypeError, KeyError, AttributeError):
        return decoders


class Store:
    """The points of some plans, and the file that they are resumed from and saved to."""

    def __init__(self, path: str | os.PathLike[str] | None, plans: list[Plan]) -> None:
        self._path, self.plans = path, plans
        stored: list[Results] = []
        if path is not None:
            check_writable(path)
            if Path(path).is_file() and Path(path).stat().st_size > 0:
                stored = load_runs(path)
                if len(stored) != len(plans):
                    raise self._other_settings(
                        f"the number of runs ({len(stored)} there, {len(plans)} here)"
                    )
                # A file goes on with the decoders that it names, whatever the default is by now.
                self.plans = [
                    plan.resuming(run.settings) for plan, run in zip(plans, stored, strict=True)
                ]
        self.runs = [Results(plan.settings(), []) for plan in self.plans]
        for ours, theirs in zip(self.runs, stored, strict=False):
            self._refuse_other_settings(ours.settings, theirs.settings)
            ours.points.extend(theirs.points)

    def _other_settings(self, what: str) -> ValueError:
        return ValueError(
            f"{self._path} is from other settings and is left as it is; they differ in {what}. "
            "Repeat its command, or choose another output"
        )

    def _refuse_other_settings(self, settings: dict[str, Any], stored: dict[str, Any]) -> None:
        for name, ours in settings.items():
            theirs = stored.get(name)
            if name == "decoders":
                theirs, ours = _without_switches_off(theirs), _without_switches_off(ours)
            if name == "code":  # The same matrix may have moved to another file.
                theirs, ours = stored[name].get("checksum"), settings[name]["checksum"]
            if theirs != ours:
                details = {"code": "", "decoders": "", "plugins": " (their source has changed)"}
                raise self._other_settings(
                    name + details.get(name, f" ({theirs!r:.60} there, {ours!r:.60} here)")
                )

    def points_of(self, plan: Plan, blank: list[Any]) -> list[Any]:
        """The list that is saved. It starts as `blank`, unless the file has points."""
        points = self.runs[self.plans.index(plan)].points
        points += [] if points else blank
        places = [[(p.decoder, p.ebn0) for p in each] for each in (points, blank or points)]
        overdue = any(
            limit and count >= limit and not p.finished
            for p in points
            if isinstance(p, Point)
            for limit, count in ((plan.frames, p.frames), (plan.errors, p.frame_errors))
        )
        if places[0] != places[1] or overdue:
            raise ValueError(f"{self._path} is damaged: its points are not those of its settings")
        return points

    @contextlib.contextmanager
    def keeping(
        self, points: list[Any], progress: Callable[[list[Any]], None] | None
    ) -> Iterator[Callable[[], None]]:
        """Gives what to call when a count has changed. Saves each second, and at the end."""
        saved = time.monotonic() - _SAVE_SECONDS

        def changed() -> None:
            nonlocal saved
            if time.monotonic() - saved >= _SAVE_SECONDS:
                self.save()
                saved = time.monotonic()
            if progress is not None:
                progress(points)

        try:
            yield changed
        finally:
            # Without a count, the file would only stand in the way of the mended command.
            if any(point.frames for run in self.runs for point in run.points):
                self.save()

    def save(self) -> None:
        if self._path is not None:
            write_text(self._path, json.dumps(document_of(self.runs)) + "\n")
