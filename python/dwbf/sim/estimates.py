# SPDX-License-Identifier: GPL-3.0-or-later
"""An error rate that was estimated, and not counted."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from .points import check_like


@dataclass
class Estimate:
    """What sim.floor found for one decoder at one point.

    It has the `decoder`'s label, the `ebn0` and `esn0` in dB, and the rates `fer` and `ber` with
    their 95% intervals `fer_interval` and `ber_interval`. If `lower_bound` is true, the rates may
    be far higher, and the intervals end at 1.

    `trapping_sets` lists the failures by their size, the commonest first. Each entry has `a` wrong
    bits, `b` failing checks, its `share` of the rate, and the `bits` of one such set. The share
    that no entry has is that of larger failures, from the waterfall.
    """

    decoder: str = ""
    ebn0: float = 0.0
    esn0: float = 0.0
    crossover: float | None = None
    fer: float = 0.0
    fer_interval: tuple[float, float] = (0.0, 1.0)
    ber: float = 0.0
    ber_interval: tuple[float, float] = (0.0, 1.0)
    lower_bound: bool = False
    trapping_sets: list[dict[str, Any]] = field(default_factory=list)
    frames: int = 0
    """That were decoded for it and the points before it"""
    finished: bool = False
    revision: int = 1

    def as_dict(self) -> dict[str, Any]:
        """As a result file holds it."""
        return dataclasses.asdict(self)

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Estimate":
        """From the `values` that as_dict() gave. Bad ones raise KeyError or ValueError."""
        point = cls(**{entry.name: values[entry.name] for entry in dataclasses.fields(cls)})
        sets, point.trapping_sets = point.trapping_sets, []
        check_like(vars(point), vars(cls(crossover=0.0)))
        for entry in sets:
            check_like(entry, {"a": 0, "b": 0, "share": 0.0, "bits": []})
        point.trapping_sets = sets
        point.fer_interval = point.fer_interval[0], point.fer_interval[1]
        point.ber_interval = point.ber_interval[0], point.ber_interval[1]
        return point
