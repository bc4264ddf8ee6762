# SPDX-License-Identifier: GPL-3.0-or-later
"""DVB's tables of parity addresses: a line for each 360 information bits."""

import numpy as np

from .. import matrices
from ..matrices import DVB_GROUP
from .number_table import Table
from .reading_options import Hints

ADVICE = "If it holds DVB's parity addresses, give the length N as the option columns"


def are_likely(table: Table) -> bool:
    """As lists of indices, they would leave most columns unused."""
    last = int(table.numbers.max())
    return last >= DVB_GROUP // 4 and 2 * len(np.unique(table.numbers)) < last


def fit(table: Table, n: int) -> bool:
    return n % DVB_GROUP == 0 and table.numbers.max() < n - DVB_GROUP * table.count


def read(table: Table, hints: Hints) -> matrices.Matrix:
    n = hints.columns
    if n is None:
        raise ValueError("a table of parity addresses needs the length N as the option columns")
    if table.count > 1 and table.line(0) in ([n, DVB_GROUP * (table.count - 1)], [n]):
        table = table.lines(1)
    if not fit(table, n):
        raise ValueError(
            f"these {table.count} lines are not DVB's parity addresses for N = {n}. Check N and "
            "the lines against the standard. ATSC 3.0's tables of type A, which have further lines "
            "for the first parity bits, cannot be read. If the lines are lists of indices, give "
            "the option format as rows"
        )
    matrices.check_size(n - DVB_GROUP * table.count, n, DVB_GROUP * len(table.numbers))
    lines = _without_padding(table)
    for line, number in zip(lines, table.line_numbers, strict=True):
        if not line or min(line) < 0 or len(set(line)) < len(line):
            raise ValueError(f"line {number} holds an address that is negative or repeated")
    if hints.format is None:
        _refuse_unused_checks(np.concatenate(lines), n - DVB_GROUP * table.count, n)
    return matrices.from_addresses(lines, n)


def _refuse_unused_checks(addresses: np.ndarray, checks: int, n: int) -> None:
    """A whole table with the right N gives every check some information bits."""
    q = checks // DVB_GROUP
    if len(np.unique(addresses % q)) < q or (q > 2 and 2 * addresses.max() < checks):
        raise ValueError(
            f"as DVB's parity addresses for N = {n}, the table reaches only some of the {checks} "
            "checks, so N is too great or lines are missing. If it holds shifts, give only the "
            "option z"
        )


def _without_padding(table: Table) -> list[list[int]]:
    """An array in a program pads its lines with 0 or -1, and may start each with its count."""
    lines = [line.tolist() for line in np.split(table.numbers, np.cumsum(table.lengths)[:-1])]
    unpadded = [[x for x in line if x != -1] for line in lines]
    if len(lines) > 1 and all(line and line[0] == len(line) - 1 for line in unpadded):
        return [line[1:] for line in unpadded]
    if all(0 < line[0] < len(line) and not any(line[line[0] + 1 :]) for line in lines):
        return [line[1 : line[0] + 1] for line in lines]
    if not table.rectangular:
        return lines
    ends = [line[-1] for line in lines]
    padded = ends.count(0) > 1 or any(line[-2:] == [0, 0] for line in lines)
    padding = -1 if -1 in ends or not padded else 0
    for line in lines:
        while line and line[-1] == padding:
            line.pop()
    return lines
