# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes docs/api.md from the docstrings: ./run generate"""

import ast
import importlib
import inspect
import itertools
import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gnuradio.dwbf import results

PAGE = Path(__file__).resolve().parent.parent / "docs" / "api.md"
MODULES = "dwbf", "dwbf.ccsds", "dwbf.dvbs2", "dwbf.nr", "dwbf.link", "dwbf.sim", "dwbf.reference"
# GNU Radio calls these, and users do not.
INTERNAL = {
    "start",
    "stop",
    "reset",
    "handle",
    "refuse",
    "take",
    "move",
    "abandon",
    "forecast",
    "general_work",
    "work",
    "listen",
    "send",
    "fail",
    "forward_messages",
    "skip_to",
    "error",
    "moved",
    "watched",
    "abandoned",
}
OPENING = """\
# Python reference

This page lists every public name of `from gnuradio import dwbf`. `help()` shows the same text, from
which `./run generate` writes the page. For C++, read the headers in `include/gnuradio/dwbf/`.

A bad value raises `ValueError`, and a missing file `FileNotFoundError`. Codes, encoders and
decoders can be copied and pickled, so they work with multiprocessing.
"""


def parameters(function: Any) -> list[inspect.Parameter]:
    try:
        return [
            p
            for p in inspect.signature(function).parameters.values()
            if p.name not in ("self", "cls")
        ]
    except ValueError:  # pybind11 puts it in the docstring's first line.
        return []


def call_of(name: str, function: Any) -> str:
    shown = [
        p.replace(
            annotation=p.empty,
            default=None if callable(p.default) and p.default is not p.empty else p.default,
        )
        for p in parameters(function)
    ]
    return f"{name}{inspect.Signature(shown)}"


def text_of(thing: Any) -> str:
    """Without the signature that pybind11 adds."""
    return re.sub(r"\A\w*\(.*-> .*\n*", "", inspect.cleandoc(thing.__doc__ or ""))


def as_markdown(text: str) -> str:
    """Lines such as "name: meaning" become a list."""
    text = re.sub(r"\n {4}", " ", text)
    return re.sub(
        r"^([a-z_0-9]+(?:, [a-z_0-9]+)*): ",
        lambda m: "- " + re.sub(r"(\w+)", r"`\1`", m[1]) + ": ",
        text,
        flags=re.M,
    )


def fields(kind: type) -> Iterator[tuple[str, str]]:
    """Those that a string follows in the source."""
    body = ast.parse(textwrap.dedent(inspect.getsource(kind))).body[0].body  # type: ignore[attr-defined]
    for node, after in itertools.pairwise(body):
        if isinstance(node, ast.AnnAssign | ast.Assign) and isinstance(after, ast.Expr):
            name = ast.unparse(node.target if isinstance(node, ast.AnnAssign) else node.targets[0])
            yield name, inspect.cleandoc(ast.literal_eval(after.value))
    if kind is results.Result:
        yield from ((name, f"bool (frames,): {meaning}") for name, meaning in results.FLAGS.items())


def members(kind: type) -> Iterator[tuple[str, str, Any]]:
    """Each one's name, text and function. A public base class has its own entry."""
    bases = [base for base in kind.__mro__ if "dwbf" in base.__module__]
    own = [
        base
        for base in bases
        if base is kind
        or ("reference" not in base.__module__ and "blocks.streams" not in base.__module__)
    ]
    seen = set(INTERNAL)
    for base in own:
        is_python = not base.__module__.endswith("_native")
        yield from (
            (name, text, None)
            for name, text in (fields(base) if is_python else ())
            if name not in seen
        )
        for name, member in vars(base).items():
            member = getattr(member, "__func__", member)
            is_value = hasattr(member, "__get__") and not callable(member)
            if (
                name[0] == "_"
                or name in seen
                or not (callable(member) or is_value)
                or "tuplegetter" in repr(type(member))
            ):
                continue
            seen.add(name)
            inherited = next(
                (
                    text
                    for b in kind.__mro__
                    if name in vars(b) and (text := text_of(getattr(b, name)))
                ),
                "",
            )
            yield name, inherited, None if is_value else member


def entries() -> Iterator[tuple[str, str, Any, int]]:
    """Each name, its text, its function, and its depth."""
    for path in MODULES:
        module = importlib.import_module(f"gnuradio.{path}")
        yield path, text_of(module), None, 0
        for name in sorted(module.__all__, key=str.lower):
            thing = getattr(module, name)
            if not callable(thing):
                yield f"{path}.{name}", "A dictionary of the entries above, by name.", None, 1
                continue
            is_record = inspect.isclass(thing) and (
                issubclass(thing, tuple)
                or hasattr(thing, "__dataclass_fields__")
                or (name[0].isupper() and path == "dwbf.reference")
                or name == "Code"
            )
            yield (
                f"{path}.{name}",
                text_of(thing),
                None
                if is_record
                else getattr(thing, "__init__", thing)
                if inspect.isclass(thing)
                else thing,
                1,
            )
            if inspect.isclass(thing):
                yield from (
                    (member, text, function, 2) for member, text, function in members(thing)
                )


def unexplained() -> list[str]:
    """Names without a docstring, and arguments that theirs does not mention."""
    missing, owner = [], ""
    for name, text, function, depth in entries():
        owner = name if depth < 2 else owner
        words = set(re.findall(r"\w+", text))
        wanted = [p.name for p in parameters(function)] if function else []
        missing += [f"{owner} {name}"] * (not text) + [
            f"{owner} {name}({p})" for p in wanted if text and p not in words
        ]
    return missing


def page() -> str:
    parts = [OPENING]
    for name, text, function, depth in entries():
        call = call_of(name.rpartition(".")[2], function) if function else name
        if depth == 2:
            parts.append(f"**`{call}`** {as_markdown(text)}\n")
        else:
            signature = (
                f"```python\n{textwrap.fill(call, 100, subsequent_indent='    ')}\n```\n\n"
                * bool(function)
            )
            parts.append(f"{'#' * (depth + 2)} `{name}`\n\n{signature}{as_markdown(text)}\n")
    return "\n".join(parts)


if __name__ == "__main__":
    if missing := unexplained():
        sys.exit("These need a docstring, or a word in it:\n" + "\n".join(missing))
    if "--check" in sys.argv:
        sys.exit(
            PAGE.read_text() != page() and "docs/api.md is out of date; ./run generate writes it"
        )
    PAGE.write_text(page())
