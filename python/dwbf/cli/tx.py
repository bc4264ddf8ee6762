# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf tx: transmits to a radio, a recording or a socket."""

import argparse
import contextlib
from typing import Any

from ..codes import Code
from ..link import datagrams, endpoints, packet_transmitter, running, transfers
from ..output.storage import check_writable
from ..value_files import sigmf
from . import arguments, radio
from .output import LOST_DATA, data_output, note, print_facts, print_json, showing_progress

# Later datagrams are dropped, so that the delay stays bounded.
_QUEUE_BYTES = 1 << 18


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True).add_argument
    what("--input", metavar="FILE", help="- is standard input")
    what("--udp", metavar="[HOST:]PORT", help="sends the datagrams that arrive there, until Ctrl-C")
    radio.add_repeat(parser)
    radio.add_signal(parser)
    radio.add_endpoint(parser)


def run(options: argparse.Namespace) -> int:
    code = arguments.code_from(options)
    signal = radio.signal_from(options)
    with contextlib.ExitStack() as stack:
        send = _send_file if options.udp is None else _send_datagrams
        sent, facts = send(options, code, signal, stack)
        if options.device:
            facts["Underflows"] = sent["underflows"]
        if options.recording not in (None, "-"):
            facts["Recording"] = " and ".join(map(str, sigmf.paths(options.recording)))
        if options.json:
            print_json(sent)
        else:
            print_facts(facts)
    return LOST_DATA if sent.get("dropped") else 0


def _open_sink(
    options: argparse.Namespace, code: Code, signal: dict[str, Any], stack: contextlib.ExitStack
) -> Any:
    name = options.recording
    if name is None:
        return radio.open_endpoint(options, True, options.frequency, options.sample_rate)
    radio.check_settings(options)
    data, meta = sigmf.paths(name)
    for path in [name] if name == "-" else [data, meta]:
        arguments.refuse_output_among(path, options.input, options.code)
        check_writable(path)
    output = stack.enter_context(data_output(name if name == "-" else str(data)))
    if name != "-":
        noted = signal | {"code": code.name, "checksum": code.checksum}
        rate = options.sample_rate or radio.SAMPLE_RATE
        output.on_open = lambda: sigmf.write_metadata(name, rate, options.frequency, noted)
    return endpoints.SampleSink(output)


def _device(options: argparse.Namespace, sink: Any) -> dict[str, Any]:
    return {"radio": sink.settings, "underflows": sink.underflows} if options.device else {}


def _send_file(
    options: argparse.Namespace, code: Code, signal: dict[str, Any], stack: contextlib.ExitStack
) -> tuple[dict[str, Any], dict[str, Any]]:
    source, block, stream = stack.enter_context(
        transfers.sending(options.input, code, options.repeat, **signal)
    )
    sink = _open_sink(options, code, signal, stack)
    with showing_progress() as show:

        def keep_going() -> bool:
            show(f"{stream.place} bytes", stream.share_read)
            return True

        running.run([source, block, sink], keep_going, None).check()
    if stream.place < (stream.size or 0):
        raise ValueError(
            f"only {stream.place} of the {stream.size} bytes of {stream.name} were sent"
        )
    sent = {name: block.statistics()[name] for name in ("bytes", "frames")}
    return sent | _device(options, sink), {
        "Sent": f"{sent['bytes']} bytes in {sent['frames']} frames"
    }


def _send_datagrams(
    options: argparse.Namespace, code: Code, signal: dict[str, Any], stack: contextlib.ExitStack
) -> tuple[dict[str, Any], dict[str, Any]]:
    if options.repeat != 1:
        raise ValueError("--repeat applies only to an --input")
    block = packet_transmitter(code, **signal, queue_bytes=_QUEUE_BYTES)
    framer = block._framer
    listener = datagrams.DatagramListener(options.udp, block._post_bytes)
    stack.callback(listener.close)
    sink = _open_sink(options, code, signal, stack)

    def end() -> None:
        listener.stop()
        framer.end()

    note(f"dwbf: listening at {options.udp}; Ctrl-C ends it")
    with showing_progress() as show:

        def keep_going() -> bool:
            show(f"{block.statistics()['packets']} of {listener.arrived} datagrams sent")
            return True

        ending = running.run([block, sink], keep_going, end)
    if ending.error:
        raise ending.error
    taken = sink.moved if isinstance(sink, endpoints.Endpoint) else sink.nitems_read(0)
    framer.drop_beyond(taken - getattr(sink, "discarded", 0))
    sent = {name: block.statistics()[name] for name in ("packets", "bytes")}
    sent["dropped"] = listener.arrived - sent["packets"]
    facts = {
        "Sent": f"{sent['bytes']} bytes in {sent['packets']} packets",
        "Dropped": f"{sent['dropped']} datagrams",
    }
    return sent | _device(options, sink), facts
