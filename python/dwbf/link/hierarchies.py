# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter, the receiver and a channel between them, as hierarchical blocks."""

import cmath
import copy
import math
from numbers import Integral
from typing import Any

import numpy as np
from gnuradio import analog, blocks, filter, gr

from .. import _native
from ..blocks.decoding import checked_decoder
from ..blocks.hierarchies import Hierarchy
from .frame_blocks import Deframer, Framer
from .frames import FrameFormat

SAMPLES_PER_SYMBOL = 4
ROLLOFF = 0.5

# The transmitted samples' RMS, which keeps their peaks within a converter's range.
_AMPLITUDE = 0.5
_PULSE_SYMBOLS = 11
# Many frames for each call of the Python blocks.
_SOFT_VALUES_BUFFERED = 1 << 16


def _check_rate(samples_per_symbol: int) -> int:
    if not isinstance(samples_per_symbol, Integral) or not 2 <= samples_per_symbol <= 256:
        raise ValueError(
            f"samples_per_symbol must be a whole number from 2 to 256, not {samples_per_symbol!r}"
        )
    return int(samples_per_symbol)


def _check_pulse(samples_per_symbol: int, rolloff: float) -> int:
    if not 0.2 <= rolloff <= 1:
        raise ValueError(f"rolloff must be from 0.2 to 1, not {rolloff}")
    return _check_rate(samples_per_symbol)


def _pulse(samples_per_symbol: int, rolloff: float) -> np.ndarray:
    """A root-raised cosine of unit energy."""
    rate = _check_pulse(samples_per_symbol, rolloff)
    taps = np.array(filter.firdes.root_raised_cosine(1, rate, 1, rolloff, _PULSE_SYMBOLS * rate))
    return taps / np.linalg.norm(taps)


class transmitter(Hierarchy):
    """Bytes in, complex baseband out.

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
        taps = _pulse(samples_per_symbol, rolloff) * _AMPLITUDE * samples_per_symbol**0.5
        super().__init__("dwbf_transmitter", [1], [gr.sizeof_gr_complex])
        self.format = form
        self._framer = Framer(form, length)
        self.connect(
            self, self._framer, filter.interp_fir_filter_ccf(samples_per_symbol, taps), self
        )

    def statistics(self) -> dict[str, int]:
        """The "frames" and "bytes" of data taken, and the frames "dropped" by a stop."""
        return self._framer.statistics()


class receiver(Hierarchy):
    """Complex baseband in; out come the bytes of the frames whose CRC holds.

    The first byte after lost data is tagged with its "offset" in the stream. The message port
    "stats" gives statistics().

    output: "symbols" or "soft" adds a second output, with the synchronised data symbols or the
    decoder's input
    rate_ratio: this receiver's sample rate over the transmitter's
    centre: where the signal is in these samples, as a share of the symbol rate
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
    ) -> None:
        extras = {"bytes": [], "soft": [gr.sizeof_float], "symbols": [gr.sizeof_gr_complex]}
        if output not in extras:
            raise ValueError(f"output must be one of {', '.join(extras)}, not {output!r}")
        form = FrameFormat(checked_decoder(dec).code, modulation)
        _check_pulse(samples_per_symbol, rolloff)
        if dec.options["invert"]:  # The signs here are the link's own.
            dec = copy.copy(dec)
            dec.set("invert", False)
        self._synchroniser = _native.Synchroniser(
            form.known,
            len(form.sync),
            form.bits_per_symbol,
            form.scrambling_signs(),
            samples_per_symbol * rate_ratio,
            rolloff,
            centre,
            dec,
        )
        super().__init__("dwbf_receiver", [gr.sizeof_gr_complex], [1, *extras[output]])
        self.format = form
        self._deframer = Deframer(form, self._synchroniser, dec)
        self._synchroniser.set_min_output_buffer(0, _SOFT_VALUES_BUFFERED)
        self.connect(self, self._synchroniser, self._deframer, self)
        if extras[output]:
            self.connect((self._synchroniser, int(output == "symbols")), (self, 1))
        self.forward_messages(self._deframer, "stats")

    def statistics(self) -> dict[str, Any]:
        """Totals since it was made; docs/radio.md lists them."""
        return self._deframer.statistics()


class channel(Hierarchy):
    """What lies between two radios, for the signal of `transmitter`.

    ebn0: in dB, per information bit of the code; the sync word's energy is not counted
    frequency_offset: as a share of the symbol rate
    clock_offset: in parts per million
    phase: in radians
    """

    def __init__(
        self,
        code: Any,
        ebn0: float,
        modulation: str = "bpsk",
        samples_per_symbol: int = SAMPLES_PER_SYMBOL,
        frequency_offset: float = 0.0,
        clock_offset: float = 0.0,
        phase: float = 0.0,
        gain: float = 1.0,
        seed: int = 0,
    ) -> None:
        form = FrameFormat(code, modulation)
        rate = _check_rate(samples_per_symbol)
        if not (1e-9 <= gain <= 1e9 and abs(clock_offset) <= 1e5 and 0 <= seed < 2**31 - 1):
            raise ValueError(
                "gain must be from 1e-9 to 1e9, clock_offset within 1e5 ppm and seed from 0 to "
                f"2^31 - 2, not {gain}, {clock_offset} and {seed}"
            )
        super().__init__("dwbf_channel", [gr.sizeof_gr_complex], [gr.sizeof_gr_complex])
        self._bit_energy = _AMPLITUDE**2 * rate / (form.bits_per_symbol * form.code.rate)
        # gr-channels draws its noise from a pool of 8192 values, too few for error rates.
        # Here a seed of 0 would mean the time of day.
        self._noise = analog.noise_source_c(analog.GR_GAUSSIAN, 0, seed + 1)
        self.set_ebn0(ebn0)
        noisy = blocks.add_cc()
        clock = filter.mmse_resampler_cc(0, 1 + clock_offset * 1e-6)
        mixer = blocks.rotator_cc(2 * math.pi * frequency_offset / rate)
        self.connect(
            self, clock, mixer, noisy, blocks.multiply_const_cc(cmath.rect(gain, phase)), self
        )
        self.connect(self._noise, (noisy, 1))

    def set_ebn0(self, ebn0: float) -> None:
        if not -100 <= ebn0 <= 200:
            raise ValueError(f"ebn0 must be from -100 to 200 dB, not {ebn0}")
        self._noise.set_amplitude((self._bit_energy / 10 ** (ebn0 / 10)) ** 0.5)
