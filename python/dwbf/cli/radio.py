# SPDX-License-Identifier: GPL-3.0-or-later
"""What link, tx and rx share."""

import argparse
import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

from .. import coders
from ..algorithms import UNNAMED
from ..codes import Code
from ..link import endpoints, hierarchies
from ..link.frames import MODULATIONS
from ..sim.plan import Candidate
from . import arguments
from .arguments import number
from .output import note, print_facts, print_json

LOST_DATA = 1
_SHOWN_GAPS = 20
_SIGNAL_DEFAULTS = {
    "modulation": "bpsk",
    "samples_per_symbol": hierarchies.SAMPLES_PER_SYMBOL,
    "rolloff": hierarchies.ROLLOFF,
}


def add_signal(parser: argparse.ArgumentParser) -> None:
    arguments.add_code(parser, default=arguments.DEFAULT_CODE)
    add = parser.add_argument_group("the signal, which both ends must agree on").add_argument
    add("--modulation", type=str.lower, choices=MODULATIONS, help="default bpsk")
    add(
        "--samples-per-symbol",
        type=int,
        metavar="N",
        help=f"default {hierarchies.SAMPLES_PER_SYMBOL}",
    )
    add("--rolloff", type=number, help=f"default {hierarchies.ROLLOFF}")


def signal_from(
    options: argparse.Namespace, recorded: dict[str, Any] | None = None
) -> dict[str, Any]:
    """What was given, or else recorded, or else the default."""
    known = (recorded or {}) | {
        name: value for name, value in vars(options).items() if value is not None
    }
    return {name: known.get(name, default) for name, default in _SIGNAL_DEFAULTS.items()}


def add_decoder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--decoder", default=UNNAMED, help=arguments.DECODER_HELP)


def decoder_from(options: argparse.Namespace, code: Code) -> coders.decoder:
    candidate = Candidate.parse(options.decoder)
    return coders.decoder(code, candidate.algorithm, **candidate.options)


def add_endpoint(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group(required=True).add_argument
    where("--device", help="a SoapySDR device, such as driver=hackrf")
    where("--recording", metavar="NAME", help="a SigMF recording")
    where("--zmq", metavar="ADDRESS", help="a ZeroMQ socket, such as tcp://127.0.0.1:5555")
    add = parser.add_argument_group("the radio").add_argument
    add("--frequency", type=number, metavar="HZ", help="a device needs it")
    add("--sample-rate", type=number, metavar="HZ", default=1e6, help="default 1e6")
    add("--gain", type=number, metavar="DB")
    add("--antenna")


def open_endpoint(options: argparse.Namespace, transmit: bool) -> Any:
    """The block for a device or a socket; None for a recording."""
    if options.sample_rate <= 0:
        raise ValueError(f"the sample rate must be above 0, not {options.sample_rate:g}")
    if options.device is None:
        if options.gain is not None or options.antenna is not None:
            raise ValueError("--gain and --antenna apply only to a --device")
        return None if options.zmq is None else endpoints.socket(options.zmq, transmit)
    if options.frequency is None:
        raise ValueError("a device needs --frequency")
    radio = endpoints.Radio(
        options.device, options.frequency, options.sample_rate, options.gain, options.antenna
    )
    return radio.open(transmit)


@contextlib.contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    def show(text: str) -> None:
        if sys.stderr.isatty():
            print(f"\r{text}\033[K", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        show("")


def reception_status(totals: dict[str, Any]) -> str:
    if totals["esn0"] is None:
        return "waiting for a signal"
    return (
        f"Es/N0 {totals['esn0']:.1f} dB, {totals['bytes']} bytes, "
        f"{totals['corrected_bits']} bits corrected, {totals['lost_frames']} frames lost"
    )


def print_reception(report: dict[str, Any], output: str, as_json: bool) -> int:
    """Returns the exit status."""
    if as_json:
        print_json(report)
    else:
        of = "an unknown length" if report["length"] is None else report["length"]
        facts = {"Received": f"{report['bytes']} bytes of {of}"}
        if report["esn0"] is not None:
            facts["SNR"] = f"Es/N0 {report['esn0']:.1f} dB, Eb/N0 {report['ebn0']:.1f} dB"
        wrong, bits = report["corrected_bits"], report["code_bits"]
        if bits:
            facts["Before decoding"] = (
                f"{wrong} wrong bits in the {bits} of the good frames, BER {wrong / bits:.2e}"
            )
        found = report["good_frames"] + report["failed_frames"]
        facts["After decoding"] = (
            f"{report['failed_frames']} of the {found} frames found failed their CRC"
        )
        facts["Lost"] = f"{report['lost_frames']} frames, {report['lost_bytes']} bytes"
        print_facts(facts)

    if report["complete"]:
        return 0
    if report["bytes"] == 0:
        cause = "frames were found, but none decoded: the signal is too weak, or the code another"
        note(
            f"dwbf: no data was received, so {output} is not written; "
            + (
                cause
                if report["failed_frames"]
                else "no frame was found: check the signal's options"
            )
        )
        return LOST_DATA
    for first, size in report["gaps"][:_SHOWN_GAPS]:
        note(f"dwbf: lost bytes {first} to {first + size - 1}; {output} has zeros there")
    if len(report["gaps"]) > _SHOWN_GAPS:
        note(f"dwbf: and {len(report['gaps']) - _SHOWN_GAPS} more gaps, which --json lists")
    if report["restarted"]:
        note("dwbf: the transmitter started again; only its first transmission was kept")
    if report["length"] is None:
        note(f"dwbf: the end was not received; anything from byte {report['written']} on is lost")
    return LOST_DATA
