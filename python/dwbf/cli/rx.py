# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf rx: receives from a radio, a recording or a socket."""

import argparse
import contextlib
import math
import time
from typing import Any, NamedTuple

from .. import ccsds
from ..link import endpoints, packet_receiver, receiver, recordings, transfers
from ..link.datagrams import DatagramSender
from . import arguments, radio, reception, signals
from .arguments import number
from .output import data_output, note, output_file, showing_progress

_FILE_TIMEOUT = 30.0


class _Capture(NamedTuple):
    """How the samples were taken."""

    rate: float
    frequency: float | None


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
    add("--datatype", choices=recordings.RAW_TYPES, help="of a file of raw samples")
    parser.add_argument(
        "--timeout",
        type=number,
        default=_FILE_TIMEOUT,
        metavar="SECONDS",
        help="give up on a device or a socket after so long without a good frame "
        "(default 30 for a file, and never for -, --udp or --signal)",
    )


def _first(*values: float | None) -> Any:
    return next((value for value in values if value is not None), None)


def run(options: argparse.Namespace) -> int:
    if options.timeout is _FILE_TIMEOUT and (
        options.signal or options.output in (None, "-")
    ):  # It was not given.
        options.timeout = math.inf
    if options.timeout <= 0:
        raise ValueError(f"the timeout must be above 0 seconds, not {options.timeout:g}")
    if options.datatype and options.recording is None:
        raise ValueError("--datatype applies only to a --recording")
    if options.signal is None:
        signals.refuse_flags(options, (*signals.CCSDS_FLAGS, "symbol_rate"), "with --signal ccsds")
    arguments.refuse_same_file(options.code, options.output)
    with data_output(options.output) as options.destination, contextlib.ExitStack() as stack:
        if options.udp is not None:
            options.destination = stack.enter_context(
                contextlib.closing(DatagramSender(options.udp))
            )
        if options.signal:
            return _receive_ccsds(options, stack)
        report = (_from_stream if options.recording is None else _from_recording)(options)
        if options.udp is not None:
            return reception.print_packet_report(report, options.destination, options.json)
        return reception.print_report(report, options.output, options.json)


def _receive_ccsds(options: argparse.Namespace, stack: contextlib.ExitStack) -> int:
    if (options.symbol_rate is None) == (options.samples_per_symbol is None):
        raise ValueError("--signal ccsds needs the --symbol-rate, or else --samples-per-symbol")
    code = arguments.code_from(options, of_others=True)
    if options.recording is None:
        source, capture = _open_stream(options)
    else:
        recording, capture = _open_recording(options)
        source = endpoints.SampleSource(stack.enter_context(recording.pieces()))
        if options.sample_rate not in (capture.rate, radio.SAMPLE_RATE):
            note(
                f"dwbf: the recording is read at {capture.rate:g} samples a second, and not at "
                "--sample-rate; only --capture-rate overrides a rate that the file states"
            )
    symbol_rate = _first(
        options.symbol_rate, capture.rate / max(options.samples_per_symbol or 1, 1)
    )
    aside = _aside(options, capture)
    _check_fit(capture, symbol_rate, aside, math.inf)
    block = ccsds.receiver(
        code,
        capture.rate / symbol_rate,
        options.modulation or "bpsk",
        _first(options.rolloff, 0.35),
        centre=aside / symbol_rate,
        **signals.ccsds_settings(options),
        **arguments.decoder_settings(options),
    )
    good_frames, last_heard = 0, time.monotonic()

    def keep_going(totals: dict[str, Any]) -> bool:
        nonlocal good_frames, last_heard
        show(signals.status(totals))
        if totals["frames"] - totals["failed"] > good_frames:
            good_frames, last_heard = totals["frames"] - totals["failed"], time.monotonic()
        return options.recording is not None or time.monotonic() - last_heard < options.timeout

    with showing_progress() as show:
        if options.udp is not None:
            size = options.frame_length or code.k // 8
            report = signals.run_deframer(source, block, options.destination.send, size, keep_going)
        else:
            with (
                contextlib.suppress(transfers.NothingReceived),
                output_file(options.destination) as file,
            ):
                report = signals.run_ccsds(source, block, file, options, code, keep_going)
                if not report["bytes"]:
                    raise transfers.NothingReceived
    report["frequency_offset_hz"] = report["frequency_offset"] * symbol_rate
    facts = {
        "SNR": f"Es/N0 {report['esn0']:.1f} dB at the end",
        "Carrier offset": f"{report['frequency_offset_hz']:+.0f} Hz at the end",
        "Clock offset": f"{report['clock_offset']:+.0f} ppm",
    }
    status = signals.print_report(report, options.json, facts if report["frames"] > 1 else {})
    if not report["bytes"]:
        reach = reception.GREATEST_OFFSET * symbol_rate
        note(
            f"dwbf: no frame decoded. The signal was sought within {reach:.0f} Hz of "
            f"its place, in {capture.rate:g} samples a second. If it lies off the centre, give "
            "--frequency and --capture-frequency; otherwise check both rates, --modulation, "
            "--code, --marker and --randomiser"
        )
    return status


