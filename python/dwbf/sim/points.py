# SPDX-License-Identifier: GPL-3.0-or-later
"""The counts of one decoder at one point, and the rates that follow from them."""

import dataclasses
import itertools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from ..results import FLAGS, with_flags
from .channels import PROBABILITY_AXES

KEPT_FAILURES = 100
_TAIL = 0.025


@dataclass
@with_flags(int, 0)
class Counts:
    """It also counts the frames that have each flag of a Result."""

    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    squared_bit_errors: int = 0
    undetected_errors: int = 0
    """Wrong frames in which every check holds"""
    iterations: int = 0
    decoding_seconds: float = 0.0
    correct_by_iteration: list[int] = field(default_factory=list)
    """Entry i counts the frames that came out right after i iterations"""
    failed_frames: list[int] = field(default_factory=list)
    """The numbers of the first wrong frames"""

    def add(self, later: "Counts") -> None:
        """Adds the counts of `later` frames."""
        for entry in dataclasses.fields(Counts):
            if entry.default is not dataclasses.MISSING:
                setattr(self, entry.name, getattr(self, entry.name) + getattr(later, entry.name))
        pairs = itertools.zip_longest(
            self.correct_by_iteration, later.correct_by_iteration, fillvalue=0
        )
        self.correct_by_iteration = [a + b for a, b in pairs]
        self.failed_frames = (self.failed_frames + later.failed_frames)[:KEPT_FAILURES]


def proportion_interval(events: int, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval. Without events it is one-sided."""
    if events == 0:
        return 0.0, -math.expm1(math.log(2 * _TAIL) / trials) if trials else 1.0
    low = special.betaincinv(events, trials - events + 1, _TAIL)
    high = special.betaincinv(events + 1, trials - events, 1 - _TAIL) if events < trials else 1
    return float(low), float(high)


@dataclass
class Point(Counts):
    """What one decoder did at one point of a simulation.

    It has the `decoder`'s label, the `ebn0` and `esn0` in dB, and the totals `frames`,
    `frame_errors`, `bit_errors` and `iterations`. docs/simulation.md lists the rest.
    """

    decoder: str = ""
    ebn0: float = 0.0
    esn0: float = 0.0
    crossover: float | None = None
    bits_per_frame: int = 1
    information_bits: int = 1
    seconds: float = 0.0
    finished: bool = False
    erasure: float | None = None
    revision: int = 1
    """Of the decoder that gave the counts"""

    @property
    def fer(self) -> float:
        """The frame error rate."""
        return self.frame_errors / max(self.frames, 1)

    @property
    def ber(self) -> float:
        """The bit error rate."""
        return self.bit_errors / max(self.frames * self.bits_per_frame, 1)

    @property
    def fer_interval(self) -> tuple[float, float]:
        """The 95% interval of the frame error rate."""
        return proportion_interval(self.frame_errors, self.frames)

    @property
    def ber_interval(self) -> tuple[float, float]:
        """The 95% interval of the bit error rate, which allows for errors that come in bursts."""
        if self.bit_errors == 0:
            return 0.0, self.fer_interval[1] / 2
        burst = max(self.squared_bit_errors / self.bit_errors - self.bit_errors / self.frames, 1)
        bursts = self.bit_errors / burst
        low, high = (
            special.gammaincinv([bursts, bursts + 1], [_TAIL, 1 - _TAIL]) * self.ber / bursts
        )
        return float(low), min(float(high), 1.0)

    @property
    def mean_iterations(self) -> float:
        """For each frame."""
        return self.iterations / max(self.frames, 1)

    @property
    def mbit_per_s(self) -> float:
        """Information bits per second of one worker's decoding."""
        bits = self.frames * self.information_bits
        return bits / self.decoding_seconds / 1e6 if self.decoding_seconds else 0.0

    @property
    def fer_by_iterations(self) -> list[float]:
        """Entry i is the FER with a limit of i iterations; the last holds from there on."""
        return (
            (self.frames - np.cumsum(self.correct_by_iteration or [0])) / max(self.frames, 1)
        ).tolist()

    def as_dict(self) -> dict[str, Any]:
        """As a result file holds it."""
        first = ("decoder", "ebn0", "esn0", "frames", "frame_errors", "bit_errors", "fer", "ber")
        rates = (
            "fer_interval",
            "ber_interval",
            "mean_iterations",
            "mbit_per_s",
            "fer_by_iterations",
        )
        return {name: getattr(self, name) for name in (*first, *rates)} | dataclasses.asdict(self)

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Point":
        """From the `values` that as_dict() gave. Bad ones raise KeyError or ValueError."""
        # Earlier files lack some.
        values = {"erasure": None, "revision": 1} | dict.fromkeys(FLAGS, 0) | values
        point = cls(**{entry.name: values[entry.name] for entry in dataclasses.fields(cls)})
        check_like(vars(point), vars(cls(crossover=0.0, erasure=0.0)))
        if not (
            point.frame_errors + sum(point.correct_by_iteration) == point.frames
            and point.undetected_errors <= point.frame_errors <= point.bit_errors
            and point.bit_errors <= point.frame_errors * point.bits_per_frame
            and point.bit_errors <= point.squared_bit_errors
        ):
            raise ValueError("a point's counts contradict each other")
        return point


def check_like(values: dict[str, Any], blanks: dict[str, Any]) -> None:
    """Refuses values from a file that are not of the blanks' kinds."""
    for name, blank in blanks.items():
        value = values[name]
        if not _is_like(value, blank) and not (name in PROBABILITY_AXES and value is None):
            raise ValueError(f"{name} is {value!r:.40}")


def _is_like(value: Any, blank: Any) -> bool:
    if isinstance(blank, tuple):
        return isinstance(value, list | tuple) and [_is_like(x, 0.0) for x in value] == [True] * 2
    if isinstance(blank, list):
        return isinstance(value, list) and all(_is_like(x, 0) for x in value)
    if isinstance(blank, float):
        return type(value) in (int, float) and abs(value) < 1e15
    return type(value) is type(blank) and (type(value) is not int or 0 <= value < 2**100)
