# SPDX-License-Identifier: GPL-3.0-or-later
"""The inner codes of DVB-S2, S2X and T2 (ETSI EN 302 307-1, 5.3.2)."""

from collections.abc import Iterator
from functools import partial

from ..matrices import Source, from_addresses
from .entries import Entry, systematic, table


def _code(name: str, n: int) -> Source:
    codes = table("dvb")["codes"]
    return systematic(from_addresses(codes[codes[name].get("as", name)]["addresses"], n))


def entries() -> Iterator[Entry]:
    for name, facts in table("dvb")["codes"].items():
        n, k = map(int, name.split("-")[1:3])
        yield Entry(name, n, k, facts["rate"], partial(_code, name, n))
