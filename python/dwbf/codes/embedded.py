# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a table within other text: Markdown, LaTeX, or the source of a C, Python or MATLAB program."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from .binary_formats import choose_variable

_FENCED = re.compile(rb"(?ms)^[ \t]*(?:```|~~~)[^\n]*\n(.*?)(^[ \t]*(?:```|~~~)|\Z)")
_COMMENT = re.compile(rb"(?s)/\*.*?\*/|(?://|[#%])[^\n]*")
_CONTINUATION = re.compile(rb"(?<=[\d,;])[ \t]*(?:\.\.\.|\\)[ \t]*\n")
_BRACKET = re.compile(rb"([\[\]{}()])")
_NO_VALUE = re.compile(rb"(?i)\b(?:(?:np|numpy|math)\.)?(?:nan|none|null)\b")
_NOT_OF_A_NUMBER = re.compile(rb"[^-+\d\s.,;&|/eE]")
_PLAIN_ROW = re.compile(rb"(?m)^[ \t]*-?\d+(?:[ \t,;]+-?\d+)+[ \t,;]*$")
_NAME = re.compile(rb"(\w+)[\"']?\s*((?:\[[^\]]*\]\s*)*)[=:][\s\w.(]*$")


def without_markup(text: bytes) -> bytes:
    """Lines keep their numbers."""
    if b"```" in text or re.search(rb"(?m)^~~~\w*$(?s:.*)^~~~$", text[: 1 << 20]):
        blocks = [block for block in _FENCED.finditer(text) if re.search(rb"\d", block[1])]
        if len(blocks) > 1:
            raise ValueError(f"{len(blocks)} fenced blocks hold numbers; keep the matrix's alone")
        if blocks and not blocks[0][2]:
            raise ValueError("the fenced block does not end; the file is truncated")
        if blocks:
            text = b"\n" * text.count(b"\n", 0, blocks[0].start(1)) + blocks[0][1]
    if b"|" in text:
        text = re.sub(rb"(?m)^[ \t|:]*---[- \t|:]*$", b"", text)
        text = re.sub(rb"(?m)^[ \t]*\|.*", lambda row: row[0].replace(b"|", b","), text)
    if b"\\\\" in text and b"&" in text:
        text = re.sub(rb"\\(?:begin|end)(?:\{[^}]*\})+|\\hline|\\[\[\]]|\$", b"", text)
        text = re.sub(rb"\\\\[ \t]*\n?", b"\n", text).replace(b"&", b",")
    return text


class _Group(NamedTuple):
    """What a pair of brackets holds: text, and the groups within it."""

    opening: bytes
    parts: list["bytes | _Group"]

    def inner(self) -> list["_Group"]:
        return [part for part in self.parts if isinstance(part, _Group)]

    def own_text(self) -> bytes:
        return b" ".join(part for part in self.parts if isinstance(part, bytes))

    def only_numbers(self) -> bool:
        return not _NOT_OF_A_NUMBER.search(self.own_text()) and all(
            group.only_numbers() for group in self.inner()
        )

    def flattened(self) -> bytes:
        """A group within it is one block's diagonals."""
        return b"".join(
            part
            if isinstance(part, bytes)
            else b" %s " % (b"&".join(re.findall(rb"[^\s,;]+", part.flattened())) or b"-")
            for part in self.parts
        )


def _parse(text: bytes) -> _Group | None:
    deepest = 20
    open_groups = [_Group(b"", [])]
    for piece in _BRACKET.split(text):
        if piece in (b"[", b"{", b"("):
            open_groups.append(_Group(piece, []))
            open_groups[-2].parts.append(open_groups[-1])
        elif piece in (b"]", b"}", b")") and len(open_groups) > 1:
            open_groups.pop()
        else:
            open_groups[-1].parts.append(piece)
        if len(open_groups) > deepest:
            return None
    if any(g.opening != b"(" and re.search(rb"\d\W+\d", g.flattened()) for g in open_groups[1:]):
        raise ValueError("a bracket around the matrix does not close; the file is truncated")
    return open_groups[0]


