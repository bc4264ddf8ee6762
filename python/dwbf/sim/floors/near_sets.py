# SPDX-License-Identifier: GPL-3.0-or-later
"""Importance sampling near trapping sets, after Cole, Wilson, Hall and Giallorenzi, 2006.

Each frame has the signal of one set shifted towards the wrong bits. A frame that fails counts by
how much less likely the channel makes it than all those shifts together. The families and shifts
that matter are found first, by the cross-entropy method.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..plan import Plan
from .bench import Bench, Failure, Trials
from .noises import Random
from .trapping_sets import Family

SHIFTS = 1.0, 1.35, 1.8
_SCREENING_FRAMES = 192
_PARTS = 10
_FITTING_ROUNDS = 3
_LEAST_SHARE = 0.02
_FAILURES = 128
_MOST_FRAMES = 2000
_NEAR = np.log(30)
"""A frame is near the sets if their shifts make it so much likelier"""


class Part(NamedTuple):
    family: Family
    shift: float
    share: float = 1


class Sample(NamedTuple):
    failures: list[Failure]
    rates: np.ndarray
    """What each failure adds to the error rate, by the part that it is due to"""
    decoded: int


def _log_gains(bench: Bench, part: Part, state: np.ndarray) -> np.ndarray:
    """How much likelier the part makes each frame than the channel does."""
    by_set = part.family.members @ np.ascontiguousarray(bench.noise.log_gain(state, part.shift).T)
    best = by_set.max(0)
    by_set -= best
    # The bound keeps the terms from underflowing, which is slow.
    return best + np.log(part.share * np.exp(np.maximum(by_set, -60)).mean(0))


def _all_log_gains(bench: Bench, parts: list[Part], state: np.ndarray) -> np.ndarray:
    return np.column_stack([_log_gains(bench, part, state) for part in parts]).astype(float)


def is_near(bench: Bench, parts: list[Part], trials: Trials) -> np.ndarray:
    if not parts:
        return np.zeros(len(trials.state), bool)
    return special.logsumexp(_all_log_gains(bench, parts, trials.state), 1) > _NEAR


def _shift(bench: Bench, part: Part, state: np.ndarray, random: Random) -> np.ndarray:
    """Redraws the values of one set in each frame. Returns how much likelier that makes it."""
    members = part.family.members
    frames, places = members[random.integers(0, members.shape[0], len(state))].nonzero()
    state[frames, places] = drawn = bench.noise.draw(random, places.shape, part.shift)
    return np.bincount(frames, bench.noise.log_gain(drawn, part.shift), len(state))


def screen(plan: Plan, index: int, sigma: float, family: Family, random: Random) -> list[float]:
    """For each shift, a rough error rate of the family, as if its sets never overlapped."""
    bench, rates = Bench(plan, index, sigma), []
    plain = bench.draw(random, _SCREENING_FRAMES)
    passes = ~bench.fails(plain)
    for shift in SHIFTS:
        trials = plain._replace(state=plain.state.copy())
        gains = _shift(bench, Part(family, shift), trials.state, random)
        counted = np.exp(-np.maximum(gains, _NEAR)) * (bench.fails(trials) & passes)
        rates.append(float(counted.mean() * family.members.shape[0]))
    return rates


def sample(plan: Plan, index: int, sigma: float, parts: list[Part], random: Random) -> Sample:
    """It keeps the failures that are near the sets."""
    bench, failed = Bench(plan, index, sigma), list[Trials]()
    while bench.decoded < _MOST_FRAMES and sum(len(x.state) for x in failed) < _FAILURES:
        trials = bench.draw(random, min(bench.batch, _FAILURES))
        ends = np.cumsum(random.multinomial(len(trials.state), [part.share for part in parts]))
        for part, state in zip(parts, np.split(trials.state, ends[:-1]), strict=True):
            _shift(bench, part, state, random)
        failed.append(trials.rows(bench.fails(trials)))
    trials, frames = Trials.joined(failed), bench.decoded
    if len(trials.state) == 0:
        return Sample([], np.zeros((0, len(parts))), frames)
    gains = _all_log_gains(bench, parts, trials.state)
    total = special.logsumexp(gains, 1, keepdims=True)
    near = total[:, 0] > _NEAR
    rates = np.exp(gains - 2 * total)[near] / frames
    return Sample(bench.failures(trials.rows(near)) if near.any() else [], rates, bench.decoded)


def fit(
    plan: Plan, index: int, sigma: float, screened: list[tuple[float, Part]], random: Random
) -> list[Part]:
    """The parts to sample from. None are left if no set makes the decoder fail."""
    best = sorted(screened, key=lambda pair: -pair[0])[:_PARTS]
    parts = [part for rate, part in best if rate > 0]
    shares = np.ones(len(parts))
    for _ in range(_FITTING_ROUNDS if parts else 0):
        parts = [p._replace(share=x) for p, x in zip(parts, shares / shares.sum(), strict=True)]
        rates = sample(plan, index, sigma, parts, random).rates.sum(0)
        # A single heavy failure must not take all, so each part keeps some of what it had.
        shares = 0.4 * shares / shares.sum() + 0.6 * rates / (rates.sum() or 1)
    kept = shares >= _LEAST_SHARE * shares.sum()
    return [
        part._replace(share=share / shares[kept].sum())
        for part, share, is_kept in zip(parts, shares, kept, strict=True)
        if is_kept
    ]