def _aside(options: argparse.Namespace, capture: _Capture) -> float:
    """How far the signal lies from the samples' centre, in Hz."""
    if options.capture_frequency is not None and options.frequency is None:
        raise ValueError("--capture-frequency needs the transmitter's --frequency")
    return (
        0
        if capture.frequency is None
        else _first(options.frequency, capture.frequency) - capture.frequency
    )


def _check_fit(capture: _Capture, symbol_rate: float, aside: float, most_samples: float) -> None:
    if not (
        symbol_rate > 0
        and 2 <= capture.rate / symbol_rate <= most_samples
        and abs(aside) <= (capture.rate - symbol_rate) / 2
    ):
        raise _DoesNotFit(
            f"samples at {capture.rate:g} a second cannot hold a signal of {symbol_rate:g} symbols "
            f"a second, {aside:+.0f} Hz from their centre"
        )


def _open_stream(options: argparse.Namespace) -> tuple[Any, _Capture]:
    capture = _Capture(
        _first(options.capture_rate, options.sample_rate),
        _first(options.capture_frequency, options.frequency),
    )
    source = radio.open_endpoint(options, False, capture.frequency, capture.rate)
    if options.device:
        capture = _Capture(source.settings["sample_rate"], source.settings["frequency"])
    return source, capture


def _open_recording(options: argparse.Namespace) -> tuple[recordings.Recording, _Capture]:
    recording = recordings.find(options.recording, options.datatype)
    arguments.refuse_same_file(
        options.output, recording.data, recordings.paths(options.recording)[1]
    )
    capture = _Capture(
        _first(options.capture_rate, recording.sample_rate or None, options.sample_rate),
        _first(options.capture_frequency, recording.frequency, options.frequency),
    )
    radio.check_settings(options, capture.rate)
    return recording, capture


def _from_stream(options: argparse.Namespace) -> dict[str, Any]:
    decoder = arguments.decoder_from(options, arguments.code_from(options))
    source, capture = _open_stream(options)
    signal = radio.signal_from(options)
    report = _receive(options, source, decoder, signal, capture, options.sample_rate)
    return report | (
        {"radio": source.settings, "overflows": source.overflows} if options.device else {}
    )


def _from_recording(options: argparse.Namespace) -> dict[str, Any]:
    code = arguments.code_from(options)
    recording, capture = _open_recording(options)
    noted = recording.signal
    if noted.get("checksum", code.checksum) != code.checksum:
        raise ValueError(
            f"the recording was made with another code than this, named {noted.get('code')}; give "
            "the --code, --info-positions, --puncture and --shorten that dwbf tx had"
        )
    decoder, signal = arguments.decoder_from(options, code), radio.signal_from(options, noted)

    def search(taken: _Capture) -> dict[str, Any]:
        """A file can be read again, so it tries each rate that the transmitter may have had."""
        own = [taken.rate] if noted else []
        reports, refusals = [], []
        for rate in dict.fromkeys([*own, options.sample_rate, taken.rate, radio.SAMPLE_RATE]):
            with recording.pieces() as pieces:
                try:
                    source = endpoints.SampleSource(pieces)
                    reports.append(_receive(options, source, decoder, signal, taken, rate))
                except _DoesNotFit as error:
                    refusals.append(error)
                    continue
            if reports[-1]["good_frames"] or reports[-1]["interrupted"]:
                return reports[-1]
        if not reports:
            raise refusals[0]
        return max(reports, key=reception.evidence)

    try:
        return search(capture)
    except _DoesNotFit:
        if options.capture_frequency is not None or options.frequency in (None, capture.frequency):
            raise
        report = search(capture._replace(frequency=options.frequency))
        if not report["good_frames"]:
            raise
        note("dwbf: --frequency lies outside the recording; the signal at its centre was taken")
        return report


class _DoesNotFit(ValueError):
    pass


def _receive(
    options: argparse.Namespace,
    source: Any,
    decoder: Any,
    signal: dict[str, Any],
    capture: _Capture,
    sender_rate: float,
) -> dict[str, Any]:
    symbol_rate = sender_rate / max(signal["samples_per_symbol"], 1)
    frequency = _first(options.frequency, capture.frequency)
    aside = _aside(options, capture)
    if signal["samples_per_symbol"] >= 2:
        _check_fit(capture, symbol_rate, aside, 1024)
    signal = signal | {"rate_ratio": capture.rate / sender_rate, "centre": aside / symbol_rate}
    timeout = options.timeout if options.recording is None else math.inf
    with showing_progress() as show:

        def progress(totals: dict[str, Any]) -> None:
            show(reception.status(totals))

        if options.udp is None:
            report = transfers.receive(
                [source], receiver(decoder, **signal), options.destination, progress, timeout
            )
        else:
            block = packet_receiver(decoder, **signal)
            report = transfers.receive_packets(
                [source], block, options.destination.send, progress, timeout
            )
    return reception.with_units(report, symbol_rate, frequency) | {"tuned_aside_hz": aside}
