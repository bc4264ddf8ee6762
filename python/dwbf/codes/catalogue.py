# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds built-in codes: by a word, by a name that nearly fits, or by their matrix."""

import difflib
import math
import re
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from . import matrices, standards
from .constructions import algebraic

# Longer spellings come before those that they start with.
_SPELLINGS = {
    r"dvb.?s2x|s2x": ("dvbs2x",),
    r"dvb.?s2|s2": ("dvbs2",),
    r"dvb.?t2|t2": ("dvbt2",),
    r"dvb": ("dvbs2", "dvbs2x", "dvbt2"),
    r"(?:ieee.?)?802.?11(?:n|ac|ax|be)?|wi.?fi|wlan": ("wifi",),
    r"(?:ieee.?)?802.?16e?|wi.?max": ("wimax",),
    r"5g(?:.?nr)?|nr|3gpp": ("nr",),
    r"(?:ccsds.?)?ar4ja": ("ar4ja",),
    r"ccsds(?:.?tc)?": ("ccsds", "ar4ja"),
    r"ft.?[48]": ("ft8",),
}
_MOST_SHOWN = 12


class Listing(NamedTuple):
    name: str
    family: str
    n: int
    k: int
    rate: str


def _split(text: str) -> tuple[tuple[str, ...], str]:
    """The families that a text starts by naming, and the rest of it."""
    for pattern, families in _SPELLINGS.items():
        if match := re.match(rf"(?:{pattern})(?![a-z])", text):
            return families, text[match.end() :]
    first = re.split(r"[^a-z0-9]", text)[0]
    return tuple(difflib.get_close_matches(first, standards.FAMILIES, 1, 0.75)), text[len(first) :]


def listings(word: str = "") -> list[Listing]:
    """Those with this word in their name, family or rate, or of the family that it spells."""
    found = [
        Listing(entry.name, title, entry.n, entry.k, entry.rate)
        for family, title in standards.FAMILIES.items()
        for entry in standards.entries(family).values()
    ]
    for prefix, title, sizes in (
        ("eg", "Euclidean plane", algebraic.EUCLIDEAN),
        ("pg", "Projective plane", algebraic.PROJECTIVE),
    ):
        found += [Listing(f"{prefix}-{n}-{k}", title, n, k, f"{k}/{n}") for n, k in sizes]
    word = word.lower()
    families, rest = _split(word)
    return [
        row
        for row in found
        if word in row.name
        or word in row.family.lower()
        or word == row.rate.rstrip("ab")
        or (not rest and row.name.partition("-")[0] in families)
    ]


def closest_names(text: str) -> list[str]:
    """For a text that names a standard, but none of its codes."""
    families, rest = _split(text.lower())
    rest = rest.replace("normal", "64800").replace("short", "16200").replace("c2", " 8176 ")
    rest = re.sub(r"(?<![a-z])r([1-9])([2-9]|10)(?!\d)", r"\1/\2", rest)
    variant = re.search(r"\d([ab])$", rest) if families == ("wimax",) else None
    rate = None
    written = re.search(r"(?<!\d)([1-9]\d{0,2})[/_]([1-9]\d{0,2})(?!\d)", rest)
    if written and int(written[1]) < int(written[2]):
        rate = Fraction(int(written[1]), int(written[2]))
        rest = rest.replace(written[0], " ")
    sizes = sorted((int(x) for x in re.findall(r"[1-9]\d{1,8}", rest)), reverse=True)[:2]
    if families == ("nr",) and len(sizes) + (rate is not None) >= 2:
        k = sizes[1] if rate is None else round(sizes[0] * rate)
        return [f"nr-{sizes[0]}-{k}" + "".join(re.findall(r"-rv[0-3]|-bg[12]", rest))]

    def distance(entry: Any) -> float:
        # CCSDS names its AR4JA codes by K and the rate.
        own = (
            (entry.k,)
            if entry.name.startswith("ar4ja") and len(sizes) == 1 and rate
            else (entry.n, entry.k)
        )
        ratios = [ours / given for ours, given in zip(own, sizes, strict=False)]
        if variant and not entry.name.endswith(variant[1]):
            ratios.append(1.001)
        if rate is not None:
            ratios.append(float(Fraction(entry.rate.rstrip("ab")) / rate))
        return sum(abs(math.log(ratio)) for ratio in ratios)

    ranked = sorted((e for f in families for e in standards.entries(f).values()), key=distance)
    exact = [entry for entry in ranked if distance(entry) == 0]
    return [entry.name for entry in exact or ranked[:3]]


def advice_on(text: str) -> str:
    """Empty unless the text is near a standard's name."""
    names = closest_names(text)
    if len(names) == 1:
        return f"did you mean {names[0]}?"
    if len(names) <= _MOST_SHOWN:
        return f"the closest are {', '.join(names)}" if names else ""
    family = names[0].partition("-")[0]
    return f"the closest are {', '.join(names[:3])} and more; dwbf info --codes {family} lists them"


def row_keys(h: matrices.Matrix) -> np.ndarray:
    """Equal for matrices with the same rows in any order."""
    marks = np.random.default_rng(0).integers(0, 2**40, h.shape[1])
    return np.sort(h @ marks)


def standard_of(h: matrices.Matrix, k: int) -> str | None:
    """Which standard's matrix this is, with its rows in any order. 5G's are not looked for."""
    keys = row_keys(h)
    for family in sorted(standards.FAMILIES.keys() - {"nr"}):
        for entry in standards.entries(family).values():
            # The standard's C2 leaves two information bits of its matrix unused.
            if 0 <= k - entry.k <= 2 and abs(h.shape[1] - entry.n) < entry.n / 2:
                source = standards.source_of(entry)
                kept = np.delete(np.arange(source.h.shape[1]), source.standard.shortened)
                if (len(keys), len(kept)) == (source.h.shape[0], h.shape[1]) and np.array_equal(
                    row_keys(source.h[:, kept]), keys
                ):
                    return entry.name
    return None
