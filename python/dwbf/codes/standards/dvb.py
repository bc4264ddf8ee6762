# SPDX-License-Identifier: GPL-3.0-or-later
"""The inner codes of DVB-S2, S2X and T2 (ETSI EN 302 307-1, 5.3.2)."""

from collections.abc import Iterator
from functools import partial

from ..matrices import Source, from_addresses
from .entries import Entry, systematic, table


def addresses(name: str) -> list[list[int]]:
    codes = table("dvb")["codes"]
    return codes[codes[name].get("as", name)]["addresses"]


def _code(name: str, n: int) -> Source:
    # EN 302 307-2, 5.5.2.6: zeros come first, and parity bits 0, P, 2P, ... are not sent.
    zeros, period, unsent = table("dvb")["codes"][name].get("very_low_snr", (0, 1, 0))
    h = from_addresses(addresses(name), n + zeros + unsent)
    parity = range(h.shape[1] - h.shape[0], h.shape[1], period)
    return systematic(h, shortened=list(range(zeros)), punctured=list(parity[:unsent]))


def entries() -> Iterator[Entry]:
    for name, facts in table("dvb")["codes"].items():
        n, k = map(int, name.split("-")[1:3])
        yield Entry(name, n, k, facts["rate"], partial(_code, name, n))
