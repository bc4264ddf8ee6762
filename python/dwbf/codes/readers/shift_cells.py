# SPDX-License-Identifier: GPL-3.0-or-later
"""The cells of a shift table that are no plain number: empty blocks, and several diagonals."""

import re
from typing import NamedTuple

from .number_table import counts_up

FIRST_GROUP = -(10**9)
"""Cell number FIRST_GROUP - i stands for the shifts in Cells.groups[i]"""

_EMPTY = rb"(?:--?|nan|na|none|null)"
_JOINED = rb"\d+(?:[&+|/]\d+)+|[(\[{] *\d+(?:[ ,;]+\d+)* *[)\]}]"
_NUMBER = rb"[-+]?\d[\d.]*(?:e[-+]?\d+)?"
_SEPARATOR = rb'[ \t,;"]'
_CELL = re.compile(rb'(?i)(?<![^ \t,;"])(?:(%s)|%s)(?![^ \t,;"])' % (_JOINED, _EMPTY))
_COMMA_GROUP = re.compile(rb'"\d+(?:, *\d+)+"|(?<![^ \t;])\d+(?:,\d+)+(?![^ \t;])')
_SPACED_PAIRS = re.compile(rb"\s*\d+ \d+(?:\s*[,|]\s*\d+ \d+){2,}[\s,]*")
_OTHER_MARK = re.compile(rb'(?i)(?<![^ \t,;"])(?:[x*._]|n/a|no_edge)(?![^ \t,;"])')
_ACCOUNTING_MINUS_ONE = re.compile(rb"\( *1 *\)")
_BARE_NUMBER = re.compile(rb'(?<![^ \t,;"])\d+(?![^ \t,;"])')
_ROW = re.compile(
    rb"(?i)%s*(?:(?:%s|%s|%s)(?:%s+|$))+" % (_SEPARATOR, _JOINED, _NUMBER, _EMPTY, _SEPARATOR)
)
_TEXT_LABEL = re.compile(
    rb'(?m)^[ \t",]*(?:(?:[A-Za-z]+[ _]?\d+|[A-W])[":]*|\d+:)[ \t,;]+(?=[-\d])'
)
_CORNER = re.compile(
    rb'\A(\s*)(?:[ \t,;"]*[A-Za-z][\w/\\]*"?){1,2}((?:[ \t,;"]+\d+){4,}[ \t,;"]*$)', re.M
)
_LONGEST = 1 << 22


class Cells(NamedTuple):
    text: bytes
    """With -1 for an empty block, and a number for each group"""
    groups: list[list[int]]
    changed: bool


def _with_groups_marked(row: bytes) -> bytes:
    """For a row that is known to hold shifts: 3 + 5, and 0,176 12,239 or 0 176, 12 239."""
    row = re.sub(rb"(?<=\d) \+ (?=\d)", b"+", row)
    if len(re.findall(rb'[^\s,;"]+', row)) > 3:  # A title may give sizes, as 4 x 12.
        row = _OTHER_MARK.sub(b"-", row)
    if _SPACED_PAIRS.fullmatch(row):
        return re.sub(rb"(?<=\d) (?=\d)", b"+", row).replace(b"|", b",")
    if re.search(rb"\d[ \t]+[-\d]", row) and not re.search(rb"[(\[{]", row):
        row = re.sub(rb"(?<=\d), (?=\d)", b",", row)
    whole_row = _COMMA_GROUP.fullmatch(row.strip(b" \t,;"))
    return row if whole_row else _COMMA_GROUP.sub(lambda cell: b"(%s)" % cell[0].strip(b'"'), row)


def _without_words(text: bytes) -> bytes:
    """Drops the rows' names, and the words before a header that numbers the columns."""
    corner = _CORNER.match(text)
    if corner and counts_up([int(x) for x in re.findall(rb"\d+", corner[2])]):
        text = corner[1] + corner[2] + text[corner.end() :]
    return _TEXT_LABEL.sub(b"", text) if len(_TEXT_LABEL.findall(text)) > 1 else text


def _refuse_accounting(row: bytes, number: int) -> None:
    """A spreadsheet may show -1 as (1), which is also a block with the one diagonal 1."""
    if _ACCOUNTING_MINUS_ONE.search(row) and _BARE_NUMBER.search(_CELL.sub(b"", row)):
        raise ValueError(f"line {number} holds (1); write -1 for an empty block, or 1 for a shift")


def as_numbers(text: bytes, known_as_shifts: bool) -> Cells:
    unusual = rb"(?i)-(?!\d)|n|\d[&+|/]\d|[(\[{]"
    if len(text) > _LONGEST or not (known_as_shifts or re.search(unusual, text)):
        return Cells(text, [], False)
    if known_as_shifts:
        text = _without_words(text)
    groups: list[list[int]] = []

    def number(cell: re.Match[bytes]) -> bytes:
        if cell[1] is None:
            return b"-1"
        groups.append([int(shift) for shift in re.findall(rb"\d+", cell[1])])
        return b"%d" % (FIRST_GROUP - len(groups) + 1)

    lines = text.split(b"\n")
    past_title = False
    for i, line in enumerate(lines):
        row = re.split(rb"[#%]", line, maxsplit=1)[0]
        row = _with_groups_marked(row) if known_as_shifts else row
        # A title may be a rate such as 1/2, sizes in brackets, or a rule of dashes.
        is_title = not past_title and (not re.search(rb"\d", row) or _CELL.fullmatch(row.strip()))
        if past_title and re.fullmatch(rb"\s*-[-\s]*", row):
            lines[i] = b""
        elif not is_title and _ROW.fullmatch(row):
            past_title = True
            _refuse_accounting(row, i + 1)
            lines[i] = _CELL.sub(number, row) if _CELL.search(row) else line
    plain = b"\n".join(lines)
    return Cells(plain, groups, plain != text)
