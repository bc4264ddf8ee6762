# SPDX-License-Identifier: GPL-3.0-or-later
"""Where dwbf rx gets its samples, and what is known of them."""

import argparse
import contextlib
import math
from dataclasses import dataclass, field
from typing import Any

from .. import value_files
from ..link import endpoints
from . import arguments, radio


@dataclass
class Source:
    block: Any
    rate: float | None
    """Samples a second"""
    frequency: float | None
    """Of the samples' centre"""
    noted: dict[str, Any] = field(default_factory=dict)
    """What dwbf tx wrote about its signal"""
    recording: value_files.ValueFile | None = None

    def known_rate(self) -> float:
        if self.rate is None:
            name = self.recording.name if self.recording else "the socket"
            raise ValueError(f"{name} does not state its sample rate; give --capture-rate")
        return self.rate


def first(*values: float | None) -> Any:
    return next((value for value in values if value is not None), None)


def opened(options: argparse.Namespace, stack: contextlib.ExitStack) -> Source:
    if options.capture_frequency is not None and options.frequency is None:
        raise ValueError("--capture-frequency needs the transmitter's --frequency")
    if options.recording is not None:
        return _recording(options, stack)
    if options.datatype:
        raise ValueError("--datatype applies only to a --recording")
    rate = first(options.capture_rate, options.sample_rate)
    frequency = first(options.capture_frequency, options.frequency)
    block = radio.open_endpoint(options, False, frequency, rate)
    if options.device:
        return Source(block, block.settings["sample_rate"], block.settings["frequency"])
    return Source(block, rate, frequency)


def _recording(options: argparse.Namespace, stack: contextlib.ExitStack) -> Source:
    radio.check_settings(options)
    timeout = first(options.timeout, math.inf)
    values = stack.enter_context(
        value_files.opened(options.recording, options.datatype, True, timeout)
    )
    arguments.refuse_output_among(options.output, *values.paths)
    layout = values.layout
    if layout.kind in ("bits", "unpacked"):
        raise ValueError(f"{values.name} holds bits, and no samples; use dwbf decode")
    rate = first(options.capture_rate, layout.sample_rate, options.sample_rate)
    # The signal of dwbf tx is at its recording's centre.
    own = options.frequency if layout.signal else None
    frequency = first(options.capture_frequency, layout.frequency, own)
    if frequency is None and options.frequency is not None:
        raise ValueError(
            f"{values.name} does not state the frequency at its centre, so --frequency needs "
            "--capture-frequency; for audio that is 0"
        )
    block = endpoints.SampleSource(values.samples(rate), values.stream.end)
    return Source(block, rate, frequency, layout.signal, values)


def aside(options: argparse.Namespace, source: Source) -> float:
    """How far the signal lies from the samples' centre, in Hz."""
    return 0 if options.frequency is None else options.frequency - first(source.frequency)


def check_fit(rate: float, symbol_rate: float, hertz: float, most_samples: float) -> None:
    if not (
        symbol_rate > 0
        and 2 <= rate / symbol_rate <= most_samples
        and abs(hertz) <= (rate - symbol_rate) / 2
    ):
        raise ValueError(
            f"samples at {rate:g} a second cannot hold a signal of {symbol_rate:g} symbols a "
            f"second, {hertz:+.0f} Hz from their centre; check the rates and the frequencies"
        )
