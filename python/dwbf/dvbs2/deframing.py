# SPDX-License-Identifier: GPL-3.0-or-later
"""The deframer. lib/framing/dvbs2/ does its work, from the tables that this hands over."""

import functools
from numbers import Integral
from typing import Any

from .. import _native
from ..algorithms import native_name, plain_options
from ..blocks.demapping import demapper_for
from ..codes.standards import dvb
from .modcods import MODCODS, find_modcod


@functools.cache
def _descriptions() -> dict[tuple[int, bool], Any]:
    """By a MODCOD's number, and whether frames are short."""
    return {
        (row.number, short): _native.Dvbs2Description(
            row.name,
            row.threshold,
            demapper_for(row.points()),
            row.columns(),
            16200 if short else 64800,
            dvb.addresses(code),
            *row.bch(short),
        )
        for row in MODCODS.values()
        for short in (False, True)
        if (code := row.code(short))
    }


class deframer(_native.Dvbs2Deframer):
    """The data symbols of DVB-S2 frames in, at any level; transport stream bytes out.

    An XFECFRAME tag, as gr-dvbs2rx gives it, starts a frame and names its MODCOD. The port
    "frames" gives each good baseband frame. docs/signals.md lists its metadata and statistics().

    modcod: such as "8psk-3/5", or 1 to 28, for symbols that start with a frame and have no tags
    short: those frames have 16,200 bits
    stream: the input stream whose packets come out; None takes the first transport stream
    algorithm, options: as for dwbf.decoder
    """

    def __init__(
        self,
        modcod: str | int | None = None,
        short: bool = False,
        algorithm: str = "auto",
        *,
        stream: int | None = None,
        **options: Any,
    ) -> None:
        if short not in (False, True):
            raise ValueError(f"short must be True or False, not {short!r}")
        if stream is not None and not (isinstance(stream, Integral) and 0 <= stream < 256):
            raise ValueError(f"stream must be None or from 0 to 255, not {stream!r}")
        untagged = None if modcod is None else (find_modcod(modcod).number, bool(short))
        if untagged and untagged not in _descriptions():
            raise ValueError("short frames do not have the rate 9/10")
        decoder = native_name(algorithm), plain_options(options)
        super().__init__(_descriptions(), *decoder, untagged, stream)
