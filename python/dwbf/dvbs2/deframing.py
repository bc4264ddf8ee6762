# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts the steps of lib/framing/ together for each MODCOD."""

import functools
from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np

from .. import _native, codes
from ..blocks.demapping import demapper_for
from ..coders import core_decoder
from .modcods import MODCODS, find_modcod

Key = tuple[int, bool]
"""A MODCOD's number, and whether frames are short"""

_bch = functools.cache(_native.Bch)
# A blind estimate of the SNR is at least this close.
_DOUBT_IN_DB = 2


def _loader(algorithm: str, options: dict[str, Any]) -> Callable[[Key], Any]:
    @functools.cache
    def ldpc(name: str) -> Any:
        return core_decoder(codes.code(name), algorithm, options)

    def load(key: Key) -> Any:
        modcod, short = MODCODS.get(key[0]), key[1]
        if modcod is None or (name := modcod.code(short)) is None:
            return None
        points = demapper_for(modcod.points())
        return _native.Dvbs2Mode(points, modcod.columns(), ldpc(name), _bch(*modcod.bch(short)))

    return load


def _diagnose(tagged: bool, received: list[complex], key: Key) -> str:
    """Tries the first frame in other ways, where its SNR leaves any hope."""
    symbols, load = np.array(received, np.complex64), _loader("auto", {})

    def snr(number: int) -> float:
        ratio = demapper_for(MODCODS[number].points()).snr(symbols)
        return 10 * np.log10(max(ratio, 0.1))

    ways = {"its spectrum is mirrored; conjugate the samples": symbols.conj()}
    ways["I and Q are swapped, which mirrors the spectrum"] = 1j * symbols.conj()
    ways |= {f"the symbols are turned by {90 * i} degrees": symbols * (-1j) ** i for i in (1, 2, 3)}
    ways |= {"its spectrum is mirrored": -symbols.conj(), "it is mirrored": -1j * symbols.conj()}
    for cause, changed in ways.items():
        if load(key).decodes(changed.astype(np.complex64)):
            return cause
    own = MODCODS[key[0]]
    others = [(number, short) for short in (key[1], not key[1]) for number in MODCODS]
    # A tag's MODCOD is sure, and a live receiver has no time to try them all.
    for number, short in [key] if tagged else others:
        hopeful = snr(number) > MODCODS[number].threshold - _DOUBT_IN_DB
        if hopeful and (mode := load((number, short))) and mode.decodes(symbols):
            if (number, short) == key:
                return "the algorithm 'auto' with its default options decodes the first"
            found = f"{MODCODS[number].name} with {'short' if short else 'normal'} frames"
            return f"the MODCOD is wrong; the first frame decodes as {found}"
    measured = snr(own.number)
    seen = f"Es/N0 is {'about' if measured > -6 else 'below'} {max(measured, -6):.1f} dB"
    if measured < own.threshold + 1:
        return f"there is too little signal; {seen}, and {own.name} needs {own.threshold} dB"
    if tagged:
        return f"{seen}, which is enough; the carrier may not be locked yet"
    return (
        f"{seen}, but no MODCOD decodes the first frame. The symbols must start with a frame, or "
        "carry XFECFRAME tags, and have no headers, pilots or scrambling"
    )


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
        load = _loader(algorithm, options)
        # Loading one mode now refuses a bad option before the flowgraph runs.
        if load(untagged or (1, True)) is None:
            raise ValueError("short frames do not have the rate 9/10")
        super().__init__(untagged, stream, load, functools.partial(_diagnose, modcod is None))
