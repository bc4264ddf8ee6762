# SPDX-License-Identifier: GPL-3.0-or-later
"""A search for a decoder's best options, on noise that all candidates share."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .. import coders, codes, registry
from ..algorithms import Selection, option_rows, resolve, traits
from ..reference.level import threshold_level
from .plan import OBJECT, UNCODED, Candidate, Plan, as_candidate
from .points import Point
from .runner import simulate

Options = dict[str, Any]

_THETAS = [[3, 2, 1], [3, 2, 0], [2, 1, 1], [2, 1, 0], [3, 1, 1], [4, 3, 1], [4, 3, 2], [3, 2, 2]]
_VOTING_RULES = (Selection.intensity, Selection.signals, Selection.count)
# The factor between neighbours, from the first rounds to the last.
_STEPS = (2.0, 1.4, 1.18, 1.08)
_MOST_MOVES = 12


class Tuning(NamedTuple):
    algorithm: str
    options: Options
    """The winner's values, or the start's if the winner was no better on fresh noise"""
    ebn0: float
    start: Point
    """The starting values on fresh noise"""
    winner: Point
    """The winner on that same noise"""


def find_ebn0(
    code: Any,
    decoder: Candidate,
    fer: float,
    seed: int = 0,
    read_bits: int | None = None,
    **how: Any,
) -> float:
    """Where a decoder's FER is near `fer`, to 0.05 dB. `how` goes to simulate()."""
    low, high = -2.0, 14.0
    while high - low > 0.05:
        middle = round((low + high) / 2, 3)
        plan = Plan(
            code,
            decoder,
            ebn0=middle,
            errors=30,
            frames=int(30 / fer),
            seed=seed,
            read_bits=read_bits,
        )
        low, high = (middle, high) if simulate(plan, **how)[0].fer > fer else (low, middle)
    return round(high, 2)


def tune(
    code: Any,
    decoder: str | Candidate | coders.decoder = "auto",
    *,
    ebn0: float | None = None,
    crossover: float | None = None,
    read_bits: int | None = None,
    fer: float = 3e-3,
    errors: int = 150,
    seed: int = 0,
    report: Callable[[str], None] = lambda line: None,
    **how: Any,
) -> Tuning:
    """Searches for the options with which a decoder makes the fewest errors on a code.

    code, decoder: as for Plan. The search starts from the decoder's options.
    ebn0: where to compare, in dB. None follows the best so far to where its frame error rate is
        `fer`.
    crossover, read_bits: as for Plan. A crossover takes the place of ebn0.
    seed: chooses the noise
    report: is called with a line on each step
    errors: the frame errors on which candidates are compared
    how: `workers` or `scheduler`, as for simulate()
    """
    if not 0 < fer < 1 or errors < 1:
        raise ValueError(f"fer must be between 0 and 1 and errors above 0, not {fer} and {errors}")
    code = codes.with_any_positions(code)
    if crossover is not None:
        place = Plan(code, UNCODED, ebn0=ebn0, crossover=crossover)
        ebn0 = place.position(crossover, Candidate.of("auto"))["ebn0"]
        read_bits = 1 if read_bits is None else read_bits
    given = as_candidate(decoder)
    if given.algorithm == OBJECT:
        raise ValueError(
            f"{given.label} has no options that can be tuned; give an algorithm's name"
        )
    settings = resolve(code, given.algorithm, given.options)
    given = given._replace(algorithm=settings.algorithm)
    names = [name for name, row in option_rows().items() if row.tunable and name in settings.values]
    own = registry.find(settings.algorithm)
    further = [
        name
        for name, x in (own.options if own else {}).items()
        if isinstance(x, float) and name not in names
    ]
    names += [name for name in further if name not in option_rows()]
    if not names and settings.values.get("level") is not None and not settings.values["llr"]:
        names = ["level"]
    if not names:
        raise ValueError(
            f"{settings.algorithm} has no option to tune; name a decoder, such as M2-DWBF-B"
        )
    start = {name: settings.values[name] for name in names}

    def candidate(options: Options, label: str | None = None) -> Candidate:
        return Candidate.of(given.algorithm, label, **(given.options | options))

    def is_valid(options: Options) -> bool:
        try:
            resolve(code, given.algorithm, candidate(options).options)
        except ValueError:
            return False
        return True

    def run(rivals: list[Candidate], at: float, noise: int, **limits: int) -> list[Point]:
        plan = Plan(code, rivals, ebn0=at, seed=noise, read_bits=read_bits, **limits)  # type: ignore[arg-type]
        return simulate(plan, **how)

    def operating_point() -> float:
        if ebn0 is not None:
            return ebn0
        return find_ebn0(code, candidate(best), fer, seed, read_bits, **how)

    best, most_frames = start, int(10 * errors / fer)
    if start.get("level") == 0:  # It is then assumed, so the search starts at about that value.
        sizes, spread = np.ones(code.sent_columns, np.float32), 1 if read_bits == 1 else 1.3
        best = {"level": round(threshold_level(code, sizes, spread, len(sizes), 1), 2)}
    for step in _STEPS:
        at = operating_point()
        for _ in range(_MOST_MOVES):
            (held,) = run([candidate(best)], at, seed, errors=errors, frames=most_frames)
            report(
                f"{at:g} dB, FER {held.fer:.2e} in {held.frames} frames: {candidate(best).label}"
            )
            near = _neighbours(best, step, traits(settings.algorithm).selection in _VOTING_RULES)
            rivals = {candidate(o).label: o for o in near if o != best and is_valid(o)}
            # A rival stops as soon as it has lost.
            limits = {"errors": held.frame_errors + 1, "frames": held.frames}
            points = run([candidate(o) for o in rivals.values()], at, seed, **limits)
            leader = min(points, key=lambda p: (p.fer, p.ber))
            far_off = held.fer > 0.5 and leader.fer <= held.fer and leader.ber < 0.95 * held.ber
            if not far_off and (
                leader.fer >= held.fer
                or held.frame_errors - leader.frame_errors < held.frame_errors**0.5
            ):
                break
            best = rivals[leader.decoder]

    at = operating_point()
    pair = [candidate(start, "start"), candidate(best, "winner")]
    before, after = run(pair, at, seed + 1, errors=2 * errors, frames=2 * most_frames)
    return Tuning(settings.algorithm, best if after.fer <= before.fer else start, at, before, after)


def _scaled(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [_scaled(x, factor) for x in value]
    return float(f"{value * factor:.3g}")


def _neighbours(best: Options, step: float, votes: bool) -> Iterator[Options]:
    """The threshold moves together with the weight, and together with theta."""
    thresholds: list[Options] = [{}]
    if "threshold" in best:
        now = best["threshold"]
        if votes:
            values = {max(round(x), 1) for x in (now / step, now - 1, now + 1, now * step)}
        else:
            shift = max(abs(now), 0.3) * (step - 1) / 2
            values = {round(now - shift, 3), round(now + shift, 3)}
        thresholds += [{"threshold": float(x)} for x in sorted(values)]

    others: list[Options] = [{}]
    for name in [name for name in best if name not in ("threshold", "theta")]:
        reach = (-2, -1, 1, 2) if step == _STEPS[0] else (-1, 1)
        others += [{name: _scaled(best[name], step**power)} for power in reach]
    if "theta" in best and step != _STEPS[-1]:
        others += [{"theta": [float(x) for x in theta]} for theta in _THETAS]
    for other, threshold in itertools.product(others, thresholds):
        yield best | other | threshold
