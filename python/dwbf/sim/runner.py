# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a plan.

Chunks are added in the order of their frames, and a decoder stops at the very frame that brings
its last error. So neither the workers nor the chunks' sizes, which follow the clock, move a count.
"""

import collections
import functools
import math
import os
import time
import warnings
from collections.abc import Callable
from typing import Any

from . import result_files
from .chunks import Chunk, run_chunk
from .plan import Plan
from .points import Point
from .pools import Pool, open_pool

Progress = Callable[[list[Point]], None]

_FIRST_CHUNK = 64


def simulate(
    plan: Plan,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> list[Point]:
    """Runs a plan, and returns a Point for each value and, within it, each decoder.

    plan: what to run
    workers: local cores to use; all of them by default
    scheduler: the address of a Dask scheduler, instead
    output: a result file that is kept up to date, and resumed if it exists
    progress: called with all points whenever a count has changed
    """
    store = result_files.Store(output, [plan])
    return sweep(store.plans[0], store, progress, workers, scheduler)


def sweep(
    plan: Plan,
    store: result_files.Store,
    progress: Progress | None,
    workers: int | None,
    scheduler: str | None,
) -> list[Point]:
    points, width = store.points_of(plan, blank_points(plan, plan.values)), len(plan.decoders)
    if not all(point.finished for point in points):
        with (
            store.keeping(points, progress) as changed,
            open_pool(plan, workers, scheduler) as pool,
        ):
            for i, value in enumerate(plan.values):
                own = points[i * width : (i + 1) * width]
                while not all(point.finished for point in own):
                    Sweep(plan, pool, value, own).run(changed)
                store.save()
    return points


def blank_points(plan: Plan, values: list[float]) -> list[Point]:
    sizes = {"bits_per_frame": plan.bits_per_frame(), "information_bits": plan.code.k}
    return [
        Point.from_dict(
            vars(Point(decoder=decoder.label, revision=plan.revision(index)))
            | sizes
            | plan.position(value, decoder)
        )
        for value in values
        for index, decoder in enumerate(plan.decoders)
    ]


def _restart_changed_decoders(plan: Plan, value: float, points: list[Point]) -> None:
    for point, blank in zip(points, blank_points(plan, [value]), strict=True):
        if not point.finished and point.revision != blank.revision:
            if point.frames:
                warnings.warn(
                    f"{point.decoder} has changed since its unfinished point at {value:g} was "
                    "saved, so that point starts again",
                    stacklevel=1,
                )
            vars(point).update(vars(blank))


class Sweep:
    """One point, for the unfinished decoders that have seen the fewest frames."""

    def __init__(self, plan: Plan, pool: Pool, value: float, points: list[Point]) -> None:
        self.plan, self.pool, self.value, self.points = plan, pool, value, points
        self.pending: collections.deque[tuple[Chunk, Any]] = collections.deque()
        _restart_changed_decoders(plan, value, points)
        self.next_frame = min(p.frames for p in points if not p.finished)
        self.running = {i: p for i, p in enumerate(points) if p.frames == self.next_frame}
        self.size = _FIRST_CHUNK

    def limits(self) -> dict[int, float]:
        most = self.plan.errors or math.inf
        return {i: most - p.frame_errors for i, p in self.running.items() if not p.finished}

    def run(self, changed: Callable[[], None]) -> None:
        last = time.monotonic()
        while self.limits():
            self.submit()
            counts = self.collect()
            now = time.monotonic()
            with result_files.uninterrupted():
                for index, later in counts.items():
                    self.add(self.points[index], later, now - last)
            last = now
            changed()
        for _, future in self.pending:
            future.cancel()

    def start(self, chunk: Chunk) -> Any:
        return self.pool.submit(functools.partial(run_chunk, chunk=chunk))

    def submit(self) -> None:
        workers = self.pool.workers()
        while len(self.pending) < 2 * workers:
            left = (self.plan.frames or 2**63) - self.next_frame
            if left == 0:
                return
            # Chunks shrink towards the end, so that the workers finish together.
            size = min(self.size, left, max(left // workers, self.size // 8, _FIRST_CHUNK))
            chunk = Chunk(self.value, self.next_frame, size, self.limits())
            self.pending.append((chunk, self.start(chunk)))
            self.next_frame += size

    def collect(self) -> dict[int, Any]:
        chunk, future = self.pending.popleft()
        outcome = self.pool.result(future)
        fitting = chunk.frames * self.pool.chunk_seconds / outcome.seconds
        self.size = int(max(min(fitting, 8 * chunk.frames), _FIRST_CHUNK))

        limits = self.limits()
        counts = {index: outcome.counts[index] for index in limits}
        # The chunk set out before the errors of those ahead of it were known.
        overshot = {
            index: limit
            for index, limit in limits.items()
            if counts[index].frame_errors >= limit != chunk.error_limits[index]
        }
        if overshot.keys() == limits.keys():
            for _, later in self.pending:
                later.cancel()
        if overshot:
            counts |= self.pool.result(self.start(chunk._replace(error_limits=overshot))).counts
        return counts

    def add(self, point: Point, later: Any, seconds: float) -> None:
        point.add(later)
        point.seconds += seconds
        point.finished = done_share(self.plan, point) >= 1


def done_share(plan: Plan, point: Point) -> float:
    """How near a point is to the nearest of its limits, from 0 to 1."""
    pairs = (
        (point.frame_errors, plan.errors),
        (point.frames, plan.frames),
        (point.seconds, plan.seconds),
    )
    return min(max(reached / limit for reached, limit in pairs if limit), 1.0)
