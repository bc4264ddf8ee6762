# SPDX-License-Identifier: GPL-3.0-or-later
"""The cells of a shift table that are no plain number: empty blocks, and several diagonals."""

import re
from typing import NamedTuple

FIRST_GROUP = -(10**9)
"""Cell number FIRST_GROUP - i stands for the shifts in Cells.groups[i]"""

_EMPTY = rb"(?:--?|nan|na|none|null)"
_JOINED = rb"\d+(?:[&+|/]\d+)+|[(\[{] *\d+(?:[ ,;]+\d+)* *[)\]}]"
_NUMBER = rb"[-+]?\d[\d.]*(?:e[-+]?\d+)?"
_SEPARATOR = rb'[ \t,;"]'
_CELL = re.compile(rb'(?i)(?<![^ \t,;"])(?:(%s)|%s)(?![^ \t,;"])' % (_JOINED, _EMPTY))
_COMMA_GROUP = re.compile(rb'"\d+(?:, *\d+)+"|(?<![^ \t;])\d+(?:,\d+)+(?![^ \t;])')
_ROW = re.compile(
    rb"(?i)%s*(?:(?:%s|%s|%s)(?:%s+|$))+" % (_SEPARATOR, _JOINED, _NUMBER, _EMPTY, _SEPARATOR)
)
_TEXT_LABEL = re.compile(rb'(?m)^[ \t"]*[A-Za-z]+[ _]?\d+[":]*[ \t,;]+(?=[-\d])')
_LONGEST = 1 << 22


class Cells(NamedTuple):
    text: bytes
    """With -1 for an empty block, and a number for each group"""
    groups: list[list[int]]
    changed: bool


def _joined_by_commas(row: bytes) -> bytes:
    """As in 0,176 12,239, where the cells have another separator or are quoted."""
    whole_row = _COMMA_GROUP.fullmatch(row.strip(b" \t,;"))
    return row if whole_row else _COMMA_GROUP.sub(lambda cell: b"(%s)" % cell[0].strip(b'"'), row)


def as_numbers(text: bytes, known_as_shifts: bool) -> Cells:
    unusual = rb"(?i)-(?!\d)|n|\d[&+|/]\d|[(\[{]" + rb"|\d, *\d" * known_as_shifts
    if len(text) > _LONGEST or not re.search(unusual, text):
        return Cells(text, [], False)
    if known_as_shifts and len(_TEXT_LABEL.findall(text)) > 1:
        text = _TEXT_LABEL.sub(b"", text)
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
        row = _joined_by_commas(row) if known_as_shifts else row
        # A title may be a rate such as 1/2, sizes in brackets, or a rule of dashes.
        is_title = not past_title and (not re.search(rb"\d", row) or _CELL.fullmatch(row.strip()))
        if not is_title and _ROW.fullmatch(row):
            past_title = True
            lines[i] = _CELL.sub(number, row) if _CELL.search(row) else line
    plain = b"\n".join(lines)
    return Cells(plain, groups, plain != text)
