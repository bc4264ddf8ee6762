# SPDX-License-Identifier: GPL-3.0-or-later
"""The built-in names."""

import functools
import re
from collections.abc import Callable

from . import matrices, standards
from .constructions import algebraic, quasi_cyclic, seeded
from .matrices import Source

CONSTRUCTIONS = (
    "regular-N-DV-DC[-SEED] (regular-816-4-6), peg-N-M-DV[-SEED] (peg-1008-504-3), "
    "qc-Z-J-K-DV[-SEED] (qc-79-3-8-3), array-P-J-K (array-31-4-16)"
)
SUMMARY = (
    f"eg-N-K (eg-1023-781), pg-N-K (pg-273-191), {CONSTRUCTIONS}, and the standards' names "
    "(wifi-1944-972, nr-2000-1000), which dwbf info --codes lists"
)


def _plane(prefix: str, sizes: dict[tuple[int, int], int], n: str, k: str) -> int:
    if (int(n), int(k)) not in sizes:
        raise ValueError(f"choose from {', '.join(f'{prefix}-{n}-{k}' for n, k in sizes)}")
    return sizes[int(n), int(k)]


def _euclidean(n: str, k: str) -> Source:
    return Source(algebraic.euclidean_plane(_plane("eg", algebraic.EUCLIDEAN, n, k)))


def _projective(n: str, k: str) -> Source:
    return Source(algebraic.projective_plane(_plane("pg", algebraic.PROJECTIVE, n, k)))


def _regular(n: str, column_weight: str, row_weight: str, seed: str | None) -> Source:
    return Source(seeded.regular(int(n), int(column_weight), int(row_weight), int(seed or 0)))


def _peg(n: str, m: str, profile: str, seed: str | None) -> Source:
    """The profile is one weight, or terms such as 2x480+3x528: weight times count."""
    matrices.check_size(int(m), int(n))
    terms = [[int(x) for x in (*term.split("x"), n)[:2]] for term in profile.split("+")]
    if sum(count for _, count in terms) != int(n):
        raise ValueError(f"the counts in {profile} must add up to {n}")
    weights = [weight for weight, count in terms for _ in range(count)]
    return Source(seeded.progressive_edge_growth(int(m), weights, int(seed or 0)))


_FAMILIES: dict[str, Callable[..., Source]] = {
    r"eg-(\d+)-(\d+)": _euclidean,
    r"pg-(\d+)-(\d+)": _projective,
    r"regular-(\d+)-(\d+)-(\d+)(?:-(\d+))?": _regular,
    r"peg-(\d+)-(\d+)-(\d+|\d+x\d+(?:\+\d+x\d+)*)(?:-(\d+))?": _peg,
    r"qc-(\d+)-(\d+)-(\d+)-(\d+)(?:-(\d+))?": lambda *sizes: Source(
        quasi_cyclic.quasi_cyclic(*(int(x or 0) for x in sizes))
    ),
    r"array-(\d+)-(\d+)-(\d+)": lambda *sizes: Source(algebraic.array_code(*map(int, sizes))),
}


def _builder(name: str) -> Callable[[], Source] | None:
    for pattern, family in _FAMILIES.items():
        if match := re.fullmatch(pattern, name):
            return functools.partial(family, *match.groups())
    entry = standards.find(name)
    return functools.partial(standards.source_of, entry) if entry else None


def is_name(text: str) -> bool:
    return _builder(text.lower()) is not None


def build(name: str) -> Source:
    builder = _builder(name)
    if builder is None:
        raise ValueError(f"unknown code {name!r}; the names are {SUMMARY}")
    try:
        return builder()
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
