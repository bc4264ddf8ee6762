# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins the two methods' findings at one point into an estimate.

Each method estimates the whole rate, and each can miss a part of it: annealing the small failures,
and the sampling near sets all others. So the failures far from the sets come from annealing, and
those near them from the sampling, if that clearly finds more of them.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ...codes import Code
from ..channels import Frames
from .bench import Failure
from .near_sets import Part, Sample
from .trapping_sets import LARGEST_SMALL, size_of

# A family's rate is raised for its sets that were not found. That overstates where one failure
# holds several sets, so the estimate takes little of it, and the doubt more.
_MOST_ALLOWANCE = 2
_MOST_DOUBT = 64
_WIDEST_SPREAD = 0.75
"""The relative standard error at which one population has nearly all of the rate"""
_LEAST_WITHOUT_A_FLOOR = 1e-8
_NAMED_SIZES = 8
_KEPT_FRAMES = 20


class Findings(NamedTuple):
    """Of one population."""

    annealed: list[Failure]
    fer: float
    near: np.ndarray
    """Which of those are near the sets"""
    sample: Sample


Weighted = list[tuple[float, Failure]]


def _rates(populations: list[Weighted]) -> np.ndarray:
    return np.array([sum(rate for rate, _ in failures) for failures in populations], float)


def _spread(rates: np.ndarray) -> float:
    return float(rates.std(ddof=1) / np.sqrt(len(rates)) / rates.mean()) if rates.any() else np.inf


def _interval(rates: np.ndarray) -> tuple[float, float]:
    """Student's, on a logarithmic scale, since the populations' rates are skewed."""
    if not rates.any():
        return 0.0, 1.0
    factor = np.exp(special.stdtrit(len(rates) - 1, 0.99) * _spread(rates))
    return float(rates.mean() / factor), float(min(rates.mean() * factor, 1))


def _annealed(found: Findings, near: bool) -> Weighted:
    return [
        (found.fer / len(found.annealed), failure)
        for failure, is_near in zip(found.annealed, found.near, strict=True)
        if is_near == near
    ]


def _sampled(found: Findings, allowance: np.ndarray) -> Weighted:
    return [*zip((found.sample.rates @ allowance).tolist(), found.sample.failures, strict=True)]


def _trapping_sets(code: Code, failures: Weighted) -> list[dict[str, Any]]:
    h, total = code.matrix().astype(int), sum(rate for rate, _ in failures)
    shares, examples = defaultdict[tuple[int, int], float](float), {}
    by_set = defaultdict[tuple[int, ...], float](float)
    for rate, failure in failures:
        if 0 < len(failure.wrong) <= LARGEST_SMALL:
            by_set[tuple(failure.wrong.tolist())] += rate / total
    for wrong in sorted(by_set, key=by_set.__getitem__):
        bits, b = size_of(code, h, np.array(wrong, int))
        shares[len(bits), b] += by_set[wrong]
        examples[len(bits), b] = sorted(np.asarray(code.source_columns)[bits].tolist())
    return [
        {"a": a, "b": b, "share": shares[a, b], "bits": examples[a, b]}
        for a, b in sorted(shares, key=lambda size: -shares[size])
    ]


def verdict(
    code: Code, bits_per_frame: int, parts: list[Part], findings: list[Findings]
) -> tuple[dict[str, Any], list[Frames]]:
    """An Estimate's fields, and some failing frames, drawn as the channel would give them."""
    missed = np.array([1 / part.family.coverage for part in parts])

    def sampled(most: float) -> list[Weighted]:
        return [_sampled(found, np.minimum(missed, most)) for found in findings]

    far, near = ([_annealed(found, is_near) for found in findings] for is_near in (False, True))
    annealed, found_near = _rates(near).mean(), _rates(sampled(1))
    possible = found_near.mean()
    if annealed < possible / 2:  # Annealing has not met the floor, so it cannot vouch for the sets.
        # The median, since one heavy failure near a set of a vast family would say too much.
        possible = max(possible, np.median(_rates(sampled(_MOST_DOUBT))))
    possible += _rates(far).mean()
    least = 1.0
    if _interval(found_near)[0] > annealed:
        least = _interval(_rates(far) + found_near)[0]
        near = sampled(_MOST_ALLOWANCE if annealed < found_near.mean() / 2 else 1)
    chosen = [[*x, *y] for x, y in zip(far, near, strict=True)]

    rates, every = _rates(chosen), [pair for failures in chosen for pair in failures]
    fer, (low, high) = float(rates.mean()), _interval(rates)
    low, high = min(low, least), min(max(high, possible), 1.0)
    has_floor = found_near.any() or any(len(x.wrong) <= LARGEST_SMALL for _, x in every)
    doubted = (
        possible > 3 * fer
        or _spread(rates) > _WIDEST_SPREAD
        or (fer < _LEAST_WITHOUT_A_FLOOR and not has_floor)
    )
    wrong_share = (
        sum(rate * x.bit_errors for rate, x in every) / (rates.sum() or 1) / bits_per_frame
    )
    fields = {
        "fer": fer,
        "fer_interval": (low, 1.0 if doubted else float(high)),
        "ber": float(fer * wrong_share),
        "ber_interval": (float(low * wrong_share), 1.0 if doubted else float(high * wrong_share)),
        "lower_bound": bool(doubted),
        "trapping_sets": _trapping_sets(code, every)[:_NAMED_SIZES] if fer else [],
    }
    ends = np.cumsum([rate for rate, _ in every])
    drawn = np.searchsorted(ends, (np.arange(_KEPT_FRAMES) + 0.5) / _KEPT_FRAMES * rates.sum())
    return fields, [every[i][1].frame for i in np.unique(drawn)] if fer else []
