# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes of radio standards, by name. tables/ holds the standards' numbers."""

import functools

from . import ccsds, dvb, ft8, ieee, nr
from .entries import Entry

FAMILIES = {
    "wifi": "Wi-Fi",
    "wimax": "WiMAX",
    "nr": "5G NR",
    "dvbs2": "DVB-S2",
    "dvbs2x": "DVB-S2X",
    "dvbt2": "DVB-T2",
    "ar4ja": "CCSDS AR4JA",
    "ccsds": "CCSDS",
    "ft8": "FT8",
}
"""By the first word of their names"""


@functools.cache
def entries(family: str) -> dict[str, Entry]:
    """A family's codes by name. Of 5G's many, only some examples."""
    listed = {
        "wifi": ieee.wifi,
        "wimax": ieee.wimax,
        "nr": nr.examples,
        "ar4ja": ccsds.ar4ja,
        "ccsds": ccsds.others,
        "ft8": ft8.entries,
    }.get(family, dvb.entries)
    return {entry.name: entry for entry in listed() if entry.family == family}


def find(name: str) -> Entry | None:
    family = name.partition("-")[0]
    if family == "nr":
        return nr.find(name)
    return entries(family).get(name) if family in FAMILIES else None
