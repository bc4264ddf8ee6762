# SPDX-License-Identifier: GPL-3.0-or-later
"""The flipping functions and selection rules that users have registered, and their names.

Such a part borrows the options and defaults of a stock one, so C++ still checks and fills in those.
"""

import traceback
from collections.abc import Iterator
from typing import Any, NamedTuple

STOCK_RULES = "M2", "M1", "S", "FS", "AT"
STOCK_FUNCTIONS = (
    "DWBF-B",
    "DWBF-F",
    "DWBF-A",
    "Gallager",
    "WBF",
    "MWBF",
    "IMWBF",
    "RRWBF",
    "GDBF",
    "NGDBF",
)


class Part(NamedTuple):
    name: str
    like: str
    kind: Any = None
    """The user's class; None for a stock part"""
    options: dict[str, Any] = {}  # noqa: RUF012
    """Further ones, with their defaults"""
    file: str = ""
    checksum: str = ""
    """Of its source"""


class Combination(NamedTuple):
    rule: Part
    function: Part

    @property
    def name(self) -> str:
        return f"{self.rule.name}-{self.function.name}"

    @property
    def stock_name(self) -> str:
        return f"{self.rule.like}-{self.function.like}"

    @property
    def options(self) -> dict[str, Any]:
        return self.function.options | self.rule.options

    @property
    def own_parts(self) -> list[Part]:
        return [part for part in self if part.kind]


class Settings(NamedTuple):
    """As _native.Settings, for a combination."""

    algorithm: str
    function: str
    rule: str
    values: dict[str, Any]
    stock: Any


parts: dict[str, Part] = {}
"""By name, in lower case"""


def combinations() -> Iterator[Combination]:
    """Those with a user's part."""

    def of_kind(stock: tuple[str, ...]) -> list[Part]:
        return [*(Part(x, x) for x in stock), *(x for x in parts.values() if x.like in stock)]

    for rule in of_kind(STOCK_RULES) if parts else ():
        yield from (Combination(rule, f) for f in of_kind(STOCK_FUNCTIONS) if rule.kind or f.kind)


def find(algorithm: str) -> Combination | None:
    return next((each for each in combinations() if each.name.lower() == algorithm.lower()), None)


def located(error: BaseException, files: set[str]) -> ValueError | None:
    """The error with its last place in one of these files, or None if it has none there."""
    places = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
    cause: Any = error
    if isinstance(error, SyntaxError):
        places, cause = [*places, (error.filename or "", error.lineno)], error.msg
    for file, line in reversed(places):
        if file in files:
            return ValueError(f"{file}, line {line}: {type(error).__name__}: {cause}")
    return None
