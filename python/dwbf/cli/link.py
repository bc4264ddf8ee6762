# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf link: sends a file through a simulated radio channel."""

import argparse

from ..link import channel, receiver, transfers
from . import arguments, radio, reception
from .arguments import number
from .output import data_output, showing_progress

_CHANNEL = (
    "frequency_offset",
    "clock_offset",
    "phase",
    "gain",
    "seed",
    "linewidth",
    "tone",
    "tone_frequency",
    "pulses",
    "pulse_length",
    "pulse_period",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--input", required=True, metavar="FILE")
    parser.add_argument("--output", required=True, metavar="FILE")
    radio.add_repeat(parser)
    radio.add_signal(parser)
    arguments.add_decoder(parser)
    add = parser.add_argument_group("the channel").add_argument
    add("--ebn0", type=number, default=6.0, metavar="DB", help="default 6")
    add(
        "--frequency-offset",
        type=number,
        default=0.0,
        metavar="SHARE",
        help="of the symbol rate, such as 0.01",
    )
    add("--clock-offset", type=number, default=0.0, metavar="PPM")
    add("--phase", type=number, default=1.0, metavar="RADIANS", help="default 1")
    add("--gain", type=number, default=1.0, help="a factor on the amplitude")
    add(
        "--linewidth",
        type=number,
        default=0.0,
        metavar="SHARE",
        help="of the phase noise, as a share of the symbol rate",
    )
    add("--tone", type=number, metavar="DB", help="adds a tone, so much above the signal")
    add("--tone-frequency", type=number, default=0.2, metavar="SHARE", help="default 0.2")
    add(
        "--pulses", type=number, metavar="DB", help="adds bursts of noise, so much above the signal"
    )
    add("--pulse-length", type=number, default=25.0, metavar="SYMBOLS", help="default 25")
    add("--pulse-period", type=number, default=1250.0, metavar="SYMBOLS", help="default 1250")
    add("--seed", type=int, default=0)


def run(options: argparse.Namespace) -> int:
    arguments.refuse_output_among(options.output, options.input, options.code)
    code = arguments.code_from(options)
    signal = radio.signal_from(options)
    air = channel(
        code,
        options.ebn0,
        signal["modulation"],
        signal["samples_per_symbol"],
        **{name: getattr(options, name) for name in _CHANNEL},
    )
    block = receiver(arguments.decoder_from(options, code), **signal)
    with data_output(options.output) as output:
        with (
            transfers.sending(options.input, code, options.repeat, **signal) as (*chain, _),
            showing_progress() as show,
        ):
            report, ending = transfers.receive(
                [*chain, air],
                block,
                output,
                lambda totals: show(reception.status(totals)),
            )
        reception.check_quiet_end(report, ending)
        report["interrupted"] = ending.interrupted
        status = reception.print_report(report, options.json)
    ending.check()
    return status
