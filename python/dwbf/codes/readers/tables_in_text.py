# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a table within other text: Markdown, LaTeX, or source in C, Python, MATLAB or Fortran."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .binary_formats import choose_variable

_FENCED = re.compile(rb"(?ms)^[ \t]*(?:```|~~~)[^\n]*\n(.*?)(^[ \t]*(?:```|~~~)|\Z)")
_COMMENT = re.compile(rb"(?s)/\*.*?\*/|(?://|[#%])[^\n]*")
_CONTINUATION = re.compile(rb"(?<=[\d,;])[ \t]*(?:\.\.\.|\\)[ \t]*\n")
_BRACKET = re.compile(rb"([\[\]{}()])")
_NO_VALUE = re.compile(rb"(?i)\b(?:(?:np|numpy|math)\.)?(?:nan|none|null|no_edge)\b")
_NOT_OF_A_NUMBER = re.compile(rb"[^-+\d\s.,;&|/eE]")
_PLAIN_ROW = re.compile(rb"(?m)^[ \t]*-?\d+(?:[ \t,;]+-?\d+)+[ \t,;]*$")
_SEVERAL = re.compile(rb"\d+(?:[ ,]+\d+)+")
_RESHAPED = re.compile(rb"\.reshape\(+([-\d\s,]*)\)+")
_FORTRAN_DATA = re.compile(rb"(?im)^[ \t]*data[ \t]+(\w+)[ \t]*/([-\d\s,&]+)/")
_ATTRIBUTES = re.compile(rb"(?<=\])(?:\s*\b[A-Z_]\w*(?:\s*\([^=;{]*\))?)+(?=\s*=\s*\{)")
"""As PROGMEM, between a C array's sizes and its values"""
_COMPUTES = "the program computes with its table; save the result instead"
_NAME = re.compile(rb"(\w+)[\"']?\s*((?:\[[^\]]*\]\s*)*)[=:][\s\w.(]*$")


def _with_commas(row: bytes, separator: bytes) -> bytes:
    """Numbers that share a cell are a block's diagonals, unless they are bits."""
    cells = [cell.strip().strip(b"*") or cell.strip() for cell in row.split(separator)]
    if sum(map(bool, cells)) > 2 and re.search(rb"[2-9]|\d\d", row):
        cells = [b"+".join(re.findall(rb"\d+", c)) if _SEVERAL.fullmatch(c) else c for c in cells]
    return b",".join(cells)


def without_markup(text: bytes) -> bytes:
    """Lines keep their numbers."""
    if b"```" in text or re.search(rb"(?m)^~~~\w*$(?s:.*)^~~~$", text[: 1 << 20]):
        blocks = [block for block in _FENCED.finditer(text) if re.search(rb"\d\W+\d", block[1])]
        if len(blocks) > 1:
            raise ValueError(f"{len(blocks)} fenced blocks hold numbers; keep the matrix's alone")
        if blocks and not blocks[0][2]:
            raise ValueError("the fenced block does not end; the file is truncated")
        if blocks:
            text = b"\n" * text.count(b"\n", 0, blocks[0].start(1)) + blocks[0][1]
    if b"|" in text:
        text = re.sub(rb"(?m)^[ \t|:]*-[- \t|:]*$", b"", text)
        text = re.sub(rb"(?m)^[ \t]*\|.*", lambda row: _with_commas(row[0], b"|"), text)
    if b"\\\\" in text and b"&" in text:
        text = re.sub(rb"\\(?:begin|end)(?:\{[^}]*\})+|\\hline|\\[\[\]]|\$", b"", text)
        text = re.sub(rb"\\\\[ \t]*\n?", b"\n", text)
        text = b"\n".join(_with_commas(row, b"&") for row in text.split(b"\n"))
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


def _cells(row: bytes) -> list[bytes]:
    return re.findall(rb"[^\s,;]+", row)


