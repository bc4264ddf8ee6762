# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitters and the receivers, as hierarchical blocks."""

import copy
import math
from numbers import Integral
from typing import Any

import numpy as np
import pmt
from gnuradio import filter, gr

from .. import _native
from ..blocks.decoding import checked_decoder
from ..blocks.hierarchies import Hierarchy
from .frames import FrameFormat

SAMPLES_PER_SYMBOL = 4
ROLLOFF = 0.5

# The transmitted samples' RMS, which keeps their peaks within a converter's range.
AMPLITUDE = 0.5
_PULSE_SYMBOLS = 11
_MOST_COPIES = 65535


def check_rate(samples_per_symbol: int) -> int:
    if not isinstance(samples_per_symbol, Integral) or not 2 <= samples_per_symbol <= 256:
        raise ValueError(
            f"samples_per_symbol must be a whole number from 2 to 256, not {samples_per_symbol!r}"
        )
    return int(samples_per_symbol)


def _check_pulse(samples_per_symbol: int, rolloff: float) -> int:
    if not 0.2 <= rolloff <= 1:
        raise ValueError(f"rolloff must be from 0.2 to 1, not {rolloff}")
    return check_rate(samples_per_symbol)


def _pulse(samples_per_symbol: int, rolloff: float) -> np.ndarray:
    """A root-raised cosine of unit energy."""
    rate = _check_pulse(samples_per_symbol, rolloff)
    taps = np.array(filter.firdes.root_raised_cosine(1, rate, 1, rolloff, _PULSE_SYMBOLS * rate))
    return taps / np.linalg.norm(taps)


def _sent_pulse(samples_per_symbol: int, rolloff: float) -> np.ndarray:
    return _pulse(samples_per_symbol, rolloff) * AMPLITUDE * samples_per_symbol**0.5


def _receiving(
    dec: Any,
    modulation: str,
    samples_per_symbol: int,
    rolloff: float,
    rate_ratio: float,
    centre: float,
) -> tuple[FrameFormat, Any, Any]:
    """What both receivers are made of."""
    form = FrameFormat(checked_decoder(dec).code, modulation)
    _check_pulse(samples_per_symbol, rolloff)
    if dec.options["invert"]:  # The signs here are the link's own.
        dec = copy.copy(dec)
        dec.set("invert", False)
    return form, _native.PskSignal(samples_per_symbol * rate_ratio, rolloff, centre), dec


def _statistics(block: Any) -> dict[str, Any]:
    """A counter is a number, and NaN while it is unknown."""
    kinds = {"length": int, "iq_swapped": bool}
    return {
        name: None if math.isnan(value) else kinds[name](value) if name in kinds else value
        for name, value in block.statistics().items()
    }


class transmitter(Hierarchy):
    """Bytes in, complex baseband out.

    code: a Code, or anything that dwbf.code takes
    modulation: "bpsk" or "qpsk"
    samples_per_symbol: a whole number from 2 to 256
    rolloff: of the root-raised-cosine pulse, from 0.2 to 1. Lower makes the signal narrower.
    length: the bytes to send before it marks the end and finishes; None goes on for ever
    repeat: how many copies of that length the input brings, as a File Source that repeats does.
    A File Sink fills its holes from any of them.
    """

    def __init__(
        self,
        code: Any,
        modulation: str = "bpsk",
        samples_per_symbol: int = SAMPLES_PER_SYMBOL,
        rolloff: float = ROLLOFF,
        length: int | None = None,
        repeat: int = 1,
    ) -> None:
        most = 1 if length is None else _MOST_COPIES
        if not (isinstance(repeat, Integral) and 1 <= repeat <= most):
            raise ValueError(
                f"repeat must be from 1 to {_MOST_COPIES}, and needs a known length, not {repeat!r}"
            )
        if length is not None and not (isinstance(length, Integral) and length >= 0):
            raise ValueError(f"length must be None or a number of bytes, not {length!r}")
        form = FrameFormat(code, modulation)
        pulse = _sent_pulse(samples_per_symbol, rolloff)
        shaper = filter.interp_fir_filter_ccf(samples_per_symbol, pulse)
        super().__init__("dwbf_transmitter", [1], [gr.sizeof_gr_complex])
        self.format: FrameFormat = form
        self._framer: Any = _native.LinkFramer(form, samples_per_symbol, length, repeat)
        self.connect(self, self._framer, shaper, self)

    def statistics(self) -> dict[str, int]:
        """The "frames" and "bytes" of data taken, and the frames "dropped" by a stop."""
        return _statistics(self._framer)


