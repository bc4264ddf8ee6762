# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the ways in which people and programs write rows of numbers into plain lines."""

import re

from ... import _native
from .number_table import Table

_DIGIT_ROW = re.compile(rb'(?<![^\r\n])[ \t"]*[01]{4,}[ \t,;"]*(?![^\r\n])')
_DECIMAL_COMMAS = re.compile(rb'(?:"?-?\d+(?:,0+)?"?(?:[;\t]|$))+[;\t]*')
_NUMBER = re.compile(rb"[-+]?[\d.]+(e[-+]?\d+)?")


def without_decimal_commas(text: bytes) -> bytes:
    first = re.search(rb'(?m)^[ \t"]*-?\d[-\d \t,;"]*$', text[: 16 * _native.max_columns])
    line = first[0].strip() if first else b""
    if b"," in line and re.search(rb"[;\t]", line) and _DECIMAL_COMMAS.fullmatch(line):
        return re.sub(rb"(?<=\d),(?=\d)", b".", text)
    return text


def plain_lines(text: bytes, name: str) -> bytes:
    text = _separate_digits(text)
    head = Table.read(text, name, 2)
    if head.count == 0:
        rows = [line for line in _first_lines(text, 1000) if re.search(rb"\d\W+\d", line)]
        words = [
            w for w in re.findall(rb'[^\s,;"]+', b"".join(rows[-1:])) if not _NUMBER.fullmatch(w)
        ]
        if not words:
            raise ValueError("the file holds no line of numbers")
        raise ValueError(
            f"the rows hold {words[0][:20].decode(errors='replace')!r} beside their numbers; leave "
            "only numbers. Only a table of shifts, with the option z, may have named rows and "
            "marks for empty blocks"
        )
    line = _first_lines(text, int(head.line_numbers[0]))[-1].strip()
    if head.count == 1 and re.search(rb"\d[ ,]+-?\d+ *; *-?\d", line):
        return text.replace(b";", b"\n")
    return text


def _first_lines(text: bytes, count: int) -> list[bytes]:
    """Without their comments."""
    lines = text.split(b"\n", count)[:count]
    return [re.split(rb"[#%]", line, maxsplit=1)[0] for line in lines]


def _damaged_row(number: int, word: bytes) -> ValueError:
    shown = word[:20].decode(errors="replace")
    return ValueError(f"line {number} looks like a row, but holds {shown!r}; start a title with #")


def _separate_digits(text: bytes) -> bytes:
    """Rows may be written as 0110100."""
    first = _DIGIT_ROW.search(text[: 2 * _native.max_columns])
    if first is None or text[first.start() :].translate(None, b'01 \t\r\n,;"'):
        return text
    title, body = text[: first.start()], text[first.start() :]
    widths = {len(row.strip(b',;"')) for row in body.split(None, 2)[:2]}
    if len(widths) > 1:
        return text
    for number, line in enumerate(_first_lines(title, len(title)), 1):
        if line.count(b"0") + line.count(b"1") > 0.7 * min(widths):
            raise _damaged_row(number, line)
    return title + body.replace(b"0", b"0 ").replace(b"1", b"1 ")


def refuse_damaged_first_row(text: bytes, table: Table) -> None:
    """A line with a word in it passes for a title, which must not hide a row with a typo."""
    for number, line in enumerate(_first_lines(text, int(table.line_numbers[0]))[:-1], 1):
        words = re.findall(rb'[^\s,;"]+', line)
        others = [word for word in words if not _NUMBER.fullmatch(word)]
        if others and len(words) - len(others) >= max(3, 0.7 * len(words)):
            raise _damaged_row(number, others[0])


def refuse_shift_before_place(text: bytes, table: Table) -> None:
    """A list of entries is read by position, so its heading must not say otherwise."""
    for number, line in enumerate(_first_lines(text, int(table.line_numbers[0]))[:-1], 1):
        heads = [head[:3] for head in re.findall(rb'[^\s,;"]+', line.lower())]
        if sorted(heads) == [b"col", b"row", b"shi"] and heads[-1] != b"shi":
            raise ValueError(f"line {number} names the shift before its row or column; put it last")


def _refuse_wandering_blanks(rows: list[tuple[int, bytes]]) -> None:
    """Rows with equally many cells and equally many numbers, which are in different cells."""
    for separator in (b"\t", b",", b";"):
        blanks = [[not cell.strip() for cell in line.split(separator)] for _, line in rows]
        if len({len(row) for row in blanks}) == 1 and any(row != blanks[0] for row in blanks):
            number = next(n for (n, _), row in zip(rows, blanks, strict=True) if any(row))
            raise ValueError(f"line {number} has an empty cell; write a number in every cell")


def refuse_empty_cells(text: bytes, table: Table) -> None:
    """Left out, they would move the cells after them to other columns."""
    # Tabs also align columns, so they count only where every cell that is filled holds a one.
    separator = rb"[,;]" if table.numbers.min() < 1 else rb"[,;\t]"
    gap = re.compile(separator + rb" *" + separator + rb"[,;\t ]*-?\d")
    lines = _first_lines(text, int(table.line_numbers[-1]))
    if table.rectangular and table.numbers.max() > 1:
        _refuse_wandering_blanks([(number, lines[number - 1]) for number in table.line_numbers])
    for number, line in enumerate(lines, 1):
        if number >= table.line_numbers[0] and gap.search(line.lstrip(b",;\t ")):
            raise ValueError(f"line {number} has an empty cell; write a number in every cell")
