# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios as blocks. gr-soapy opens, tunes and streams; docs/radio.md says what these add.

They call gr-soapy's block themselves. In a flowgraph it would hang if its stream did not start,
and retry a dead device for ever.
"""

import math
import re
import time
from typing import Any

import numpy as np
import pmt

from .. import _native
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
_ZEROS_AFTER_A_BURST = 16
# How long the input must rest before silence completes a buffer: after zeros that no
# buffer has gone ahead of, and in mid-signal.
_REST_AFTER_ZEROS = 0.02
_REST_IN_MID_SIGNAL = 0.2
# A busy computer may wake the sink this late.
_QUEUE_MARGIN_SECONDS = 0.03
# SoapyPlutoSDR returns this log level when a write fails, which reads as so many samples sent.
_PLUTO_FAILURE = 3


def _check(value: float, ranges: Any, name: str, unit: str) -> float:
    limits = [(r.minimum(), r.maximum()) for r in ranges if r.minimum() or r.maximum()]
    if limits and not any(low <= value <= high for low, high in limits):
        listed = [f"{low:g} to {high:g}" if low < high else f"{low:g}" for low, high in limits]
        raise ValueError(f"the {name} must be {' or '.join(listed)} {unit}, not {value:g}")
    return value


def _bandwidth(ranges: Any, sample_rate: float) -> float:
    """The one nearest to the sample rate, of those that pass most of its band."""
    widths = [min(max(sample_rate, r.minimum()), r.maximum()) for r in ranges]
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
        self.settings: dict[str, Any] = {}
        """As the device reads them back"""
        try:
            self._check_frequency(frequency)
            self._open(transmit)
            self._tune(transmit, frequency, sample_rate, gain, antenna)
        except (ValueError, RuntimeError) as error:
            self.__dict__.pop("_radio", None)  # The traceback must not keep the device busy.
            raise ValueError(f"cannot use the device {device!r}: {error}") from None
        self._driver = _native.BlockDriver(self._radio)

    def _open(self, transmit: bool) -> None:
        try:
            from gnuradio import soapy

            make = soapy.sink if transmit else soapy.source
            self._radio = make(self._name, "fc32", 1, "", "", [""], [""])
        except ImportError as error:
            raise ValueError(f"it needs GNU Radio's gr-soapy: {error}") from None
        except ValueError as error:
            if "number of channels" not in str(error):
                raise
            raise ValueError(f"it cannot {'transmit' if transmit else 'receive'}") from None

    def _tune(
        self, transmit: bool, frequency: float, rate: float, gain: float | None, antenna: str | None
    ) -> None:
        radio = self._radio
        radio.set_sample_rate(0, _check(rate, radio.get_sample_rate_range(0), "sample rate", "Hz"))
        taken = radio.get_sample_rate(0) or rate
        if transmit and abs(taken / rate - 1) > _RATE_TOLERANCE:
            raise ValueError(f"it would send {taken:.0f} samples a second")
        if bandwidth := _bandwidth(radio.get_bandwidth_range(0), taken):
            radio.set_bandwidth(0, bandwidth)
        self.set_frequency(frequency)
        if antenna and (antennas := radio.list_antennas(0)):
            if antenna not in antennas:
                raise ValueError(f"the antenna must be {' or '.join(antennas)}, not {antenna!r}")
            radio.set_antenna(0, antenna)
        self.set_gain(gain)
        if not transmit and radio.has_dc_offset_mode(0):
            radio.set_dc_offset_mode(0, True)
        self.settings |= {"sample_rate": taken, "antenna": radio.get_antenna(0)}

    @staticmethod
    def _check_frequency(frequency: float) -> None:
        if not frequency >= _LOWEST_FREQUENCY:
            raise ValueError(f"the frequency is in Hz, as in 915e6, so it cannot be {frequency:g}")

    def set_frequency(self, frequency: float) -> None:
        """Tunes to a `frequency` in Hz, also while it runs. A refused value changes nothing."""
        self._check_frequency(frequency)
        _check(frequency, self._radio.get_frequency_range(0), "frequency", "Hz")
        self._reads_with_own_tag = 2
        self._radio.set_frequency(0, frequency)
        self.settings["frequency"] = self._radio.get_frequency(0) or frequency

    def set_gain(self, gain: float | None) -> None:
        """Sets the `gain` in dB, also while it runs, and turns AGC off. None changes nothing."""
        if gain is not None:
            _check(gain, [self._radio.get_gain_range(0)], "gain", "dB")
            if self._radio.has_gain_mode(0):
                self._radio.set_gain_mode(0, False)
            self._radio.set_gain(0, gain)
        self.settings["gain"] = self._radio.get_gain(0)

    def reset(self) -> None:
        super().reset()
        self._stalled_since: float | None = None

    def move(self, items: np.ndarray) -> int:
        """The stream opens with the first samples, since that powers a transmitter."""
        try:
            if not self._streaming:
                self._streaming = True
                self._radio.start()
                self._buffer_size = self._radio.max_noutput_items()
            return self._stream(items)
        except RuntimeError as error:
            raise OSError(f"the device {self._name!r} failed: {error}") from None

    def _stream(self, items: np.ndarray) -> int:
        raise NotImplementedError

    def _watch(self, count: int, logged: str) -> int:
        """Raises if gr-soapy has logged a lasting fault, or if no sample has moved for long."""
        if logged and not logged.endswith(("TIMEOUT", "CORRUPTION")):
            raise OSError(f"the device {self._name!r} failed: {logged.rpartition(': ')[2]}")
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
        return True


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
        self._reads_with_own_tag = 1

    def stop(self) -> bool:
        self._keep_wide_buffer()
        return super().stop()

    def statistics(self) -> dict[str, int]:
        """The "samples" given, and the "overflows" in which some were lost."""
        return {"samples": self.moved, "overflows": self.overflows}

    def _stream(self, items: np.ndarray) -> int:
        # gr-soapy tags the first samples, those after an overflow, and perhaps after tuning.
        count, tagged, logged = self._driver.read(items[: self._buffer_size])
        self.overflows += (tagged and not self._reads_with_own_tag) or logged.endswith("CORRUPTION")
        if count and self._reads_with_own_tag:
            self._reads_with_own_tag = 0 if tagged else self._reads_with_own_tag - 1
        return self._watch(count, logged)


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

    def statistics(self) -> dict[str, int]:
        """The "samples" sent, and the "underflows" in which the radio ran dry."""
        return {"samples": self.moved, "underflows": self.underflows}

    def _write(self, samples: np.ndarray) -> int:
        room = self._buffer_size - self._written % self._buffer_size
        count, odd, logged = self._driver.write(samples, room, self._buffer_size)
        # No offer goes beyond a buffer's end, so a Pluto that works takes each one whole.
        if odd == _PLUTO_FAILURE and len(samples) >= room:
            raise OSError(f"the device {self._name!r} failed: it could not send a buffer")
        self._written += count
        return self._watch(count, logged)

    def move(self, items: np.ndarray) -> int:
        """A driver sends only whole buffers, so silence completes the last one of a burst.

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
        while count and (room := -self._written % self._buffer_size) and not self.abandoned:
            super().move(np.zeros(room, np.complex64))
        self._burst_start = min(self._burst_start, self._written)
        return count

    def _stream(self, items: np.ndarray) -> int:
        # gr-soapy does not ask the device, so the clock tells when it has run dry. While a
        # burst's first buffer fills, that loses nothing.
        now, rate = time.monotonic(), self.settings["sample_rate"]
        filled = self._written - self._burst_start
        if filled < self._buffer_size:
            self._on_air_by = max(self._on_air_by, now + max(filled, 0) / rate)
        self.underflows += now > self._on_air_by
        count = self._write(items[: max(self._buffer_size, int(_WRITE_SECONDS * rate))])
        self._on_air_by = max(max(self._on_air_by, now) + count / rate, time.monotonic())
        if count:
            last = items[:count][-_ZEROS_AFTER_A_BURST:]
            self._zeros = 0 if last.any() else self._zeros + len(last)
        return count

    def _finish(self) -> None:
        """No driver says when its queue is empty, so silence pushes the signal out."""
        if self.error is not None:
            return
        in_flight = _BUFFERS_IN_FLIGHT * self._buffer_size / self.settings["sample_rate"]
        deadline = self._on_air_by + in_flight + _LATENCY_SECONDS
        silence = np.zeros(self._buffer_size, np.complex64)
        end = self._written + _QUEUED_BUFFERS * self._buffer_size
        while self._written < end and not self.abandoned:
            self._write(silence)
        while time.monotonic() < deadline and not self.abandoned:
            time.sleep(0.01)
