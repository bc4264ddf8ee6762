# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios as blocks, through SoapySDR."""

import contextlib
import math
import re
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pmt

from .. import _native
from ..blocks.streams import WORK_DONE
from .endpoints import Endpoint

_STALL_SECONDS = 3
_LOWEST_FREQUENCY = 10e3
_RATE_TOLERANCE = 200e-6
# A HackRF queues 15 buffers and has 4 more on their way over USB, and stopping discards them all.
_QUEUED_BUFFERS = 24
_BUFFERS_IN_FLIGHT = 6
_LATENCY_SECONDS = 0.2
# One call writes at most so much, or one buffer. A stop must wait for it.
_WRITE_SECONDS = 0.05
_LEAST_HACKRF_RATE = 8e6
# SoapyHackRF sends only whole buffers, even at a burst's end. SoapyRemote hides their size.
_HACKRF_BUFFER = 131072
# In direct sampling an RTL-SDR passes by its tuner, whose range the driver still states.
_HIGHEST_DIRECT_FREQUENCY = 28.8e6
# No radio's clock is slower than the computer's by more than this share.
_SLOWEST_CLOCK = 0.05
_ZEROS_AFTER_A_BURST = 16
# How long the input must rest before silence completes a buffer: after zeros that no
# buffer has gone ahead of, and in mid-signal.
_REST_AFTER_ZEROS = 0.02
_REST_IN_MID_SIGNAL = 0.2
# A busy computer may wake the sink this late.
_QUEUE_MARGIN_SECONDS = 0.03
# SoapyPlutoSDR returns this log level when a write fails, which reads as so many samples sent.
_PLUTO_FAILURE = 3


def _limits(ranges: Any) -> list[tuple[float, float]]:
    return [(r.minimum, r.maximum) for r in ranges if r.minimum or r.maximum]


def _check(value: float, limits: list[tuple[float, float]], name: str, unit: str) -> float:
    if limits and not any(low <= value <= high for low, high in limits):
        listed = [f"{low:g} to {high:g}" if low < high else f"{low:g}" for low, high in limits]
        raise ValueError(f"the {name} must be {' or '.join(listed)} {unit}, not {value:g}")
    return value


def _error_in(answer: int) -> str:
    return _native.Radio.error_name(answer) if answer < 0 else ""


def _bandwidth(ranges: Any, sample_rate: float) -> float:
    """The one nearest to the sample rate, of those that pass most of its band."""
    widths = [min(max(sample_rate, r.minimum), r.maximum) for r in ranges]
    wide = [width for width in widths if width >= 0.75 * sample_rate] or [max(widths, default=0)]
    return min(wide, key=lambda width: abs(width - sample_rate))


