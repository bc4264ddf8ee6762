# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios as blocks. They refuse what a device cannot do, and send every sample before they stop."""

import contextlib
import re
import time
from typing import Any

import numpy as np

from . import soapy
from .endpoints import Endpoint

_PATIENCE_SECONDS = 3
_LOWEST_FREQUENCY = 10e3
_RATE_TOLERANCE = 200e-6
# A HackRF queues 15 buffers and has 4 more on their way over USB, and stopping discards them all.
_QUEUED_BUFFERS = 24
_BUFFERS_IN_FLIGHT = 6
_LATENCY_SECONDS = 0.2


def _set(device: soapy.Device, setting: str, value: float, name: str, unit: str) -> None:
    ranges = device.ranges(setting)
    if ranges and not any(low <= value <= high for low, high in ranges):
        listed = [f"{low:g} to {high:g}" if low < high else f"{low:g}" for low, high in ranges]
        raise OSError(f"the {name} must be {' or '.join(listed)} {unit}, not {value:g}")
    device.set(setting, value)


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
        if not frequency >= _LOWEST_FREQUENCY:
            raise ValueError(f"the frequency is in Hz, as in 915e6, so it cannot be {frequency:g}")
        self._name = device
        try:
            self._device = soapy.Device(device, transmit)
            self.settings = self._tune(frequency, sample_rate, gain, antenna)
            """As the device reads them back"""
            if transmit and abs(self.settings["sample_rate"] / sample_rate - 1) > _RATE_TOLERANCE:
                raise OSError(f"it would send {self.settings['sample_rate']:.0f} samples a second")
            if not transmit:
                self._device.remove_dc_if_it_can()
            self._buffer_size = self._device.set_up_stream()
        except OSError as error:
            raise ValueError(f"cannot use the device {device!r}: {error}") from None
        ports = [np.complex64], None
        super().__init__("dwbf_radio", *(ports if transmit else ports[::-1]))
        self._stalled_since: float | None = None

    def _tune(
        self, frequency: float, sample_rate: float, gain: float | None, antenna: str | None
    ) -> dict[str, Any]:
        device, antennas = self._device, self._device.antennas()
        _set(device, "SampleRate", sample_rate, "sample rate", "Hz")
        _set(device, "Frequency", frequency, "frequency", "Hz")
        if antenna and antennas:
            if antenna not in antennas:
                raise OSError(f"the antenna must be {' or '.join(antennas)}, not {antenna!r}")
            device.set_antenna(antenna)
        if gain is not None:
            _set(device, "Gain", gain, "gain", "dB")
        return {
            "frequency": device.get("Frequency") or frequency,
            "sample_rate": device.get("SampleRate") or sample_rate,
            "gain": device.get("Gain"),
            "antenna": device.antenna(),
        }

    def _count_of(self, result: int, retryable: tuple[int, ...]) -> int:
        """The samples that a call moved. The errors in `retryable` count as none."""
        if result > 0:
            self._stalled_since = None
            return result
        if result not in (0, soapy.TIMEOUT, *retryable):
            raise OSError(f"the device {self._name!r} failed: {soapy.error_name(result)}")
        self._stalled_since = self._stalled_since or time.monotonic()
        patience = _PATIENCE_SECONDS + self._buffer_size / self.settings["sample_rate"]
        if time.monotonic() - self._stalled_since > patience:
            raise OSError(f"the device {self._name!r} has moved no sample for {patience:.0f} s")
        return 0

    def stop(self) -> bool:
        with contextlib.suppress(OSError):
            self._device.deactivate()
        return True


class radio_source(_Radio):
    """Complex samples from a SoapySDR device, such as "driver=rtlsdr".

    gain, antenna: None leaves the device's own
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
        self.overflows = 0

    def move(self, items: np.ndarray) -> int:
        result = self._device.read(items[: self._buffer_size])
        self.overflows += result in (soapy.OVERFLOW, soapy.CORRUPTION)
        return self._count_of(result, (soapy.OVERFLOW, soapy.CORRUPTION))


class radio_sink(_Radio):
    """Complex samples to a SoapySDR device, such as "driver=hackrf".

    gain, antenna: None leaves the device's own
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
        self._written = 0
        self._on_air_by = 0.0
        """The earliest time at which the last sample can have left"""

    def _write(self, samples: np.ndarray, last: bool = False) -> tuple[int, bool]:
        """Returns how many it took, and whether the device had run dry."""
        result = self._device.write(samples[: self._buffer_size], last)
        return self._count_of(result, (soapy.UNDERFLOW,)), result == soapy.UNDERFLOW

    def move(self, items: np.ndarray) -> int:
        count, dry = self._write(items)
        dry |= self._device.has_run_dry()
        # A device runs dry while its first buffer fills, which loses nothing.
        self.underflows += dry and self._written >= self._buffer_size
        self._written += count
        self._on_air_by = (
            max(self._on_air_by, time.monotonic()) + count / self.settings["sample_rate"]
        )
        return count

    def _drain(self) -> None:
        """No driver says when its queue is empty, so silence pushes the signal out."""
        in_flight = _BUFFERS_IN_FLIGHT * self._buffer_size / self.settings["sample_rate"]
        deadline = self._on_air_by + in_flight + _LATENCY_SECONDS
        silence = np.zeros(self._buffer_size, np.complex64)
        left = _QUEUED_BUFFERS * self._buffer_size
        while left > 0 and not self.abandoned:
            left -= self._write(silence)[0]
        if not self.abandoned:
            self._write(silence, last=True)
        while time.monotonic() < deadline and not self.abandoned:
            time.sleep(0.01)

    def stop(self) -> bool:
        try:
            if self._written and self.error is None:
                self._drain()
        except OSError as error:
            self.fail(error)
        return super().stop()
