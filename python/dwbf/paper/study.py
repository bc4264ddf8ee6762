# SPDX-License-Identifier: GPL-3.0-or-later
"""Measurements under the paper's conventions, each kept in a file so that a run can resume."""

import concurrent.futures
import json
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import coders, codes
from ..output.storage import write_text
from ..sim import Candidate, Plan, Point, simulate
from .published import GAIN_BER

TRACED = (
    "frames",
    "unsatisfied",
    "visited",
    "visited_satisfied",
    "flipped",
    "fallbacks",
    "right",
    "wrong",
)
# Traced frames come in groups, whose scatter gives the intervals.
GROUPS = 10


class Effort(NamedTuple):
    table_errors: int
    curve_errors: int
    lowest_ber: float
    traced_frames: int


FULL = Effort(table_errors=150, curve_errors=50, lowest_ber=GAIN_BER, traced_frames=3000)
QUICK = Effort(table_errors=25, curve_errors=20, lowest_ber=3e-4, traced_frames=500)


class Row(NamedTuple):
    """One of the paper's values beside ours."""

    part: str
    code: int
    what: str
    paper: float
    measured: float | None
    interval: tuple[float, float] | None
    basis: str
    verdict: str


def verdict(paper: float, interval: tuple[float, float], close: bool) -> str:
    if interval[0] <= paper <= interval[1]:
        return "agrees"
    return "close" if close else "differs"


def _in_names(algorithm: str) -> str:
    return re.sub(r"[^\w.-]+", "_", algorithm)


class Study:
    """Floating point, errors in the whole word, and a rate of 1/3 for Code 1."""

    def __init__(
        self,
        folder: str | os.PathLike[str],
        code_1: Any,
        effort: Effort,
        report: Callable[[str], None],
        seed: int = 0,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        self.codes = {1: codes.with_any_positions(code_1), 2: codes.code("eg-1023-781")}
        if (self.codes[1].n, self.codes[1].m) != (816, 544):
            raise ValueError(
                f"Code 1 has 816 bits and 544 checks, not {self.codes[1].n} and {self.codes[1].m}"
            )
        self.effort, self.folder = effort, Path(folder)
        self._report, self._seed, self._workers, self._scheduler = report, seed, workers, scheduler
        self._plan(1, "NMS", 0, 1)  # refuses a bad seed before the folder is made
        (self.folder / "data").mkdir(parents=True, exist_ok=True)
        settings = {"code_1": self.codes[1].checksum, "effort": list(effort), "seed": seed}
        if self._kept("settings", lambda: settings) != settings:
            raise ValueError(
                f"{folder} holds a run with another code, seed or mode; choose another output"
            )

    def _kept(self, name: str, measure: Callable[[], Any]) -> Any:
        path = self.folder / "data" / f"{name}.json"
        if not path.exists():
            write_text(path, json.dumps({"version": 1, "value": measure()}))
        try:
            return json.loads(path.read_bytes())["value"]
        except (ValueError, KeyError, TypeError):
            raise ValueError(f"{path} is damaged; delete it to measure it again") from None

    def _plan(self, code: int, algorithm: str, ebn0: float, limit: int, **stop: Any) -> Plan:
        """`algorithm` may have options after a colon."""
        name, options, _ = Candidate.parse(algorithm)
        decoder = Candidate.of(name, algorithm, precision="float", max_iterations=limit, **options)
        rate = 1 / 3 if code == 1 else None
        return Plan(
            self.codes[code],
            decoder,
            ebn0=ebn0,
            count="codeword",
            rate=rate,
            seed=self._seed,
            **stop,
        )

    def point(
        self, code: int, algorithm: str, ebn0: float, limit: int, errors: int, frames: int
    ) -> Point:
        self._report(f"Code {code}, {algorithm}, {limit} iterations, {ebn0:g} dB")
        plan = self._plan(code, algorithm, ebn0, limit, errors=errors, frames=frames)
        path = (
            self.folder
            / "data"
            / f"code{code}-{_in_names(algorithm)}-{limit}-{ebn0:g}dB-{errors}-{frames}.json"
        )
        return simulate(plan, workers=self._workers, scheduler=self._scheduler, output=path)[0]

    def traced_group_size(self, share: float) -> int:
        return int(self.effort.traced_frames * share) // GROUPS

    def trace(
        self,
        code: int,
        algorithm: str,
        ebn0: float,
        limit: int,
        bins: Sequence[float] = (),
        share: float = 1,
    ) -> dict[str, np.ndarray]:
        """A Trace's fields, and "real" and "integer" operations, each as (groups, iterations)."""
        plan = self._plan(code, algorithm, ebn0, limit)
        size = self.traced_group_size(share)

        def one_group(group: int) -> dict[str, Any]:
            frames = plan.channel(ebn0).frames(plan.code, group * size, size)
            decoder = coders.decoder(
                plan.code, plan.decoders[0].algorithm, **plan.options_at(0, ebn0)
            )
            trace = decoder.trace(frames.soft, frames.codewords, bins)
            fields = {name: getattr(trace, name) for name in TRACED}
            fields["real"], fields["integer"] = (count / size for count in trace.operations())
            rest = [(0, limit - len(trace.frames)), (0, 0)]
            return {name: np.pad(x, rest[: x.ndim]).tolist() for name, x in fields.items()}

        def measure() -> list[dict[str, Any]]:
            self._report(f"Code {code}, {algorithm}, {ebn0:g} dB, traced")
            with concurrent.futures.ThreadPoolExecutor(self._workers or os.cpu_count()) as pool:
                return list(pool.map(one_group, range(GROUPS)))

        groups = self._kept(
            f"trace-code{code}-{_in_names(algorithm)}-{limit}-{ebn0:g}dB-{len(bins)}", measure
        )
        return {name: np.array([group[name] for group in groups]) for name in groups[0]}
