# SPDX-License-Identifier: GPL-3.0-or-later
"""Alternating runs. A shared machine's speed drifts, so only ratios within a round count."""

import contextlib
import platform
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..codes import Code
from ..sim import Plan
from ..sim.channels import Frames

_RUN_SECONDS = 0.15
_MOST_FRAMES = 4096
_MOST_SAMPLES = 1 << 24


class Sample(NamedTuple):
    seconds: float
    frames: int
    errors: int | None = None
    iterations: int | None = None
    calls: np.ndarray | None = None
    """The seconds of each, where a call is one frame"""


class Entrant(NamedTuple):
    name: str
    run: Callable[[int], Sample]
    """Takes the round's number. Round 0 warms up, and does not count."""
    code: Code
    engine: str = ""


Races = Iterator[tuple[str, list[Entrant], str]]


class Setting(NamedTuple):
    code: Code
    ebn0: float
    iterations: int
    """For the DWBF decoders"""

    def __str__(self) -> str:
        return f"{self.code.name} at {self.ebn0:g} dB"

    def batch(self) -> int:
        return min(_MOST_FRAMES, _MOST_SAMPLES // self.code.n)

    def frames(self, round_number: int, count: int) -> Frames:
        channel = Plan(self.code, "uncoded", ebn0=self.ebn0).channel(self.ebn0)
        return channel.frames(self.code, round_number * _MOST_FRAMES * 16, count)


def cases(settings: list[Setting], *listed: Any) -> tuple[Any, ...]:
    """Who names a code wants a short run."""
    return listed[:1] if len(settings) == 1 else listed


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    value = call()
    return time.perf_counter() - started, value


def on_fresh_frames(
    setting: Setting, work: Callable[[Frames], tuple[Any, ...]], most: int = 0
) -> Callable[[int], Sample]:
    """`work` gives decoded bits and iterations, or None for either, and perhaps each call's time.

    Slow work gets fewer frames.
    """
    count = most or setting.batch()

    def run(round_number: int) -> Sample:
        nonlocal count
        if round_number == 0:
            few = setting.frames(0, 2)
            work(few)
            if (seconds := timed(lambda: work(few))[0] / 2) * count > 30 * _RUN_SECONDS:
                count = max(int(_RUN_SECONDS / seconds), 2)
        frames = setting.frames(round_number, count)
        seconds, (bits, iterations, *calls) = timed(lambda: work(frames))
        sample = Sample(
            seconds,
            count,
            None if bits is None else int(np.count_nonzero((bits != frames.bits).any(1))),
            None if iterations is None else int(iterations.sum()),
            *calls,
        )
        if round_number == 0 and seconds > 2 * _RUN_SECONDS:
            count = max(int(count * 2 * _RUN_SECONDS / seconds), 2)
        return sample

    return run


def race(entrants: list[Entrant], rounds: int, per: str = "bit") -> list[dict[str, Any]]:
    """Medians. "ratio" is the speed per `per` (bit, frame, iteration or edge) over the first's."""
    samples = [[entrant.run(number) for entrant in entrants] for number in range(rounds + 1)][1:]

    def units(entrant: Entrant, sample: Sample) -> int:
        if per == "frame":
            return sample.frames
        if per == "bit":
            return sample.frames * entrant.code.k
        return max(sample.iterations or 0, 1) * (
            len(entrant.code._graph.row_bits) if per == "edge" else 1
        )

    costs = np.array(
        [[s.seconds / units(e, s) for e, s in zip(entrants, row, strict=True)] for row in samples]
    )
    rows = []
    for i, (entrant, own) in enumerate(zip(entrants, zip(*samples, strict=True), strict=True)):
        frames = sum(sample.frames for sample in own)
        errors = None if own[0].errors is None else sum(sample.errors for sample in own)
        seconds = statistics.median(sample.seconds / sample.frames for sample in own)
        calls = None if own[0].calls is None else 1e6 * np.concatenate([s.calls for s in own])
        rows.append(
            {
                "name": entrant.name,
                "mbit_per_s": None if per == "frame" else entrant.code.k / seconds / 1e6,
                "microseconds_per_frame": seconds * 1e6,
                "median_microseconds": None if calls is None else float(np.median(calls)),
                "p99_microseconds": None if calls is None else float(np.percentile(calls, 99)),
                f"nanoseconds_per_{per}": float(np.median(costs[:, i])) * 1e9,
                "ratio": float(np.median(costs[:, 0] / costs[:, i])),
                "frames": frames,
                "frame_errors": errors,
                "fer": None if errors is None else errors / frames,
                "engine": entrant.engine,
            }
        )
    return rows


def processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith(("model name", "Model")):
                return line.partition(":")[2].strip()
    return platform.machine()