class _Radio(Endpoint):
    """Opens the named driver alone. Without a name SoapySDR would probe for any device."""

    def __init__(
        self,
        transmit: bool,
        device: str,
        frequency: float,
        sample_rate: float,
        gain: float | None,
        antenna: str | None,
    ) -> None:
        if sum(bool(re.fullmatch(r"driver=\S+", part.strip())) for part in device.split(",")) != 1:
            raise ValueError(
                f"the device must name its driver, as in driver=hackrf, not {device!r}"
            )
        ports: tuple[list[Any], list[Any]] = [np.complex64], []
        super().__init__("dwbf_radio", *(ports if transmit else ports[::-1]))
        self._name = device
        self._streaming = False
        self._piece = self._buffer_size = 1
        self.settings: dict[str, Any] = {}
        """As the device reads them back"""
        try:
            self._check_frequency(frequency)
            self._open(transmit)
            self._tune(transmit, frequency, sample_rate, gain, antenna)
        except (ValueError, RuntimeError) as error:
            self.__dict__.pop("_radio", None)  # The traceback must not keep the device busy.
            raise ValueError(f"cannot use the device {device!r}: {error}") from None

    def _open(self, transmit: bool) -> None:
        if not hasattr(_native, "Radio"):
            raise ValueError("gr-dwbf was built without SoapySDR's headers")
        self._radio = _native.Radio(self._name, transmit)
        if self._radio.channels() == 0:
            raise ValueError(f"it cannot {'transmit' if transmit else 'receive'}")
        pairs = [part.partition("=") for part in self._name.split(",")]
        self._arguments = {name.strip(): value.strip() for name, _, value in pairs}
        # A driver takes some arguments, such as direct_samp, only as settings.
        for name in self._radio.setting_names():
            if name in self._arguments:
                self._radio.write_setting(name, self._arguments[name])

    def _is_a(self, kind: str) -> bool:
        """Whether the device is of that `kind`, such as "hackrf", also behind SoapyRemote."""
        drivers = (value for name, value in self._arguments.items() if name.endswith("driver"))
        return kind in (name.lower() for name in (self._radio.driver(), *drivers))

    def _tune(
        self, transmit: bool, frequency: float, rate: float, gain: float | None, antenna: str | None
    ) -> None:
        radio = self._radio
        radio.set_sample_rate(_check(rate, _limits(radio.sample_rates()), "sample rate", "Hz"))
        taken = radio.sample_rate() or rate
        if transmit and abs(taken / rate - 1) > _RATE_TOLERANCE:
            raise ValueError(f"it would send {taken:.0f} samples a second")
        if bandwidth := _bandwidth(radio.bandwidths(), taken):
            radio.set_bandwidth(bandwidth)
        self.set_frequency(frequency)
        if antenna and (antennas := radio.antennas()):
            if antenna not in antennas:
                raise ValueError(f"the antenna must be {' or '.join(antennas)}, not {antenna!r}")
            radio.set_antenna(antenna)
        self.set_gain(gain)
        if not transmit and radio.has_dc_removal():
            radio.set_dc_removal(True)
        self.settings |= {"sample_rate": taken, "antenna": radio.antenna()}

    @staticmethod
    def _check_frequency(frequency: float) -> None:
        if not frequency >= _LOWEST_FREQUENCY:
            raise ValueError(f"the frequency is in Hz, as in 915e6, so it cannot be {frequency:g}")

    def set_frequency(self, frequency: float) -> None:
        """Tunes to a `frequency` in Hz, also while it runs. A refused value changes nothing."""
        self._check_frequency(frequency)
        is_direct = self._arguments.get("direct_samp", "0") != "0"
        limits = (
            [(0.0, _HIGHEST_DIRECT_FREQUENCY)] if is_direct else _limits(self._radio.frequencies())
        )
        self._radio.set_frequency(_check(frequency, limits, "frequency", "Hz"))
        self.settings["frequency"] = self._radio.frequency() or frequency

    def set_gain(self, gain: float | None) -> None:
        """Sets the `gain` in dB, also while it runs, and turns AGC off. None changes nothing."""
        if gain is not None:
            _check(gain, _limits([self._radio.gains()]), "gain", "dB")
            if self._radio.has_agc():
                self._radio.set_agc(False)
            self._radio.set_gain(gain)
        self.settings |= {"gain": self._radio.gain(), "gain_reduces": self._is_a("sdrplay")}

    def reset(self) -> None:
        super().reset()
        self._stalled_since: float | None = None

    @contextlib.contextmanager
    def _failing(self) -> Iterator[None]:
        try:
            yield
        except RuntimeError as error:
            raise OSError(f"the device {self._name!r} failed: {error}") from None

    def move(self, items: np.ndarray) -> int:
        """The stream opens with the first samples, since that powers a transmitter."""
        with self._failing():
            if not self._streaming:
                self._streaming = True
                self._piece = self._radio.start()
                self._buffer_size = _HACKRF_BUFFER if self._is_a("hackrf") else self._piece
            return self._stream(items)

    def _stream(self, items: np.ndarray) -> int:
        raise NotImplementedError

    def _watch(self, count: int, error: str) -> int:
        """Raises for a lasting error, or if no sample has moved for long."""
        if error not in ("", "TIMEOUT", "CORRUPTION", "OVERFLOW", "UNDERFLOW"):
            raise OSError(f"the device {self._name!r} failed: {error}")
        self._stalled_since = None if count else self._stalled_since or time.monotonic()
        timeout = _STALL_SECONDS + self._buffer_size / self.settings["sample_rate"]
        if self._stalled_since and time.monotonic() - self._stalled_since > timeout:
            raise OSError(f"the device {self._name!r} has moved no sample for {timeout:.0f} s")
        return count

    def _finish(self) -> None:
        pass

    def stop(self) -> bool:
        for step in (self._finish, self._radio.stop) if self._streaming else ():
            try:
                step()
            except (OSError, RuntimeError) as error:
                self.fail(self.error or OSError(str(error)))
        self._streaming = False
        return super().stop()


