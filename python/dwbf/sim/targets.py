# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the Eb/N0 at which a decoder reaches a frame error rate.

Short runs close in on it from both sides. The two nearest points then get all the errors that were
asked for, and the answer lies on the line between them, with the rate on a logarithmic scale. Each
step follows from the counts so far, so a result file resumes anywhere.
"""

import copy
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from . import result_files, runner
from .plan import Plan
from .points import Point
from .pools import open_pool
from .theory import shannon_limit

_STEP = 0.5
_LEAST_STEP = 0.02
_LOWEST, _HIGHEST = -10, 40
_WIDEST_RATIO = 4
"""Between the two rates. Over so little, a curve is straight."""
_FITTED_RATIO = 10
"""The rates of the nearest points, from which the interval follows, span this much"""
_SHORT_RUN = 5
"""It has this many times fewer errors"""


class Answer(NamedTuple):
    ebn0: float
    low: float
    high: float
    """With `low`, the 95% interval"""


def plan_for(
    code: Any, decoder: Any, fer: float, errors: int | None = None, **settings: Any
) -> Plan:
    """For one decoder. The search chooses its values."""
    if not 0 < fer < 1:
        raise ValueError(f"the frame error rate must lie between 0 and 1, not {fer}")
    errors = 100 if errors is None else errors
    settings["frames"] = settings.get("frames") or math.ceil(min(8 * errors / fer, 2**62))
    if settings["frames"] * fer < 3:
        raise ValueError(f"{settings['frames']} frames are too few to see a rate of {fer:g}")
    plan = Plan(code, None if decoder is None else [decoder], ebn0=0, errors=errors, **settings)
    plan.target_fer, plan.values = fer, []
    return plan


def _around(points: list[Point], fer: float) -> tuple[Point | None, Point | None]:
    """The first point below the rate, and before it the last one that is not."""
    ordered = sorted(points, key=lambda point: point.ebn0)
    place = next((i for i, point in enumerate(ordered) if point.fer < fer), len(ordered))
    return ordered[place - 1] if place else None, ordered[place] if place < len(ordered) else None


def answer(points: list[Point], fer: float) -> Answer | None:
    """None if the points do not lie on both sides of the rate."""
    points = [point for point in points if point.frames]
    above, below = _around(points, fer)
    if above is None or below is None:
        return None
    if below.frame_errors == 0:
        return Answer((above.ebn0 + below.ebn0) / 2, above.ebn0, below.ebn0)
    share = math.log(above.fer / fer) / math.log(above.fer / below.fer)
    ebn0 = above.ebn0 + share * (below.ebn0 - above.ebn0)
    # Over the nearest points the curve is straight, but with few errors only all tell its slope.
    ordered = sorted(points, key=lambda point: abs(point.ebn0 - ebn0))
    rates = np.array([(point.frame_errors + 1) / (point.frames + 1) for point in ordered])
    spans = np.maximum.accumulate(rates) / np.minimum.accumulate(rates)
    near = ordered[: 1 + np.count_nonzero(spans < _FITTED_RATIO)]
    ends = ebn0, *_crossings(near, fer, ebn0), *_crossings(points, fer, ebn0)
    return Answer(ebn0, min(ends), max(ends))


def _crossings(points: list[Point], fer: float, ebn0: float) -> tuple[float, float]:
    """The 95% interval of where a line through the points crosses the rate, which is near `ebn0`.

    It comes from the ratio of likelihoods, which allows for the doubt in the slope.
    """
    places, errors, frames = np.array([(x.ebn0, x.frame_errors, x.frames) for x in points]).T
    reach = np.geomspace(1e-3, 10, 150)
    crossings = ebn0 + np.concatenate([-reach[::-1], [0], reach])
    slopes = np.geomspace(0.02, 200, 200)[:, None, None]  # In nepers for each dB.
    odds = special.logit(fer) + slopes * (crossings[:, None] - places)
    likelihoods = (errors * odds - frames * np.logaddexp(0, odds)).sum(2).max(0)
    possible = crossings[2 * (likelihoods.max() - likelihoods) <= special.chdtri(1, 0.05)]
    return float(possible[0]), float(possible[-1])


def _next_value(plan: Plan, points: list[Point], fer: float) -> float | None:
    """Of a new point, or of one to go on with. None at the end."""
    if unfinished := [point for point in points if not point.finished]:
        return unfinished[0].ebn0
    above, below = _around(points, fer)
    start = round(shannon_limit(min(plan.rate, 0.99))) + 1.0
    if above is None:
        value = start if below is None else below.ebn0 - _STEP
    elif below is None:  # Fading takes tens of decibels.
        value = above.ebn0 + _STEP * max((above.ebn0 - start) // 3, 1)
    elif above.fer > _WIDEST_RATIO * below.fer and below.ebn0 - above.ebn0 > _LEAST_STEP:
        value = round((above.ebn0 + below.ebn0) / 2, 3)
    else:
        return next((p.ebn0 for p in (above, below) if runner.done_share(plan, p) < 1), None)
    return value if _LOWEST <= value <= _HIGHEST else None


def search(
    plan: Plan,
    store: result_files.Store,
    progress: Callable[[list[Point]], None] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[Point]:
    """The points that it has run, by their Eb/N0."""
    fer, points = plan.target_fer or 0, store.points_of(plan, [])
    short = copy.copy(plan)
    short.errors = math.ceil((plan.errors or 0) / _SHORT_RUN)
    short.frames = min(plan.frames or 0, math.ceil(max(2 * short.errors, 5) / fer))
    if _next_value(plan, points, fer) is None:
        return points
    with store.keeping(points, progress) as changed, open_pool(plan, workers, scheduler) as pool:
        while (value := _next_value(plan, points, fer)) is not None:
            with result_files.uninterrupted():
                if not any(point.ebn0 == value for point in points):
                    points += runner.blank_points(plan, [value])
                    points.sort(key=lambda point: point.ebn0)
                point = next(point for point in points if point.ebn0 == value)
                point.finished = False
            length = short if runner.done_share(short, point) < 1 else plan
            runner.Sweep(length, pool, value, [point]).run(changed)
    return points


def required_ebn0(
    code: Any,
    decoder: Any = "auto",
    fer: float = 1e-3,
    *,
    errors: int = 100,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> float:
    """The Eb/N0 in dB at which a decoder has this frame error rate.

    code, decoder: as for Plan, with one decoder
    fer: the rate to reach. If no Eb/N0 up to 40 dB does, that is a ValueError.
    errors: the frame errors at each of the two nearest points. 100 give about 0.02 dB.
    workers, scheduler: as for simulate()
    settings: further ones of Plan, such as channel, iterations and seed
    """
    plan = plan_for(code, decoder, fer, errors, **settings)
    found = answer(search(plan, result_files.Store(None, [plan]), None, workers, scheduler), fer)
    if found is None:
        raise ValueError(
            f"{plan.decoders[0].label} does not cross a FER of {fer:g} between {_LOWEST} and "
            f"{_HIGHEST} dB"
        )
    return found.ebn0
