# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf rx: receives from a radio, a recording or a socket."""

import argparse
import contextlib
import math
from collections.abc import Callable
from typing import Any

from .. import ccsds, value_files
from ..link import packet_receiver, receiver, transfers
from ..link.datagrams import DatagramSender
from ..link.running import Ending
from . import arguments, radio, reception, signals, sources
from .arguments import number
from .output import INTERRUPTED, LOST_DATA, data_output, note, showing_progress
from .sources import Source, first

_FILE_TIMEOUT = 30.0
_ORBIT_SHIFT = 25e-6
_UNKNOWN_SHIFT = 12e3
# A frequency below this is a place in a recording, and not that of the spacecraft.
_AUDIO = 10e6
_WIDEST_SEARCH = 128


def add_arguments(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group(required=True).add_argument
    where("--output", metavar="FILE", help="- is standard output")
    where("--udp", metavar="[HOST:]PORT", help="sends the packets of dwbf tx --udp on to there")
    radio.add_signal(parser, ccsds.MODULATIONS)
    add = parser.add_argument
    add(
        "--signal",
        choices=["ccsds"],
        help="a spacecraft's frames, in place of what dwbf tx sends. --sample-rate is then this "
        "end's, and the roll-off is 0.35 by default",
    )
    add("--symbol-rate", type=number, metavar="HZ", help="of --signal ccsds")
    add(
        "--search",
        type=number,
        metavar="HZ",
        help="how far from its place that carrier is sought (default: what a low orbit shifts it "
        "by, which is 25 ppm of the frequency, or 12000 if that is unknown)",
    )
    signals.add_ccsds(parser)
    arguments.add_decoder(parser)
    radio.add_endpoint(parser)
    add = parser.add_argument_group("where this end differs from the transmitter").add_argument
    add(
        "--capture-rate",
        type=number,
        metavar="HZ",
        help="the sample rate of the device or the file",
    )
    add(
        "--capture-frequency",
        type=number,
        metavar="HZ",
        help="the frequency that the device is tuned to, or that the file was recorded at",
    )
    add(
        "--datatype",
        choices=[c + kind for c in ("c", "") for kind in value_files.NUMBER_TYPES],
        help="of a file of raw samples, which are real without the c",
    )
    parser.add_argument(
        "--timeout",
        type=number,
        metavar="SECONDS",
        help="give up after so long without a good frame (default 30 for a file from a device or "
        "a socket, and otherwise never)",
    )


def run(options: argparse.Namespace) -> int:
    if options.timeout is not None and options.timeout <= 0:
        raise ValueError(f"the timeout must be above 0 seconds, not {options.timeout:g}")
    if options.signal is None:
        signals.refuse_flags(
            options, (*signals.CCSDS_FLAGS, "symbol_rate", "search"), "with --signal ccsds"
        )
    elif (options.symbol_rate is None) == (options.samples_per_symbol is None):
        raise ValueError("--signal ccsds needs the --symbol-rate, or else --samples-per-symbol")
    waits_for_file = not (options.signal or options.recording or options.output in (None, "-"))
    options.timeout = first(options.timeout, _FILE_TIMEOUT if waits_for_file else math.inf)
    arguments.refuse_same_file(options.code, options.output)
    with contextlib.ExitStack() as stack:
        output: Any = stack.enter_context(
            data_output(options.output)
            if options.udp is None
            else contextlib.closing(DatagramSender(options.udp))
        )
        code = arguments.code_from(options, of_others=bool(options.signal))
        source = sources.opened(options, stack)
        receive = _ccsds if options.signal else _link
        with showing_progress() as show:
            report, ending = receive(options, code, source, output, show)
        if options.device:
            report |= {"radio": source.block.settings, "overflows": source.block.overflows}
        report |= {"interrupted": ending.interrupted}
        reception.check_quiet_end(report, ending)
        if options.signal:
            status = _print_ccsds(report, options, output)
        elif options.udp is not None:
            status = reception.print_packet_report(report, output, options.json)
        else:
            status = reception.print_report(report, options.json)
    if ending.error:
        raise ending.error
    if source.recording and source.recording.stream.was_ended and not report.get("complete"):
        note(f"dwbf: {source.recording.name} was not read to its end")
        return INTERRUPTED if ending.interrupted else LOST_DATA
    return status


def _ccsds(
    options: argparse.Namespace, code: Any, source: Source, output: Any, show: Callable[..., None]
) -> tuple[dict[str, Any], Ending]:
    stated = options.capture_rate if options.device else source.rate
    if None not in (options.sample_rate, stated) and options.sample_rate != stated:
        raise ValueError(
            f"the samples have a rate of {stated:g}, so leave out --sample-rate. To override "
            "a file's rate, give --capture-rate"
        )
    aside = sources.aside(options, source)
    per_symbol, symbol_rate = options.samples_per_symbol, options.symbol_rate
    if symbol_rate is not None or aside or source.rate or options.search is not None:
        rate = source.known_rate()
        symbol_rate = first(symbol_rate, rate / max(per_symbol or 1, 1))
        sources.check_fit(rate, symbol_rate, aside, math.inf)
        per_symbol = rate / symbol_rate
    search = _search(options, source, symbol_rate, per_symbol)
    block = ccsds.receiver(
        code,
        per_symbol,
        options.modulation or "bpsk",
        first(options.rolloff, 0.35),
        centre=aside and aside / symbol_rate,
        search=search,
        **signals.ccsds_settings(options),
        **arguments.decoder_settings(options),
    )
    report, ending = signals.receive(
        source.block,
        block,
        output,
        lambda totals: show(signals.status(totals)),
        signals.frame_sizes(options, code),
        options.timeout,
    )
    return reception.with_units(report, symbol_rate, None) | {"search": search}, ending


def _search(
    options: argparse.Namespace, source: Source, symbol_rate: float | None, per_symbol: float
) -> float:
    """As a share of the symbol rate."""
    if symbol_rate is None:
        return ccsds.USUAL_SEARCH
    if options.search is not None:
        return float(options.search / symbol_rate)
    frequency = first(options.frequency, source.frequency)
    hertz = _ORBIT_SHIFT * frequency if frequency and frequency > _AUDIO else _UNKNOWN_SHIFT
    return float(
        max(min(hertz / symbol_rate, (per_symbol - 1) / 2, _WIDEST_SEARCH), ccsds.USUAL_SEARCH)
    )


def _print_ccsds(report: dict[str, Any], options: argparse.Namespace, output: Any) -> int:
    facts = {
        "SNR": f"Es/N0 {report['esn0']:.1f} dB at the end",
        "Carrier offset": f"{reception.offset(report, report['frequency_offset'])} at the end",
        "Clock offset": f"{report['clock_offset']:+.0f} ppm",
    }
    facts = facts if report["frames"] > 1 else {}
    facts |= {"Overflows": report["overflows"]} if options.device else {}
    unsent = {"dropped": output.dropped} if options.udp is not None else {}
    status = signals.print_report(report | unsent, options.json, facts)
    if not report["bytes"]:
        note(
            "dwbf: no frame decoded. The signal was sought as far as "
            f"{reception.offset(report, report['search'])} to either side. If it lies off "
            "the centre, give --frequency and --capture-frequency, or --search; otherwise "
            "check both rates, "
            "--modulation, --code, --marker and --randomiser"
        )
    return max(status, reception.note_unsent(output) if unsent else 0)


def _link(
    options: argparse.Namespace, code: Any, source: Source, output: Any, show: Callable[..., None]
) -> tuple[dict[str, Any], Ending]:
    if source.noted.get("checksum", code.checksum) != code.checksum:
        raise ValueError(
            f"the recording was made with another code than this, named "
            f"{source.noted.get('code')}; give the --code, --info-positions, --puncture and "
            "--shorten that dwbf tx had"
        )
    decoder, signal = (
        arguments.decoder_from(options, code),
        radio.signal_from(options, source.noted),
    )
    aside, symbol_rate = sources.aside(options, source), None
    if source.rate or aside:
        rate = source.known_rate()
        noted_rate = (
            source.recording.layout.sample_rate if source.recording and source.noted else None
        )
        sender_rate = first(options.sample_rate, noted_rate, radio.SAMPLE_RATE)
        symbol_rate = sender_rate / max(signal["samples_per_symbol"], 1)
        if signal["samples_per_symbol"] >= 2:
            sources.check_fit(rate, symbol_rate, aside, 1024)
        signal |= {"rate_ratio": rate / sender_rate, "centre": aside / symbol_rate}

    def progress(totals: dict[str, Any]) -> None:
        show(reception.status(totals))

    if options.udp is None:
        is_file = source.recording is not None and source.recording.stream.size is not None
        report, ending = transfers.receive(
            [source.block], receiver(decoder, **signal), output, progress, options.timeout, is_file
        )
    else:
        report, ending = transfers.receive_packets(
            [source.block],
            packet_receiver(decoder, **signal),
            output.send,
            progress,
            options.timeout,
        )
    frequency = first(options.frequency, source.frequency)
    return reception.with_units(report, symbol_rate, frequency) | {"tuned_aside_hz": aside}, ending