class radio_source(_Radio):
    """Complex samples from a SoapySDR device, such as "driver=rtlsdr".

    device: its SoapySDR arguments. Only the named driver is opened.
    frequency, sample_rate: in Hz
    gain, antenna: in dB, and by name. None leaves the device's own.
    """

    def __init__(
        self,
        device: str,
        frequency: float,
        sample_rate: float = 1e6,
        gain: float | None = None,
        antenna: str | None = None,
    ) -> None:
        super().__init__(False, device, frequency, sample_rate, gain, antenna)
        self.set_min_output_buffer(0, 1 << 18)
        # After a call without samples the scheduler would rest for 250 ms, and the radio overflow.
        self.set_blkd_input_timer_value(1)
        self.overflows = 0

    def reset(self) -> None:
        super().reset()
        self._is_ending = False

    def end(self) -> None:
        """Finishes the stream, as the end of a file would."""
        self._is_ending = True

    def stop(self) -> bool:
        self._keep_wide_buffer()
        return super().stop()

    def statistics(self) -> dict[str, int]:
        """The "samples" given, and the "overflows" in which some were lost."""
        return {"samples": self.moved, "overflows": self.overflows}

    def _stream(self, items: np.ndarray) -> int:
        if self._is_ending:
            return WORK_DONE
        answer = self._radio.read(items[: self._piece])
        self.overflows += _error_in(answer) in ("OVERFLOW", "CORRUPTION")
        return self._watch(max(answer, 0), _error_in(answer))


