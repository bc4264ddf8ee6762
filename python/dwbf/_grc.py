# SPDX-License-Identifier: GPL-3.0-or-later
"""What the GRC definitions call while a flowgraph is edited.

GRC evaluates their expressions among every block's imports and the user's variables, so those lean
on no built-in name. They call this module, with the fields as arguments.

A mistake gives one error, on the block that has it. The value of a variable with a mistake is a
stand-in that works, so the blocks that use it stay quiet. Each block reports its own mistake
through a hidden field: its type is `check(...)`, and its value is `verdict`.
"""

import copy
import functools
import pickle
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from . import coders, codes

_MISTAKES = ValueError, OSError, TypeError


class _Verdict:
    """GRC puts its own words before most errors, but not before one from bool() of a field."""

    cause = ""

    def __bool__(self) -> bool:
        if self.cause:
            raise ValueError(self.cause)
        return True


verdict = _Verdict()


def check(make: Callable[..., Any], source: Any, /, *arguments: Any, **fields: Any) -> str:
    """Builds what the flowgraph would, and leaves any mistake in `verdict`. Gives the field's type.

    source: the code or decoder that the block is built on. It is None if GRC has failed to evaluate
        that field, and has said so itself. A hierarchy's Parameter may also leave it 0 or empty.
    """
    verdict.cause = ""
    is_blank = isinstance(source, int | str | None) and not source
    if not is_blank and not _is_stand_in(source):
        try:
            make(source, *arguments, **fields)
        except _MISTAKES as error:
            verdict.cause = str(error)
            if isinstance(error, OSError) and error.filename is not None:
                verdict.cause = f"{error.filename}: {error.strerror}"
    return "bool"


def value(make: Callable[..., Any], source: Any, /, *arguments: Any, **fields: Any) -> Any:
    """A variable's value, or a stand-in of its kind."""
    try:
        made = make(source, *arguments, **fields)
        if not _is_stand_in(source):
            return made
    except _MISTAKES:
        pass
    small = copy.copy(codes.code("regular-96-3-6"))
    small._is_stand_in = True
    return small if make is code else make(small, *arguments[:1])


def _is_stand_in(thing: Any) -> bool:
    if isinstance(thing, list | Mapping):
        return any(map(_is_stand_in, thing.values() if isinstance(thing, Mapping) else thing))
    return hasattr(getattr(thing, "code", thing), "_is_stand_in")


def code(
    kind: str, names: dict[str, Any], nr: tuple[Any, ...], reading: dict[str, Any], **use: Any
) -> codes.Code:
    """`names` has a name or a path for each kind but "nr", and `reading` the options of a file."""
    if kind == "nr":
        return codes.code("nr-%d-%d%s%s" % nr, **use)  # noqa: UP031, as the generated program
    if kind != "file":
        return codes.code(names[kind], **use)
    if not names[kind]:
        raise ValueError("no file is named")
    path = Path(names[kind]).expanduser()
    state = (path.stat().st_mtime_ns, path.stat().st_size) if path.exists() else None
    return codes.with_positions(_from_file(names[kind], state, pickle.dumps(use | reading)))


@functools.lru_cache(maxsize=8)
def _from_file(path: str, state: Any, options: bytes) -> codes.Code:
    """GRC evaluates every block several times after each edit."""
    return codes.code(path, **pickle.loads(options))


def encoder(code: Any, sizes: tuple[Any, ...]) -> Any:
    return _repeated(coders.encoder(code), *sizes)


def decoder(
    code: Any, sizes: tuple[Any, ...], algorithm: str = "auto", used: Any = (), **fields: Any
) -> Any:
    """`used` names the fields that the algorithm has. The others are hidden, and do not count.

    With "auto" they do, since a flowgraph of release 1 may have chosen its algorithm by them.
    """
    options = fields if algorithm == "auto" else {name: fields[name] for name in used}
    return _repeated(coders.decoder(code, str(algorithm), **options), *sizes)


def reference_decoder(
    code: Any, plugin: str, own_algorithm: str, own_options: Any, *arguments: Any, **fields: Any
) -> None:
    """Opening a flowgraph runs no plugin, so only its file is looked for."""
    if not plugin and not own_algorithm:
        decoder(code, (), *arguments, **fields)
    elif not own_algorithm:
        raise ValueError("a plugin needs the name of its algorithm, such as M2-MINE")
    elif not isinstance(own_options, Mapping):
        raise ValueError("the plugin's options must be a dictionary, as {'alpha': 0.3}")
    elif plugin:
        Path(plugin).expanduser().stat()


def _repeated(coder: Any, parallelism: str = "0", *counts: Any) -> Any:
    for count in counts[: int(parallelism)][::-1]:
        coder = [coder] * (count if isinstance(count, int) and count > 0 else 1)
    return coder


def with_sliders(
    dec: Any, make: Callable[..., Any], limit: Any, alpha: Any, soft: bool = False, **fields: Any
) -> None:
    """A block that changes its decoder gets a copy, since others share the variable."""
    own = {name: copy.copy(one) for name, one in dec.items()} if isinstance(dec, Mapping) else None
    block = make(own or (copy.copy(dec) if isinstance(dec, coders.decoder) else dec), **fields)
    if limit is not None:
        block.set_max_iterations(limit)
    if alpha is not None:
        block.set_alpha(alpha)
    block.check_topology(1, 1 + soft)


def with_options(
    source: Any, make: Callable[..., Any], options: Any, *arguments: Any, **fields: Any
) -> None:
    """For the blocks whose decoder's options are one field."""
    if not isinstance(options, Mapping | None):
        raise ValueError("the decoder options must be a dictionary, as {'max_iterations': 20}")
    make(source, *arguments, **fields, **options or {})
