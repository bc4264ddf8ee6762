# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the estimates of a plan, with the simulator's workers and result files.

Several independent populations are annealed from noise in which frames often fail, down through
all the points. At each point, each of them also samples near the code's small trapping sets.
"""

import dataclasses
import os
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from .. import result_files
from ..channels import Frames
from ..estimates import Estimate
from ..plan import UNCODED, Plan
from ..pools import Pool, open_pool
from . import annealing, near_sets, trapping_sets
from .annealing import Population
from .bench import Bench
from .near_sets import Part, Sample
from .noises import Random
from .trapping_sets import Catalogue
from .verdicts import Findings, verdict

POPULATIONS = 8
Report = Callable[[str], None]
Kept = dict[int, list[Frames]]
"""Failing frames, by the number of their point"""


def plan_for(code: Any, decoders: Any, populations: int = POPULATIONS, **settings: Any) -> Plan:
    if unknown := {"errors", "frames", "seconds", "erasure"} & settings.keys():
        raise ValueError(f"an estimate takes no {min(unknown)}")
    if populations not in range(4, 1001):
        raise ValueError(f"populations must be a whole number from 4 to 1000, not {populations!r}")
    if settings.get("crossover") is not None and settings.get("channel") == "awgn":
        settings["read_bits"] = settings.get("read_bits") or 1
    plan = Plan(code, decoders, **settings)
    if plan.model not in ("awgn", "bsc"):
        raise ValueError(f"an estimate needs the channel awgn or bsc, not {plan.model}")
    if any(decoder.algorithm == UNCODED for decoder in plan.decoders):
        raise ValueError(f"{UNCODED} has no floor; dwbf plot draws it by itself")
    plan.populations, plan.errors, plan.frames = int(populations), None, None
    return plan


def _small_failures(plan: Plan, index: int, population: Population, **_: Any) -> set[Any]:
    failures = Bench(plan, index, population.sigma).failures(population.trials)
    small = [x.wrong for x in failures if 0 < len(x.wrong) <= trapping_sets.LARGEST_SMALL]
    return {tuple(wrong.tolist()) for wrong in small} if population.fer else set()


def _examine(
    plan: Plan, index: int, population: Population, parts: list[Part], random: Random
) -> Findings:
    bench = Bench(plan, index, population.sigma)
    sample = Sample([], np.zeros((0, 0)), 0)
    if parts:
        sample = near_sets.sample(plan, index, population.sigma, parts, random)
    if population.fer == 0:
        return Findings([], 0, np.zeros(0, bool), sample)
    near = near_sets.is_near(bench, parts, population.trials)
    return Findings(bench.failures(population.trials), population.fer, near, sample)


class _Curve:
    """One decoder. All that is random follows from the seed, the step and the task's number."""

    def __init__(self, plan: Plan, index: int, pool: Pool, report: Report) -> None:
        self.plan, self.index, self.pool, self.report = plan, index, pool, report
        self.populations: list[Population] = []

    def each(self, step: Callable[..., Any], sigma: float, cases: Iterable[Any]) -> list[Any]:
        """Runs step(plan, index=, random=, **case) for each case."""
        name = [self.plan.seed, round(1e9 * sigma), *step.__name__.encode()]
        futures = [
            self.pool.submit(
                partial(step, index=self.index, random=np.random.default_rng([*name, i]), **case)
            )
            for i, case in enumerate(cases)
        ]
        return [self.pool.result(future) for future in futures]

    def anneal_to(self, goal: float) -> None:
        label = self.plan.decoders[self.index].label
        if not self.populations:
            self.report(f"{label}: simulating where frames fail often")
            (sigma,) = self.each(annealing.starting_sigma, goal, [{"sigma": goal}])
            cases = [{"sigma": sigma}] * (self.plan.populations or 0)
            self.populations = self.each(annealing.gather, sigma, cases)
        while (sigma := self.populations[0].sigma) > goal:
            fer = np.mean([population.fer for population in self.populations])
            self.report(f"{label}: lowering the noise, FER {fer:.1e}")
            sigma = annealing.next_sigma(self.plan, sigma, goal) if fer else goal
            cases = [{"old": population, "sigma": sigma} for population in self.populations]
            self.populations = self.each(annealing.lower, sigma, cases)

    def estimate(self, sigma: float, catalogue: Catalogue) -> tuple[dict[str, Any], list[Frames]]:
        self.report(f"{self.plan.decoders[self.index].label}: sampling near trapping sets")
        met = self.each(_small_failures, sigma, ({"population": x} for x in self.populations))
        families = catalogue.families(met)
        rates = self.each(
            near_sets.screen, sigma, ({"sigma": sigma, "family": x} for x in families)
        )
        screened = [
            (rate, Part(family, shift))
            for family, by_shift in zip(families, rates, strict=True)
            for shift, rate in zip(near_sets.SHIFTS, by_shift, strict=True)
        ]
        (parts,) = self.each(near_sets.fit, sigma, [{"sigma": sigma, "screened": screened}])
        cases = [{"population": population, "parts": parts} for population in self.populations]
        findings = self.each(_examine, sigma, cases)
        fields, frames = verdict(self.plan.code, self.plan.bits_per_frame(), parts, findings)
        decoded = sum(x.decoded for x in self.populations) + sum(x.sample.decoded for x in findings)
        return fields | {"frames": decoded}, frames