class receiver(Hierarchy):
    """Complex baseband in; out come the bytes of the frames whose CRC holds.

    A transmission's first byte, and the first after lost data, is tagged with its "offset" in the
    stream. The message port
    "stats" gives statistics().

    dec: a decoder for the transmitter's code
    modulation, samples_per_symbol, rolloff: as the transmitter has them
    output: "symbols" or "soft" adds a second output, with the synchronised data symbols or the
    decoder's input
    rate_ratio: this receiver's sample rate over the transmitter's
    centre: where the signal is in these samples, as a share of the symbol rate
    fill_gaps: gives zeros for lost bytes, so that samples of several bytes stay in step
    """

    def __init__(
        self,
        dec: Any,
        modulation: str = "bpsk",
        samples_per_symbol: int = SAMPLES_PER_SYMBOL,
        rolloff: float = ROLLOFF,
        output: str = "bytes",
        rate_ratio: float = 1.0,
        centre: float = 0.0,
        fill_gaps: bool = False,
    ) -> None:
        extras = {"bytes": [], "soft": [gr.sizeof_float], "symbols": [gr.sizeof_gr_complex]}
        if output not in extras:
            raise ValueError(f"output must be one of {', '.join(extras)}, not {output!r}")
        parts = _receiving(dec, modulation, samples_per_symbol, rolloff, rate_ratio, centre)
        block = _native.link_receiver(*parts, getattr(_native.LinkTap, output), bool(fill_gaps))
        super().__init__("dwbf_receiver", [gr.sizeof_gr_complex], [1, *extras[output]])
        self.format: FrameFormat = parts[0]
        self._block: Any = block
        self.connect(self, block, self)
        if extras[output]:
            self.connect((block, 1), (self, 1))
        self.forward_messages(block, "stats")

    def statistics(self) -> dict[str, Any]:
        """Totals since it was made; docs/radio.md lists them."""
        return _statistics(self._block)


class packet_transmitter(Hierarchy):
    """PDUs of 1 to 65,535 bytes on the port "in". Each leaves at once, as a burst of samples.

    code, modulation, samples_per_symbol, rolloff: as for `transmitter`
    queue_bytes: packets that would make more than this wait are dropped, and counted
    """

    def __init__(
        self,
        code: Any,
        modulation: str = "bpsk",
        samples_per_symbol: int = SAMPLES_PER_SYMBOL,
        rolloff: float = ROLLOFF,
        queue_bytes: int = 1 << 24,
    ) -> None:
        if not (isinstance(queue_bytes, Integral) and queue_bytes >= 0):
            raise ValueError(f"queue_bytes must be a number of bytes, not {queue_bytes!r}")
        form = FrameFormat(code, modulation)
        pulse = _sent_pulse(samples_per_symbol, rolloff)
        super().__init__("dwbf_packet_transmitter", [], [gr.sizeof_gr_complex])
        self.format: FrameFormat = form
        self._framer: Any = _native.LinkPacketFramer(form, pulse, samples_per_symbol, queue_bytes)
        self.connect(self._framer, self)
        self.forward_messages(self._framer, "in", inward=True)

    def _post_bytes(self, data: bytes) -> None:
        """From any thread, as if they had come to the port."""
        vector = _native.byte_vector(np.frombuffer(data, np.uint8))
        self._framer._post(pmt.intern("in"), pmt.cons(pmt.make_dict(), vector))

    def statistics(self) -> dict[str, int]:
        """The "packets" and "bytes" sent, and the packets "waiting", "dropped" and "refused"."""
        return _statistics(self._framer)


class packet_receiver(Hierarchy):
    """Complex baseband in. The port "out" gives each whole packet, and "stats" gives statistics().

    A packet's metadata are its "esn0" in dB, its "frequency_offset" as a share of the symbol rate,
    and its "number".

    dec, modulation, samples_per_symbol, rolloff, rate_ratio, centre: as for `receiver`
    """

    def __init__(
        self,
        dec: Any,
        modulation: str = "bpsk",
        samples_per_symbol: int = SAMPLES_PER_SYMBOL,
        rolloff: float = ROLLOFF,
        rate_ratio: float = 1.0,
        centre: float = 0.0,
    ) -> None:
        parts = _receiving(dec, modulation, samples_per_symbol, rolloff, rate_ratio, centre)
        block = _native.packet_receiver(*parts)
        super().__init__("dwbf_packet_receiver", [gr.sizeof_gr_complex], [])
        self.format: FrameFormat = parts[0]
        self._block: Any = block
        self.connect(self, block)
        for port in ("out", "stats"):
            self.forward_messages(block, port)

    def statistics(self) -> dict[str, Any]:
        """Totals since it was made; docs/live-data.md lists them."""
        return _statistics(self._block)
