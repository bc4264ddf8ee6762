# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import contextlib
import math

from ..link import endpoints, receiver, recordings, transfers
from . import arguments, radio


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--output", required=True, metavar="FILE")
    radio.add_signal(parser)
    radio.add_decoder(parser)
    radio.add_endpoint(parser)
    parser.add_argument(
        "--timeout",
        type=arguments.number,
        default=30.0,
        metavar="SECONDS",
        help="give up on a device or a socket after so long without a good frame (default 30)",
    )


def run(options: argparse.Namespace) -> int:
    if options.timeout <= 0:
        raise ValueError(f"the timeout must be above 0 seconds, not {options.timeout:g}")
    arguments.refuse_same_file(options.code, options.output)
    code = arguments.code_from(options)
    recording = None if options.recording is None else recordings.read_metadata(options.recording)
    noted = recording.signal if recording else {}
    if noted.get("checksum", code.checksum) != code.checksum:
        raise ValueError(
            f"the recording was made with another code than this, named {noted.get('code')}; give "
            "the --code, --info-positions, --puncture and --shorten that dwbf tx had"
        )
    block = receiver(radio.decoder_from(options, code), **radio.signal_from(options, noted))

    with contextlib.ExitStack() as stack:
        source = radio.open_endpoint(options, transmit=False)
        if recording:
            arguments.refuse_same_file(options.output, *recordings.paths(options.recording))
            file = stack.enter_context(recording.data.open("rb"))
            source = endpoints.SampleSource(
                file, 2 * recording.component.itemsize, recording.to_samples
            )
        show = stack.enter_context(radio.status_line())
        report = transfers.receive(
            [source, endpoints.Sanitiser()],
            block,
            options.output,
            lambda totals: show(radio.reception_status(totals)),
            math.inf if recording else options.timeout,
        )
    return radio.print_reception(report, options.output, options.json)
