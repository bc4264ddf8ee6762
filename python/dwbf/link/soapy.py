# SPDX-License-Identifier: GPL-3.0-or-later
"""One channel of a SoapySDR device, through the library's C interface.

gr-soapy's blocks hide what a transfer must know: they start their stream in a thread where an
exception hangs the flowgraph, retry failed writes for ever, and only print overflows.
"""

import ctypes
import functools
import weakref
from ctypes import (
    POINTER,
    byref,
    c_bool,
    c_char_p,
    c_double,
    c_int,
    c_long,
    c_longlong,
    c_size_t,
    c_void_p,
)
from typing import Any

import numpy as np

TIMEOUT, CORRUPTION, OVERFLOW, UNDERFLOW = -1, -3, -4, -7
_END_BURST = 2
_WAIT_MICROSECONDS = 100_000


class _Range(ctypes.Structure):
    _fields_ = (("minimum", c_double), ("maximum", c_double), ("step", c_double))


@functools.cache
def _library() -> ctypes.CDLL:
    """The SoapySDR that GNU Radio uses, whose drivers a user has installed."""
    try:
        from gnuradio.soapy import soapy_python
    except ImportError as error:
        raise ValueError(f"a device needs GNU Radio's gr-soapy: {error}") from None
    library = ctypes.CDLL(soapy_python.__file__)
    library.SoapySDR_getAPIVersion.restype = library.SoapySDR_errToStr.restype = c_char_p
    library.SoapySDRDevice_lastError.restype = c_char_p
    if library.SoapySDR_getAPIVersion().startswith(b"0.7"):
        raise ValueError("a device needs SoapySDR 0.8 or later")
    return library


def _call(name: str, result: Any, *arguments: Any) -> Any:
    """Raises what the driver threw."""
    function = _library()[f"SoapySDRDevice_{name}"]
    function.restype = result
    value = function(*arguments)
    if _library().SoapySDRDevice_lastStatus() != 0:
        raise OSError(_library().SoapySDRDevice_lastError().decode(errors="replace"))
    return value


def error_name(code: int) -> str:
    return _library().SoapySDR_errToStr(code).decode()


def _release(device: c_void_p, streams: list[c_void_p]) -> None:
    for stream in streams:
        _library().SoapySDRDevice_closeStream(device, stream)
    _library().SoapySDRDevice_unmake(device)


class Device:
    def __init__(self, arguments: str, transmit: bool) -> None:
        self._device = c_void_p(_call("makeStrArgs", c_void_p, arguments.encode()))
        self._direction = c_int(0 if transmit else 1)
        self._streams: list[c_void_p] = []
        self._active = False
        weakref.finalize(self, _release, self._device, self._streams)
        if _call("getNumChannels", c_size_t, self._device, self._direction) == 0:
            raise OSError(f"it cannot {'transmit' if transmit else 'receive'}")

    def _ask(self, name: str, result: Any, *arguments: Any) -> Any:
        return _call(name, result, self._device, self._direction, c_size_t(0), *arguments)

    def ranges(self, setting: str) -> list[tuple[float, float]]:
        """Of "Gain", "Frequency" or "SampleRate". Empty if the driver states none."""
        if setting == "Gain":
            found = self._ask("getGainRange", _Range)
            return [(found.minimum, found.maximum)] if found.minimum or found.maximum else []
        count = c_size_t()
        listed = self._ask(f"get{setting}Range", POINTER(_Range), byref(count))
        ranges = [(listed[i].minimum, listed[i].maximum) for i in range(count.value)]
        _library().SoapySDR_free(listed)
        return ranges

    def get(self, setting: str) -> float:
        return self._ask(f"get{setting}", c_double)

    def set(self, setting: str, value: float) -> None:
        self._ask(f"set{setting}", c_int, c_double(value), *[None] * (setting == "Frequency"))

    def antennas(self) -> list[str]:
        count = c_size_t()
        listed = self._ask("listAntennas", POINTER(c_char_p), byref(count))
        names = [listed[i].decode(errors="replace") for i in range(count.value)]
        _library().SoapySDRStrings_clear(byref(listed), count)
        return names

    def antenna(self) -> str:
        text = self._ask("getAntenna", c_void_p)
        name = ctypes.string_at(text).decode(errors="replace")
        _library().SoapySDR_free(c_void_p(text))
        return name

    def set_antenna(self, name: str) -> None:
        self._ask("setAntenna", c_int, name.encode())

    def remove_dc_if_it_can(self) -> None:
        if self._ask("hasDCOffsetMode", c_bool):
            self._ask("setDCOffsetMode", c_int, c_bool(True))

    def set_up_stream(self) -> int:
        """Returns the samples in one of the driver's buffers."""
        if not self._streams:
            arguments = self._direction, b"CF32", byref(c_size_t(0)), c_size_t(1), None
            self._streams.append(c_void_p(_call("setupStream", c_void_p, self._device, *arguments)))
        return _call("getStreamMTU", c_size_t, self._device, self._streams[0]) or 1024

    def _stream(self, name: str, *arguments: Any) -> int:
        return _call(name, c_int, self._device, self._streams[0], *arguments)

    def _activate(self) -> None:
        if not self._active:
            if (code := self._stream("activateStream", 0, c_longlong(0), c_size_t(0))) < 0:
                raise OSError(f"its stream does not start: {error_name(code)}")
            self._active = True

    def deactivate(self) -> None:
        if self._active:
            self._active = False
            self._stream("deactivateStream", 0, c_longlong(0))

    def read(self, samples: np.ndarray) -> int:
        """Returns the number of samples, or a negative error code. So does write()."""
        self._activate()
        place = byref(c_void_p(samples.ctypes.data)), c_size_t(len(samples))
        return self._stream(
            "readStream", *place, byref(c_int()), byref(c_longlong()), c_long(_WAIT_MICROSECONDS)
        )

    def write(self, samples: np.ndarray, last: bool = False) -> int:
        self._activate()
        place = byref(c_void_p(samples.ctypes.data)), c_size_t(len(samples))
        flags = byref(c_int(_END_BURST * last))
        return self._stream("writeStream", *place, flags, c_longlong(0), c_long(_WAIT_MICROSECONDS))

    def has_run_dry(self) -> bool:
        answers = byref(c_size_t()), byref(c_int()), byref(c_longlong())
        return self._stream("readStreamStatus", *answers, c_long(0)) == UNDERFLOW
