# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes of radio standards, by name. lib/standards/ has their tables."""

import functools
from typing import Any

from .. import _native
from . import matrices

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
LIFTING_SETS: dict[int, int] = _native.nr_lifting_sets()
"""The set of each of 5G's lifting sizes"""


@functools.cache
def entries(family: str) -> dict[str, Any]:
    """A family's codes, each with its name, n, k and rate. Of 5G's many, only some examples."""
    return {e.name: e for e in _native.standard_codes() if e.name.startswith(family + "-")}


def find(name: str) -> Any:
    return _native.find_standard_code(name) if name.isascii() else None


def source_of(entry: Any) -> matrices.Source:
    graph, positions, *sending = entry.recipe()
    return matrices.Source(
        matrices.from_graph(graph),
        (),
        getattr(positions, "name", positions),
        matrices.Transmission(*sending),
    )
