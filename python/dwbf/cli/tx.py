# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import contextlib

from ..link import endpoints, recordings, transfers
from ..output.storage import atomic_write, check_writable
from . import arguments, radio
from .output import print_facts, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--input", required=True, metavar="FILE")
    radio.add_signal(parser)
    radio.add_endpoint(parser)


def run(options: argparse.Namespace) -> None:
    code = arguments.code_from(options)
    signal = radio.signal_from(options)
    with contextlib.ExitStack() as stack:
        source, block, size = stack.enter_context(transfers.sending(options.input, code, **signal))
        sink = radio.open_endpoint(options, True, options.frequency, options.sample_rate)
        if sink is None:
            data, meta = recordings.paths(options.recording)
            arguments.refuse_same_file(options.input, data, meta)
            check_writable(meta)
            sink = endpoints.SampleSink(stack.enter_context(atomic_write(data)))
        show = stack.enter_context(radio.status_line())

        def keep_going() -> bool:
            show(f"{source.count} of {size} bytes")
            return True

        transfers.run([source, block, sink], keep_going)
        if source.count < size:
            raise ValueError(
                f"only {source.count} of the {size} bytes of {options.input} were sent"
            )
    if options.recording is not None:
        signal |= {"code": code.name, "checksum": code.checksum}
        recordings.write_metadata(options.recording, options.sample_rate, options.frequency, signal)

    frames = -(-size // block.format.capacity)
    device = {"radio": sink.settings, "underflows": sink.underflows} if options.device else {}
    if options.json:
        print_json({"bytes": size, "frames": frames} | device)
    else:
        underflows = {"Underflows": sink.underflows} if device else {}
        print_facts({"Sent": f"{size} bytes in {frames} frames"} | underflows)