def _rows(group: _Group, sizes: list[int], lines_are_rows: bool) -> list[bytes]:
    """`sizes` are those that the program states, with -1 for one that it leaves open."""
    while len(group.inner()) == 1 and not group.own_text().strip() and group.inner()[0].inner():
        group = group.inner()[0]
    if group.inner() and not group.own_text().strip(b",; \t\n"):
        if len(group.inner()) == 1:
            return _rows(group.inner()[0], sizes, lines_are_rows)
        rows = [b" ".join(row.flattened().split()) for row in group.inner()]
    elif len(sizes) == 2 and max(sizes) > 0 and 0 not in sizes:
        cells = _cells(group.flattened())
        width = sizes[1] if sizes[1] > 0 else max(len(cells) // sizes[0], 1)
        if len(cells) % width or (sizes[0] > 0 and len(cells) != sizes[0] * width):
            raise ValueError(f"the array has the sizes {sizes}, but {len(cells)} values")
        rows = [b" ".join(cells[i : i + width]) for i in range(0, len(cells), width)]
    else:
        rows = [row for row in re.split(rb"[;\n]", group.flattened()) if row.strip(b", \t")]
        if len(rows) > 1 and not lines_are_rows and _may_be_wrapped(group, rows):
            raise ValueError(
                "the array does not say where its rows end; declare it as [M][N]. If each line is "
                "a row, give the option format, or for DVB's addresses N as the option columns"
            )
    if len(sizes) == 2 and sizes[0] not in (-1, len(rows)):
        raise ValueError(f"the array has the sizes {sizes}, but {len(rows)} rows")
    return rows


def _may_be_wrapped(group: _Group, lines: list[bytes]) -> bool:
    """In C and Python a flat list runs on over its lines. In MATLAB a line ends a row."""
    text = group.own_text()
    runs_on = all(line.rstrip().endswith(b",") for line in lines[:-1]) and re.search(
        rb"[2-9]", text
    )
    return b";" not in text and (group.opening == b"{" or bool(runs_on))


def _as_text(part: "bytes | _Group") -> bytes:
    """The start of it, which is enough to tell a name or a shape."""
    if isinstance(part, bytes):
        return part
    closing = {b"[": b"]", b"{": b"}", b"(": b")"}[part.opening]
    inside = b"".join(map(_as_text, part.parts[:3]))[:40]
    return part.opening + inside + closing


def _stated_sizes(declared: bytes, reshaped: re.Match[bytes] | None) -> list[int]:
    stated = reshaped[1] if reshaped else re.sub(rb"\[\s*\]", b"[-1]", declared)
    flat = not reshaped and stated.count(b"[") < 2 and b"*" not in stated
    if flat or re.search(rb"[A-Za-z_]", stated):
        return []
    return [int(size) for size in re.findall(rb"-?\d+", stated)]


def _matrices(
    group: _Group, lines_are_rows: bool, context: bytes = b"", sequel: bytes = b""
) -> Iterator[tuple[str, list[bytes]]]:
    """`context` and `sequel` are the text before and after the group."""
    for i, part in enumerate(group.parts):
        if isinstance(part, bytes):
            continue
        before = (context + b"".join(map(_as_text, group.parts[max(i - 6, 0) : i])))[-200:]
        after = b"".join(map(_as_text, group.parts[i + 1 : i + 4]))
        if not part.only_numbers():
            yield from _matrices(part, lines_are_rows, before + part.opening, after)
            continue
        if group.opening == b"(" and i == 1 and before.endswith(b"array("):
            after = sequel
        named, reshaped = _NAME.search(before), _RESHAPED.match(after)
        rows = _rows(part, _stated_sizes(named[2] if named else b"", reshaped), lines_are_rows)
        if len(rows) < 2:
            continue
        after = after[reshaped.end() :] if reshaped else after
        if re.match(rb"(?:'|\.T)?[ \t]*[-+*]|\.reshape", after):
            raise ValueError(_COMPUTES)
        if re.match(rb"\.T\b|\.transpose\(\)|\.?'", after) and not before.endswith(b"'"):
            if len({len(_cells(row)) for row in rows}) > 1:
                raise ValueError("the table is transposed, but its rows differ in length")
            rows = [b" ".join(column) for column in zip(*map(_cells, rows), strict=True)]
        yield named[1].decode() if named else "", rows


def _is_changed_later(name: str, code: bytes) -> bool:
    """As by H = H - 1, H -= 1 or H(H == 0) = -1."""
    word = re.escape(name.encode())
    change = rb"\b%s\s*(?:=\s*%s\s*[-+*'.]|[-+*]=|[(\[]\s*%s\s*[=<>])" % (word, word, word)
    return re.search(change, code) is not None


def _from_fortran(text: bytes, variable: str | None) -> bytes | None:
    """The lines of a DATA statement, each as a row. None if there is no such statement."""
    found = {
        statement[1].decode(): statement[2].replace(b"&", b" ")
        for statement in _FORTRAN_DATA.finditer(re.sub(rb"![^\n]*", b"", text))
    }
    return found[choose_variable(dict.fromkeys(found, (2, 2)), variable)] if found else None


def from_source(text: bytes, variable: str | None, lines_are_rows: bool) -> bytes | None:
    """The rows of the matrix that a program spells out. None if the text is no program."""
    if b"/" in text and (rows_of_data := _from_fortran(text, variable)) is not None:
        if not lines_are_rows:
            raise ValueError(
                "a Fortran DATA statement does not say where its rows end. If each line lists one "
                "check's columns, give the option format as rows; if one column's checks, also "
                "transpose"
            )
        return rows_of_data
    if b"[" not in text and b"{" not in text and not re.search(rb"\(\s*\(", text):
        return None
    code = _NO_VALUE.sub(b"-", _CONTINUATION.sub(b" ", _COMMENT.sub(b"", text)))
    code = _ATTRIBUTES.sub(b"", code)
    whole = _parse(code)
    if whole is None or _PLAIN_ROW.search(re.sub(rb" +", b" ", whole.own_text())):
        return None
    found: dict[str, list[bytes]] = {}
    for name, rows in _matrices(whole, lines_are_rows):
        found[name if name and name not in found else f"{name}#{len(found) + 1}"] = rows
    if not found:
        # One row in brackets, or a row in brackets on each line.
        rows = [group.flattened() for group in whole.inner() if group.only_numbers()]
        alone = re.fullmatch(rb"\s*(?:\w+\s*=)?[\s,;]*", whole.own_text())
        return b"\n".join(rows) if alone and rows else None
    chosen = choose_variable(dict.fromkeys(found, (2, 2)), variable)
    if _is_changed_later(chosen, code):
        raise ValueError(_COMPUTES)
    return b"\n".join(found[chosen])
