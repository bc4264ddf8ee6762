# SPDX-License-Identifier: GPL-3.0-or-later
"""What a result file can say about a decoder that is a Python object, to tell it from another."""

import hashlib
import inspect
import io
import pickle
import types
from numbers import Number
from typing import Any


def _steps_of(code: types.CodeType) -> list[Any]:
    """Without its place, so that a function may move within its file."""
    constants = [_steps_of(x) if inspect.iscode(x) else x for x in code.co_consts]
    return [code.co_code, code.co_names, constants]


def _names_in(code: types.CodeType) -> set[str]:
    return set(code.co_names).union(*(_names_in(x) for x in code.co_consts if inspect.iscode(x)))


class _Description(pickle.Pickler):
    """A pickle that is never loaded. It also holds the steps of the user's own functions."""

    def __init__(self, file: io.BytesIO, homes: set[Any]) -> None:
        super().__init__(file, 4)
        self._homes = homes
        self._seen: set[int] = set()
        self._kept: list[Any] = []  # So that no id() in _seen is used again.

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, set | frozenset):  # Their order differs from run to run.
            return sorted(map(repr, value))
        if isinstance(value, str | Number):  # A pickle would tell equal ones that are not the same.
            return None if type(value) in (int, float, bool) else repr(value).encode()
        return None

    def reducer_override(self, value: Any) -> Any:
        if inspect.ismodule(value):
            return str, (value.__name__,)
        if isinstance(value, property):
            return list, ([value.fget, value.fset],)
        if inspect.isclass(value) or inspect.isroutine(value):
            return NotImplemented if value in (str, list) else (list, (self._parts(value),))
        try:
            return value.__reduce_ex__(4)
        except Exception:  # A lock or a handle, say.
            return list, ([type(value), getattr(value, "__dict__", None)],)

    def _parts(self, value: Any) -> list[Any]:
        name = getattr(value, "__qualname__", "")
        if id(value) in self._seen:
            return [name]
        self._seen.add(id(value))
        self._kept.append(value)
        if inspect.ismethod(value):
            return [value.__func__, value.__self__]
        if getattr(value, "__module__", None) not in self._homes:
            return [name]
        if inspect.isclass(value):
            own = [(k, x) for k, x in vars(value).items() if callable(x) or not k.startswith("__")]
            return [name, value.__bases__, own]
        if not inspect.isfunction(value):
            return [name, getattr(value, "__wrapped__", None)]
        used = sorted(_names_in(value.__code__) & value.__globals__.keys())
        return [
            _steps_of(value.__code__),
            value.__defaults__,
            value.__kwdefaults__,
            inspect.getclosurevars(value).nonlocals,
            [value.__globals__[x] for x in used],
        ]


def facts_of(decoder: Any) -> dict[str, Any]:
    """The checksum covers what the object holds, and the code and globals of its own modules."""
    file = io.BytesIO()
    homes = {"__main__", type(decoder).__module__, getattr(decoder.decode, "__module__", "")}
    _Description(file, homes).dump(decoder)
    return {
        "class": type(decoder).__qualname__,
        "checksum": hashlib.sha256(file.getvalue()).hexdigest(),
    }