def _rows(group: _Group, sizes: list[int]) -> list[bytes]:
    """`sizes` are those that the program states."""
    while len(group.inner()) == 1 and not group.own_text().strip() and group.inner()[0].inner():
        group = group.inner()[0]
    if group.inner() and not group.own_text().strip(b",; \t\n"):
        if len(group.inner()) == 1:
            return _rows(group.inner()[0], sizes)
        rows = [b" ".join(row.flattened().split()) for row in group.inner()]
    elif len(sizes) == 2 and min(sizes) > 0:
        cells = re.findall(rb"[^\s,;]+", group.flattened())
        if len(cells) != math.prod(sizes):
            raise ValueError(f"the array has the sizes {sizes}, but {len(cells)} values")
        rows = [b" ".join(cells[i : i + sizes[1]]) for i in range(0, len(cells), sizes[1])]
    else:
        rows = [row for row in re.split(rb"[;\n]", group.flattened()) if row.strip(b", \t")]
        if group.opening == b"{" and len(rows) > 1 and b";" not in group.own_text():
            raise ValueError("the array does not say where its rows end; declare it as [M][N]")
    if len(sizes) == 2 and len(rows) != sizes[0]:
        raise ValueError(f"the array has the sizes {sizes}, but {len(rows)} rows")
    return rows


def _as_text(part: "bytes | _Group") -> bytes:
    if isinstance(part, bytes):
        return part
    closing = {b"[": b"]", b"{": b"}", b"(": b")"}[part.opening]
    return part.opening + part.own_text()[:40] + closing


def _matrices(group: _Group, context: bytes = b"") -> Iterator[tuple[str, list[bytes]]]:
    for i, part in enumerate(group.parts):
        if isinstance(part, bytes):
            continue
        before = (context + b"".join(map(_as_text, group.parts[max(i - 6, 0) : i])))[-200:]
        after = b"".join(map(_as_text, group.parts[i + 1 : i + 3]))
        if not part.only_numbers():
            yield from _matrices(part, before + part.opening)
            continue
        named = _NAME.search(before)
        reshaped = re.match(rb"\.reshape(\([\d\s,]*\))", after)
        stated = reshaped[1] if reshaped else named[2] if named else b""
        sizes = [] if re.search(rb"[A-Za-z_]", stated) else re.findall(rb"\d+", stated)
        rows = _rows(part, [int(size) for size in sizes])
        if len(rows) > 1:
            if re.match(rb"'?[ \t]*[-+*]", after):
                raise ValueError("the program computes with its table; save the result instead")
            yield named[1].decode() if named else "", rows


def from_source(text: bytes, variable: str | None) -> bytes | None:
    """The rows of the matrix that a program spells out. None if the text is no program."""
    if b"[" not in text and b"{" not in text and not re.search(rb"\(\s*\(", text):
        return None
    code = _NO_VALUE.sub(b"-", _CONTINUATION.sub(b" ", _COMMENT.sub(b"", text)))
    whole = _parse(code)
    if whole is None or _PLAIN_ROW.search(re.sub(rb" +", b" ", whole.own_text())):
        return None
    found: dict[str, list[bytes]] = {}
    for name, rows in _matrices(whole):
        found[name if name and name not in found else f"{name}#{len(found) + 1}"] = rows
    if not found:
        # One row in brackets, or a row in brackets on each line.
        rows = [group.flattened() for group in whole.inner() if group.only_numbers()]
        alone = re.fullmatch(rb"\s*(?:\w+\s*=)?[\s,;]*", whole.own_text())
        return b"\n".join(rows) if alone and rows else None
    return b"\n".join(found[choose_variable(dict.fromkeys(found, (2, 2)), variable)])
