# SPDX-License-Identifier: GPL-3.0-or-later
"""What link, tx and rx share."""

import argparse
from typing import Any

from ..link import endpoints, hierarchies, radios
from ..link.frames import MODULATIONS
from . import arguments
from .arguments import number
from .output import print_facts

SAMPLE_RATE = 1e6
_SIGNAL_DEFAULTS = {
    "modulation": "bpsk",
    "samples_per_symbol": hierarchies.SAMPLES_PER_SYMBOL,
    "rolloff": hierarchies.ROLLOFF,
}


def add_signal(parser: argparse.ArgumentParser, modulations: Any = MODULATIONS) -> None:
    arguments.add_code(parser, default=arguments.DEFAULT_CODE)
    add = parser.add_argument_group("the signal, which both ends must agree on").add_argument
    add("--modulation", type=str.lower, choices=modulations, help="default bpsk")
    add(
        "--samples-per-symbol",
        type=int,
        metavar="N",
        help=f"default {hierarchies.SAMPLES_PER_SYMBOL}",
    )
    add("--rolloff", type=number, help=f"default {hierarchies.ROLLOFF}")


def add_repeat(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--repeat",
        type=int,
        default=1,
        metavar="N",
        help="send a file so many times; the receiver fills its holes from any copy",
    )


def signal_from(
    options: argparse.Namespace, recorded: dict[str, Any] | None = None
) -> dict[str, Any]:
    """What was given, or else recorded, or else the default."""
    known = (recorded or {}) | {
        name: value for name, value in vars(options).items() if value is not None
    }
    return {name: known.get(name, default) for name, default in _SIGNAL_DEFAULTS.items()}


def add_endpoint(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group(required=True).add_argument
    where("--device", help="a SoapySDR device, such as driver=hackrf")
    where(
        "--recording",
        metavar="NAME",
        help="a SigMF recording; rx also takes WAV and raw samples, and - is a pipe of raw ones",
    )
    where("--zmq", metavar="ADDRESS", help="a ZeroMQ socket, such as tcp://127.0.0.1:5555")
    add = parser.add_argument_group("the radio").add_argument
    add("--frequency", type=number, metavar="HZ", help="the transmitter's; a device needs it")
    add(
        "--sample-rate",
        type=number,
        metavar="HZ",
        help="the transmitter's (default 1e6)",
    )
    add("--gain", type=number, metavar="DB", help="default: the device's own")
    add("--antenna", help="default: the device's own")


def check_settings(options: argparse.Namespace) -> None:
    for rate in options.sample_rate, getattr(options, "capture_rate", None):
        if rate is not None and rate <= 0:
            raise ValueError(f"the sample rate must be above 0, not {rate:g}")
    if options.device is None and (options.gain is not None or options.antenna is not None):
        raise ValueError("--gain and --antenna apply only to a --device")


def open_endpoint(
    options: argparse.Namespace, transmit: bool, frequency: float | None, sample_rate: float | None
) -> Any:
    """The block for a device or a socket; None for a recording."""
    check_settings(options)
    if options.device is None:
        return None if options.zmq is None else endpoints.socket(options.zmq, transmit)
    if options.frequency is None or frequency is None:
        raise ValueError("a device needs --frequency")
    make = radios.radio_sink if transmit else radios.radio_source
    block = make(
        options.device, frequency, sample_rate or SAMPLE_RATE, options.gain, options.antenna
    )
    if not options.json:
        used = block.settings
        tuning = f"{used['frequency'] / 1e6:.9g} MHz, {used['sample_rate'] / 1e6:.7g} MS/s"
        antenna = used["antenna"] or "unnamed"
        gain = "gain reduction" if used["gain_reduces"] else "gain"
        print_facts({"Radio": f"{tuning}, {gain} {used['gain']:g} dB, antenna {antenna}"})
    return block
