# SPDX-License-Identifier: GPL-3.0-or-later
"""Population annealing: frames that fail are carried to ever weaker noise.

It is close to the splitting method of Bravyi and Vargo, 2013. At each step the frames are weighed
by how likely the new noise makes them, drawn again by those weights, and moved at random among
frames that fail too. The mean weight is the factor by which the error rate falls.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..plan import Plan
from .bench import Bench, Trials
from .noises import Random, Soft, redrawn

_STEP = 0.6
_WIDEST_STEP = 0.05
_MOVES = 24
_KEPT_MOVES = 0.3
_STARTING_RATE = 0.05
_PROBES = 64
_GREATEST_SIGMA = 20
_NEGLIGIBLE = 1e-40


class Population(NamedTuple):
    sigma: float
    fer: float
    trials: Trials
    shares: tuple[float, float] = (0.1, 0.1)
    """Of a frame's noise, that each kind of move renews"""
    decoded: int = 0


def _size(plan: Plan) -> int:
    return 256 if plan.code.n <= 4096 else 128


def _above(plan: Plan, sigma: float) -> float:
    return sigma * (1 + min(_STEP * Bench(plan, 0, sigma).noise.step(plan.code.n), _WIDEST_STEP))


def starting_sigma(plan: Plan, index: int, sigma: float, random: Random) -> float:
    """The weakest noise from `sigma` on, in which frames fail often."""
    while True:
        bench = Bench(plan, index, sigma)
        if bench.fails(bench.draw(random, _PROBES)).mean() > _STARTING_RATE:
            return sigma
        if sigma > _GREATEST_SIGMA:
            raise ValueError(f"{plan.decoders[index].label} makes no errors even without a signal")
        sigma = _above(plan, _above(plan, sigma))


def next_sigma(plan: Plan, sigma: float, goal: float) -> float:
    return max(sigma * sigma / _above(plan, sigma), goal)


def gather(plan: Plan, index: int, sigma: float, random: Random) -> Population:
    """By plain simulation."""
    bench, size = Bench(plan, index, sigma), _size(plan)
    parts, places = list[Trials](), list[int]()
    while len(places) < size:
        trials, before = bench.draw(random, min(bench.batch, 4 * size)), bench.decoded
        failed = np.flatnonzero(bench.fails(trials))
        parts.append(trials.rows(failed))
        places += (before + failed).tolist()
    # Where a count of failures ends the trials, this is the estimate without bias.
    fer = (size - 1) / places[size - 1]
    return Population(sigma, fer, Trials.joined(parts).rows(slice(size)), decoded=bench.decoded)


def lower(plan: Plan, index: int, old: Population, sigma: float, random: Random) -> Population:
    """One step. A population that has died out has the rate 0."""
    before, bench = Bench(plan, index, old.sigma), Bench(plan, index, sigma)
    if old.fer < _NEGLIGIBLE:
        return old._replace(sigma=sigma, fer=0)
    state, size = old.trials.state, len(old.trials.state)
    weights = bench.noise.log_density(state) - before.noise.log_density(state)
    changed = not bench.judges_as(before)
    if changed:
        weights[~bench.fails(old.trials)] = -np.inf
    if not np.isfinite(weights).any():
        return old._replace(sigma=sigma, fer=0)
    fer = old.fer * np.exp(special.logsumexp(weights)) / size
    ends = np.cumsum(special.softmax(weights)) * size
    trials = old.trials.rows(np.searchsorted(ends[:-1], np.arange(size) + random.random(), "right"))

    shares, failed_before = [*old.shares], []
    for move in range(_MOVES):
        # Redrawing renews the many values that do not matter, and stirring adjusts the few that do.
        if stirs := move % 2 == 1 and isinstance(bench.noise, Soft):
            moved = bench.noise.stirred(random, trials.state, shares[1])
        else:
            moved = redrawn(bench.noise, random, trials.state, shares[0])
        kept = bench.fails(trials._replace(state=moved))
        trials.state[kept] = moved[kept]
        shares[stirs] = float(np.clip(shares[stirs] * np.exp(kept.mean() - _KEPT_MOVES), 1e-5, 1))
        if changed and move >= _MOVES // 2 and move % 4 == 3:
            failed_before.append(before.fails(trials).mean())
    if changed:  # So far, the rate is that of the frames which fail at both steps.
        fer /= max(np.mean(failed_before), 1 / size)
    decoded = old.decoded + bench.decoded + before.decoded
    return Population(sigma, float(fer), trials, (shares[0], shares[1]), decoded)
