# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of algorithms and options, which lib/decoder/ holds."""

import ast
import functools
import re
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from . import _native, registry

PAPERS_BEST = "M2-DWBF-B"
OptionType = _native.OptionType
Selection = _native.Selection


class Algorithm(NamedTuple):
    summary: str
    options: list[str]


class Option(NamedTuple):
    accepts: str
    meaning: str


class Traits(NamedTuple):
    """What an algorithm is, so that nothing needs to read that from its name."""

    purpose: str
    """What to choose it for; empty for all but the few that most users need"""
    papers: bool
    dynamic_weights: bool
    soft_output: bool
    selection: Any


@functools.cache
def _stock_traits() -> dict[str, Traits]:
    rows = _native.list_algorithms()
    return {row["name"]: Traits(*(row[field] for field in Traits._fields)) for row in rows}


def _stock_name(own: registry.Combination) -> str:
    """The older functions go without "S-" in the table."""
    return own.stock_name if own.stock_name in _stock_traits() else own.function.like


def traits(name: str) -> Traits:
    """By the name as the table spells it."""
    own = registry.find(name)
    return _stock_traits()[_stock_name(own) if own else name]


def algorithms() -> dict[str, Algorithm]:
    """Every algorithm by name, with its summary and the options that it takes.

    After reference.register(), it also has the combinations with that part.
    """
    rows = {a["name"]: Algorithm(a["summary"], a["options"]) for a in _native.list_algorithms()}
    for own in registry.combinations():
        names = list(dict.fromkeys([*rows[_stock_name(own)].options, *own.options]))
        rows[own.name] = Algorithm(f"Registered in Python, like {own.stock_name}", names)
    return rows


def options() -> dict[str, Option]:
    """Every option of any algorithm, with the values that it accepts and what it does."""
    return {name: Option(row.accepts, row.meaning) for name, row in option_rows().items()}


@functools.cache
def option_rows() -> dict[str, Any]:
    """With the fields of option_info in include/gnuradio/dwbf/options.h."""
    return {row.name: row for row in _native.list_options()}


def options_in(*groups: str) -> list[str]:
    return [name for name, row in option_rows().items() if row.group in groups]


def instruction_sets() -> list[str]:
    """The vector instructions that this processor can run, best first."""
    return _native.instruction_sets()


def checked_name(algorithm: object) -> str:
    if not isinstance(algorithm, str):
        raise ValueError(f"the algorithm must be a name such as 'M2-DWBF-B', not {algorithm!r}")
    return algorithm


def plain_value(name: str, value: Any) -> bool | int | float | str | list[float]:
    """An option's value in the types that C++ takes."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral) and abs(int(value)) < 2**63:
        return int(value)
    if isinstance(value, Real):
        return float(np.clip(value, -1e308, 1e308))
    if isinstance(value, str):
        return value
    if isinstance(value, np.ndarray):
        return plain_value(name, value.tolist())
    if isinstance(value, list | tuple) and all(isinstance(x, Real) for x in value):
        return [float(x) for x in value]
    known = options()
    if name not in known:
        raise ValueError(f"unknown option {name!r}; the options are {', '.join(known)}")
    raise ValueError(f"{name} must be {known[name].accepts}, not {value!r}")


def plain_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """None stands for an option's default."""
    return {name: plain_value(name, value) for name, value in given.items() if value is not None}


def resolve(code: Any, algorithm: str, given: Mapping[str, Any]) -> Any:
    """The algorithm and the value of every option that a decoder would have. Builds none."""
    own = registry.find(checked_name(algorithm))
    if own is None:
        return _native.Settings(code, checked_name(algorithm), plain_options(given))
    values = own.options | plain_options(given)
    takes = algorithms()[_stock_name(own)].options
    for name, value in values.items():
        if name in takes:
            continue
        if name not in own.options:
            known = ", ".join(algorithms()[own.name].options)
            raise ValueError(f"{own.name} has no option {name!r}; it takes {known}")
        usual = own.options[name]
        if type(value) is not type(usual) and {type(value), type(usual)} != {int, float}:
            raise ValueError(f"{name} must be like its default, {usual!r}, not {value!r}")
    borrowed = {name: value for name, value in values.items() if name in takes}
    if "alpha_by_weight" in given and "alpha" not in given:
        borrowed.pop("alpha", None)
    stock = _native.Settings(code, own.stock_name, borrowed)
    further = {name: value for name, value in values.items() if name not in takes}
    return registry.Settings(
        own.name, own.function.name, own.rule.name, stock.values | further, stock
    )


def native_name(algorithm: object) -> str:
    """checked_name(), for a decoder in C++."""
    if own := registry.find(name := checked_name(algorithm)):
        raise ValueError(
            f"{own.name} is written in Python, so it runs in reference.decoder, in the Reference "
            "Decoder block and in the simulator, but not here"
        )
    return name


def parse_decoder(text: str) -> tuple[str, dict[str, Any]]:
    """NAME, or NAME:OPTION=VALUE,... as the command line has it. A "label" stays text."""
    algorithm, _, rest = checked_name(text).partition(":")
    given: dict[str, Any] = {}
    for setting in filter(None, re.split(r",(?![^(\[]*[)\]])", rest)):
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not equals or name in (*given, "algorithm"):
            raise ValueError(f"in {text!r}, {setting!r} is not a new OPTION=VALUE")
        given[name] = value if name == "label" else _literal(value)
    return algorithm.strip(), given


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text.title() if text.lower() in ("true", "false") else text)
    except (ValueError, SyntaxError):
        return text
