# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitters and the receivers, as hierarchical blocks."""

import copy
from numbers import Integral
from typing import Any

import numpy as np
from gnuradio import filter, gr

from .. import _native
from ..blocks.decoding import checked_decoder
from ..blocks.hierarchies import Hierarchy
from .frame_blocks import Deframer, Framer
from .frame_reader import FrameReader
from .frames import FrameFormat
from .packet_blocks import CRC_START, PacketDeframer, PacketFramer

SAMPLES_PER_SYMBOL = 4
ROLLOFF = 0.5

# The transmitted samples' RMS, which keeps their peaks within a converter's range.
AMPLITUDE = 0.5
_PULSE_SYMBOLS = 11
# Many frames for each call of the Python blocks.
_SOFT_VALUES_BUFFERED = 1 << 16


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


def _front_end(
    dec: Any,
    form: FrameFormat,
    samples_per_symbol: int,
    rolloff: float,
    rate_ratio: float,
    centre: float,
) -> tuple[Any, FrameReader]:
    _check_pulse(samples_per_symbol, rolloff)
    if dec.options["invert"]:  # The signs here are the link's own.
        dec = copy.copy(dec)
        dec.set("invert", False)
    synchroniser = _native.Synchroniser(
        form.known,
        len(form.sync),
        form.bits_per_symbol,
        form.scrambling_signs(),
        samples_per_symbol * rate_ratio,
        rolloff,
        centre,
        dec,
    )
    synchroniser.set_min_output_buffer(0, _SOFT_VALUES_BUFFERED)
    return synchroniser, FrameReader(form, synchroniser, dec)


class transmitter(Hierarchy):
    """Bytes in, complex baseband out.

    code: a Code, or anything that dwbf.code takes
    modulation: "bpsk" or "qpsk"
    samples_per_symbol: a whole number from 2 to 256
    rolloff: of the root-raised-cosine pulse, from 0.2 to 1. Lower makes the signal narrower.
    length: the bytes to send before it marks the end and finishes; None goes on for ever
    """

    def __init__(
        self,
        code: Any,
        modulation: str = "bpsk",
        samples_per_symbol: int = SAMPLES_PER_SYMBOL,
        rolloff: float = ROLLOFF,
        length: int | None = None,
    ) -> None:
        if length is not None and not (isinstance(length, Integral) and length >= 0):
            raise ValueError(f"length must be None or a number of bytes, not {length!r}")
        form = FrameFormat(code, modulation)
        pulse = _sent_pulse(samples_per_symbol, rolloff)
        shaper = filter.interp_fir_filter_ccf(samples_per_symbol, pulse)
        super().__init__("dwbf_transmitter", [1], [gr.sizeof_gr_complex])
        self.format = form
        self._framer = Framer(form, length, samples_per_symbol)
        self.connect(self, self._framer, shaper, self)

    def statistics(self) -> dict[str, int]:
        """The "frames" and "bytes" of data taken, and the frames "dropped" by a stop."""
        return self._framer.statistics()


class receiver(Hierarchy):
    """Complex baseband in; out come the bytes of the frames whose CRC holds.

    The first byte after lost data is tagged with its "offset" in the stream. The message port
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
        form = FrameFormat(checked_decoder(dec).code, modulation)
        self._synchroniser, reader = _front_end(
            dec, form, samples_per_symbol, rolloff, rate_ratio, centre
        )
        super().__init__("dwbf_receiver", [gr.sizeof_gr_complex], [1, *extras[output]])
        self.format = form
        self._deframer = Deframer(reader, fill_gaps)
        self.connect(self, self._synchroniser, self._deframer, self)
        if extras[output]:
            self.connect((self._synchroniser, int(output == "symbols")), (self, 1))
        self.forward_messages(self._deframer, "stats")

    def statistics(self) -> dict[str, Any]:
        """Totals since it was made; docs/radio.md lists them."""
        return self._deframer.statistics()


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
        form = FrameFormat(code, modulation, CRC_START)
        pulse = _sent_pulse(samples_per_symbol, rolloff)
        super().__init__("dwbf_packet_transmitter", [], [gr.sizeof_gr_complex])
        self.format = form
        self._framer: PacketFramer = PacketFramer(form, pulse, int(samples_per_symbol), queue_bytes)
        self.connect(self._framer, self)
        self.forward_messages(self._framer, "in", inward=True)

    def statistics(self) -> dict[str, int]:
        """The "packets" and "bytes" sent, and the packets "waiting", "dropped" and "refused"."""
        return self._framer.statistics()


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
        form = FrameFormat(checked_decoder(dec).code, modulation, CRC_START)
        self._synchroniser, reader = _front_end(
            dec, form, samples_per_symbol, rolloff, rate_ratio, centre
        )
        super().__init__("dwbf_packet_receiver", [gr.sizeof_gr_complex], [])
        self.format = form
        self._deframer = PacketDeframer(reader)
        self.connect(self, self._synchroniser, self._deframer)
        for port in ("out", "stats"):
            self.forward_messages(self._deframer, port)

    def statistics(self) -> dict[str, Any]:
        """Totals since it was made; docs/live-data.md lists them."""
        return self._deframer.statistics()