class radio_sink(_Radio):
    """Complex samples to a SoapySDR device, such as "driver=hackrf".

    device: its SoapySDR arguments. Only the named driver is opened.
    frequency, sample_rate: in Hz
    gain, antenna: in dB, and by name. None leaves the device's own.
    """

    def __init__(
        self,
        device: str,
        frequency: float,
        sample_rate: float = 1e6,
        gain: float | None = None,
        antenna: str | None = None,
    ) -> None:
        super().__init__(True, device, frequency, sample_rate, gain, antenna)
        self.underflows = 0
        self.discarded = 0
        if "hackrf" in device and sample_rate < _LEAST_HACKRF_RATE:
            self.logger.warn(
                "below 8 MS/s a HackRF's filter lets images of the signal out, a sample rate "
                "to either side; use 8e6, with as many times the samples per symbol"
            )

    def reset(self) -> None:
        super().reset()
        self._written = 0
        self._on_air_by = 0.0
        """The earliest time at which the last sample can have left"""
        self._burst_end = -1
        """In the input, where the last tagged burst ends"""
        self._zeros = 0
        """The last so many samples were silent"""
        self._burst_start = 0.0
        """Among the samples written"""
        self._last_input = 0.0
        self._depth = 0.0
        """How long the driver's queue has lasted when it was full"""

    def statistics(self) -> dict[str, int]:
        """The "samples" taken, those "dropped" by a failure, and the "underflows"."""
        return {"samples": self.moved, "dropped": self.discarded, "underflows": self.underflows}

    def _write(self, samples: np.ndarray, ends_burst: bool = False) -> int:
        room = self._piece - self._written % self._piece
        with self._failing():
            count, answer = self._radio.write(samples, room, self._piece, ends_burst)
        # No offer goes beyond a buffer's end, so a Pluto that works takes each one whole.
        if answer == _PLUTO_FAILURE and len(samples) >= room:
            raise OSError(f"the device {self._name!r} failed: it could not send a buffer")
        self._written += count
        return self._watch(count, _error_in(answer))

    def _end_burst(self) -> None:
        """Some drivers send a part of a buffer on a flag, and others only whole ones."""
        left = self._buffer_size - self._written % self._buffer_size
        while left and not self.abandoned:
            left -= self._send(np.zeros(left, np.complex64), True)

    def move(self, items: np.ndarray) -> int:
        """A driver holds back a part of a buffer until it is told that the burst has ended.

        One sample is left in the input until then, or GNU Radio would not call again.
        """
        first = self.nitems_read(0)
        for tag in self.get_tags_in_window(0, 0, len(items)):
            if pmt.eq(tag.key, pmt.intern("tx_eob")):
                self._burst_end = tag.offset + 1
            elif pmt.eq(tag.key, pmt.intern("packet_len")) and pmt.is_integer(tag.value):
                self._burst_end = tag.offset + pmt.to_long(tag.value)
        if len(items) > 1 or not self._streaming:
            self._last_input = time.monotonic()
            return super().move(items[: max(len(items) - 1, 1)])

        tagged = self._burst_end == first + 1
        silent = self._zeros >= _ZEROS_AFTER_A_BURST and items[0] == 0
        begun = self._written - self._burst_start >= self._buffer_size
        rest = (
            0
            if tagged or (silent and begun)
            else _REST_AFTER_ZEROS
            if silent
            else _REST_IN_MID_SIGNAL
        )
        unsent = self._written % self._buffer_size / self.settings["sample_rate"]
        runs_dry = self._on_air_by - unsent - _QUEUE_MARGIN_SECONDS
        if time.monotonic() < max(runs_dry, self._last_input + rest):
            time.sleep(0.0005)
            return 0
        if tagged or silent:
            self._burst_start = math.inf
        count = super().move(items)
        if count:
            self._end_burst()
        self._burst_start = min(self._burst_start, self._written)
        return count

    def _stream(self, items: np.ndarray) -> int:
        return self._send(
            items[: max(self._piece, int(_WRITE_SECONDS * self.settings["sample_rate"]))]
        )

    def _send(self, items: np.ndarray, ends_burst: bool = False) -> int:
        # Few drivers say when they run dry, so the clock tells. While a burst's first buffer fills,
        # that loses nothing.
        now, rate = time.monotonic(), self.settings["sample_rate"]
        filled = self._written - self._burst_start
        if filled < self._buffer_size:
            self._on_air_by = max(self._on_air_by, now + max(filled, 0) / rate)
        self.underflows += now > self._on_air_by and not ends_burst
        count = self._write(items, ends_burst)
        waited = time.monotonic() - now
        lead = max(self._on_air_by, now) + count / rate - (now + waited)
        # A write that has waited found the queue full, whatever the computer's clock has summed up.
        if waited > count / rate / 2:
            self._depth = max(self._depth, lead)
            lead += min(max(self._depth / 2 - lead, 0), _SLOWEST_CLOCK * waited)
        self._on_air_by = now + waited + max(lead, 0)
        in_flight = _BUFFERS_IN_FLIGHT * self._buffer_size / rate
        self.busy_until = (
            max(self._on_air_by, now + waited + self._depth) + in_flight + _LATENCY_SECONDS
        )
        if count:
            last = items[:count][-_ZEROS_AFTER_A_BURST:]
            self._zeros = 0 if last.any() else self._zeros + len(last)
        return count

    def _finish(self) -> None:
        """No driver says when its queue is empty, so silence pushes the signal out."""
        deadline, on_air_by = self.busy_until, self._on_air_by
        end = self._written + _QUEUED_BUFFERS * self._buffer_size
        try:
            while self._written < end and not self.abandoned and self.error is None:
                left = min(end - self._written, self._buffer_size)
                self._write(np.zeros(left, np.complex64), self._written + left == end)
            while time.monotonic() < deadline and not self.abandoned and self.error is None:
                time.sleep(0.01)
        finally:
            unsent = max(on_air_by + _LATENCY_SECONDS - time.monotonic(), 0)
            self.discarded += min(int(unsent * self.settings["sample_rate"]), self.moved)