def _catalogue(plan: Plan, pool: Pool) -> Catalogue:
    randoms = [np.random.default_rng([plan.seed, i]) for i in range(trapping_sets.SEARCHES + 1)]
    futures = [pool.submit(partial(trapping_sets.search, random=x)) for x in randoms[1:]]
    return Catalogue(plan.code, [*map(pool.result, futures)], randoms[0])


def run(
    plan: Plan,
    store: result_files.Store,
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[list[Estimate]], None] | None = None,
    report: Report = lambda _: None,
    kept: Kept | None = None,
) -> list[Estimate]:
    """With `kept`, finished points run again too, since no file holds their frames."""
    blank = [
        Estimate(decoder.label, revision=plan.revision(index), **plan.position(value, decoder))
        for value in plan.values
        for index, decoder in enumerate(plan.decoders)
    ]
    points, width = store.points_of(plan, blank), len(plan.decoders)
    wanted = [i for i, point in enumerate(points) if kept is not None or not point.finished]
    if not wanted:
        return points
    sigmas = [plan.channel(value).sigma for value in plan.values for _ in plan.decoders]
    with store.keeping(points, progress) as changed, open_pool(plan, workers, scheduler) as pool:
        report("Seeking trapping sets")
        catalogue = _catalogue(plan, pool)
        for index in sorted({i % width for i in wanted}):
            curve = _Curve(plan, index, pool, report)
            # The populations pass finished points too, so that resuming changes no estimate.
            for i in sorted(range(index, len(points), width), key=lambda i: -sigmas[i]):
                curve.anneal_to(sigmas[i])
                if i not in wanted:
                    continue
                fields, frames = curve.estimate(sigmas[i], catalogue)
                points[i] = dataclasses.replace(blank[i], **fields, finished=True)
                if kept is not None:
                    kept[i] = frames
                changed()
                store.save()
    return points


def floor(
    code: Any,
    decoder: Any = "auto",
    *,
    populations: int = POPULATIONS,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: Callable[[list[Estimate]], None] | None = None,
    **settings: Any,
) -> list[Estimate]:
    """Estimates error rates far below what can be simulated, and names the sets that cause them.

    It returns an Estimate for each value and, within it, each decoder.

    code, decoder: as for Plan, with one decoder or a list
    populations: independent runs, whose spread gives the interval. More take longer.
    workers, scheduler, output, progress: as for simulate()
    settings: those of Plan: ebn0, esn0 or crossover; the channel "awgn" or "bsc"; read_bits,
        count, iterations, blind, rate and seed
    """
    store = result_files.Store(output, [plan_for(code, decoder, populations, **settings)])
    return run(store.plans[0], store, workers, scheduler, progress)
