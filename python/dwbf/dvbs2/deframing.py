# SPDX-License-Identifier: GPL-3.0-or-later
"""The deframer. lib/framing/dvbs2/ does its work."""

from numbers import Integral
from typing import Any

from .. import _native
from ..algorithms import native_name, plain_options
from .modcods import find_modcod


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
        number = None if modcod is None else find_modcod(modcod).number
        super().__init__(
            number, bool(short), stream, native_name(algorithm), plain_options(options)
        )
