# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated channel between the link's transmitters and receivers."""

import cmath
import math
from typing import Any

import numpy as np
from gnuradio import analog, blocks, filter, gr

from ..blocks.hierarchies import Hierarchy
from .frames import FrameFormat
from .hierarchies import AMPLITUDE, SAMPLES_PER_SYMBOL, check_rate

_LONGEST_PERIOD = 1 << 24


def _amplitude(name: str, above_signal: float) -> float:
    if not -100 <= above_signal <= 100:
        raise ValueError(f"{name} must be None or from -100 to 100 dB, not {above_signal}")
    return AMPLITUDE * 10 ** (above_signal / 20)


class channel(Hierarchy):
    """What lies between two radios, for the signal of `transmitter`.

    code, modulation, samples_per_symbol: as the transmitter has them
    gain: a factor on all that comes out
    seed: chooses the noise
    ebn0: in dB, per information bit of the code; the sync word's energy is not counted
    frequency_offset: as a share of the symbol rate
    clock_offset: in parts per million
    phase: in radians
    linewidth: of the carrier's phase noise, as a share of the symbol rate
    tone: a steady tone's power over the signal's, in dB
    tone_frequency: as a share of the symbol rate
    pulses: the power of bursts of noise over the signal's, in dB
    pulse_length, pulse_period: in symbols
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
        linewidth: float = 0.0,
        tone: float | None = None,
        tone_frequency: float = 0.2,
        pulses: float | None = None,
        pulse_length: float = 25,
        pulse_period: float = 1250,
    ) -> None:
        form = FrameFormat(code, modulation)
        rate = check_rate(samples_per_symbol)
        if not (1e-9 <= gain <= 1e9 and abs(clock_offset) <= 1e5 and 0 <= seed < 2**31 - 1):
            raise ValueError(
                "gain must be from 1e-9 to 1e9, clock_offset within 1e5 ppm and seed from 0 to "
                f"2^31 - 2, not {gain}, {clock_offset} and {seed}"
            )
        if not (0 <= linewidth <= 1 and abs(tone_frequency) <= rate / 2):
            raise ValueError(
                f"linewidth must be from 0 to 1 and tone_frequency within {rate / 2:g}, as shares "
                f"of the symbol rate, not {linewidth} and {tone_frequency}"
            )
        if abs(frequency_offset) > rate / 2:
            raise ValueError(
                f"frequency_offset is a share of the symbol rate, not Hz, and must be within "
                f"{rate / 2:g}, not {frequency_offset:g}"
            )
        if not 0 < pulse_length <= pulse_period <= _LONGEST_PERIOD / rate:
            raise ValueError(
                "pulse_length must be above 0 and within pulse_period, and that at most "
                f"{_LONGEST_PERIOD // rate} symbols, not {pulse_length} and {pulse_period}"
            )
        super().__init__("dwbf_channel", [gr.sizeof_gr_complex], [gr.sizeof_gr_complex])
        self._bit_energy = AMPLITUDE**2 * rate / (form.bits_per_symbol * form.code.rate)
        # gr-channels draws its noise from a pool of 8192 values, too few for error rates.
        # Here a seed of 0 would mean the time of day.
        self._noise = analog.noise_source_c(analog.GR_GAUSSIAN, 0, seed + 1)
        self.set_ebn0(ebn0)
        noisy = blocks.add_cc()
        clock = filter.mmse_resampler_cc(0, 1 + clock_offset * 1e-6)
        mixer = blocks.rotator_cc(2 * math.pi * frequency_offset / rate)
        path = [clock, mixer]
        if linewidth:
            steps = analog.noise_source_f(analog.GR_GAUSSIAN, 1, (seed ^ 1 << 30) + 1)
            walk = analog.frequency_modulator_fc(math.sqrt(2 * math.pi * linewidth / rate))
            path.append(blocks.multiply_cc())
            self.connect(steps, walk, (path[-1], 1))
        added = [self._noise]
        if tone is not None:
            level = _amplitude("tone", tone)
            added.append(analog.sig_source_c(rate, analog.GR_COS_WAVE, tone_frequency, level))
        if pulses is not None:
            level = _amplitude("pulses", pulses)
            gate = np.arange(math.ceil(pulse_period * rate))[::-1] < pulse_length * rate
            added.append(blocks.multiply_cc())
            self.connect(
                analog.noise_source_c(analog.GR_GAUSSIAN, level, (seed ^ 1 << 29) + 1), added[-1]
            )
            self.connect(blocks.vector_source_c(gate.astype(np.complex64), True), (added[-1], 1))
        self.connect(self, *path, noisy, blocks.multiply_const_cc(cmath.rect(gain, phase)), self)
        for port, source in enumerate(added, 1):
            self.connect(source, (noisy, port))

    def set_ebn0(self, ebn0: float) -> None:
        """Changes `ebn0`, also while it runs."""
        if not -100 <= ebn0 <= 200:
            raise ValueError(f"ebn0 must be from -100 to 200 dB, not {ebn0}")
        self._noise.set_amplitude((self._bit_energy / 10 ** (ebn0 / 10)) ** 0.5)
