# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's own flipping function or selection rule, under a name of its own."""

import hashlib
import inspect
import os
import re
import sys
import types
from pathlib import Path
from typing import Any

from .. import registry
from ..algorithms import plain_options
from .functions import FUNCTIONS, Function
from .rules import RULES, Rule

_sources: dict[str, bytes] = {}
"""Of each plugin as it was loaded, by its file"""


def register(name: str, kind: type, /, like: str | None = None, **options: Any) -> None:
    """Makes a flipping function or a selection rule an algorithm, with each stock counterpart.

    A function "MINE" gives "M2-MINE" and "M1-MINE", and a rule "MINE" gives "MINE-DWBF-B".

    name: letters, digits and hyphens. Registering it again replaces it.
    kind: a subclass of Function or of Rule
    like: the stock function or rule whose options and defaults it takes; by default its base
        class's
    options: further options, or new defaults. The class finds all of them in self.options.
    """
    if not (isinstance(kind, type) and issubclass(kind, Function | Rule)):
        raise ValueError(
            f"a subclass of reference.Function or reference.Rule is needed, not {kind!r}"
        )
    if missing := getattr(kind, "__abstractmethods__", None):
        raise ValueError(f"{kind.__name__} must define {', '.join(missing)}()")
    taken = {each.lower() for each in (*FUNCTIONS, *RULES)}
    if not (isinstance(name, str) and re.fullmatch(r"\w+(-\w+)*", name)) or name.lower() in taken:
        raise ValueError(
            f"the name must be letters, digits and hyphens, and no stock one, not {name!r}"
        )
    is_rule = issubclass(kind, Rule)
    stock: dict[str, Any] = (
        {each: RULES[each] for each in registry.STOCK_RULES}
        if is_rule
        else {each: FUNCTIONS[each] for each in registry.STOCK_FUNCTIONS}
    )
    inherited = (each for base in kind.__mro__ for each in stock if stock[each] is base)
    like = next(inherited, "M1" if is_rule else "WBF") if like is None else like
    spelled = next((each for each in stock if each.lower() == str(like).lower()), None)
    if spelled is None:
        raise ValueError(f"like must be one of {', '.join(stock)}, not {like!r}")
    if None in options.values():
        raise ValueError(
            "an option's default must be a number, a flag, a text or a list of numbers"
        )
    file, source = _source_of(kind)
    checksum = hashlib.sha256(source).hexdigest()
    registry.parts[name.lower()] = registry.Part(
        name, spelled, kind, plain_options(options), file, checksum
    )


def _source_of(kind: type) -> tuple[str, bytes]:
    """A plugin's whole file, or else as much as can be found of the class."""
    codes = [getattr(member, "__code__", None) for member in vars(kind).values()]
    caller = sys._getframe(2).f_code.co_filename
    file = next((code.co_filename for code in codes if code), caller)
    if file in _sources:
        return file, _sources[file]
    try:
        return file, inspect.getsource(kind).encode()
    except (OSError, TypeError):  # Typed at a prompt.
        facts = [
            (code.co_code, code.co_names, [x for x in code.co_consts if not inspect.iscode(x)])
            for code in codes
            if code
        ]
        return file, repr((kind.__mro__[1:], facts)).encode()


def load_plugin(path: str | os.PathLike[str]) -> list[str]:
    """Runs a Python file that calls register(), and returns the names that it registered.

    path: the file
    """
    file = os.fspath(path)
    _sources[file] = Path(file).expanduser().read_bytes()
    before = dict(registry.parts)
    module = types.ModuleType("dwbf_plugin")
    module.__file__ = file
    # Afterwards the module cannot be imported, so Dask sends its classes whole to the workers.
    sys.modules[module.__name__] = module
    try:
        exec(compile(_sources[file], file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise registry.located(error, {file}) or ValueError(f"{file}: {error}") from error
    finally:
        del sys.modules[module.__name__]
    names = [part.name for key, part in registry.parts.items() if part is not before.get(key)]
    if not names:
        raise ValueError(f"{file} does not call reference.register()")
    return names
