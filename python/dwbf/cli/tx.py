# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf tx: transmits to a radio, a recording or a socket."""

import argparse
import contextlib
from typing import Any

from ..codes import Code
from ..link import datagrams, endpoints, packet_transmitter, recordings, transfers
from ..output.storage import atomic_write, check_writable
from . import arguments, radio
from .output import data_output, note, print_facts, print_json, showing_progress
from .reception import LOST_DATA

# Later datagrams are dropped, so that the delay stays bounded.
_QUEUE_BYTES = 1 << 18


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True).add_argument
    what("--input", metavar="FILE", help="- is standard input")
    what("--udp", metavar="[HOST:]PORT", help="sends the datagrams that arrive there, until Ctrl-C")
    radio.add_signal(parser)
    radio.add_endpoint(parser)


def run(options: argparse.Namespace) -> int:
    code = arguments.code_from(options)
    signal = radio.signal_from(options)
    with data_output(options.recording) as recording:
        with contextlib.ExitStack() as stack:
            send = _send_file if options.udp is None else _send_datagrams
            sent, facts = send(options, code, signal, stack, recording)
        if isinstance(recording, str):
            signal |= {"code": code.name, "checksum": code.checksum}
            recordings.write_metadata(recording, options.sample_rate, options.frequency, signal)
            facts["Recording"] = " and ".join(map(str, recordings.paths(recording)))
        if options.json:
            print_json(sent)
        else:
            print_facts(facts | ({"Underflows": sent["underflows"]} if options.device else {}))
    return LOST_DATA if sent.get("dropped") else 0


def _open_sink(options: argparse.Namespace, stack: contextlib.ExitStack, recording: Any) -> Any:
    sink = radio.open_endpoint(options, True, options.frequency, options.sample_rate)
    if isinstance(recording, str):
        data, meta = recordings.paths(recording)
        arguments.refuse_same_file(options.input, data, meta)
        check_writable(meta)
        recording = stack.enter_context(atomic_write(data))
    return endpoints.SampleSink(recording) if sink is None else sink


def _device(options: argparse.Namespace, sink: Any) -> dict[str, Any]:
    return {"radio": sink.settings, "underflows": sink.underflows} if options.device else {}


def _send_file(
    options: argparse.Namespace,
    code: Code,
    signal: dict[str, Any],
    stack: contextlib.ExitStack,
    recording: Any,
) -> tuple[dict[str, Any], dict[str, Any]]:
    source, block, size = stack.enter_context(transfers.sending(options.input, code, **signal))
    sink = _open_sink(options, stack, recording)
    show = stack.enter_context(showing_progress())

    def keep_going() -> bool:
        show(f"{source.count} bytes" if size is None else f"{source.count} of {size} bytes")
        return True

    transfers.run([source, block, sink], keep_going)
    if source.count < (size or 0):
        raise ValueError(f"only {source.count} of the {size} bytes of {options.input} were sent")
    sent = {name: block.statistics()[name] for name in ("bytes", "frames")}
    return sent | _device(options, sink), {
        "Sent": f"{sent['bytes']} bytes in {sent['frames']} frames"
    }


def _send_datagrams(
    options: argparse.Namespace,
    code: Code,
    signal: dict[str, Any],
    stack: contextlib.ExitStack,
    recording: Any,
) -> tuple[dict[str, Any], dict[str, Any]]:
    block = packet_transmitter(code, **signal, queue_bytes=_QUEUE_BYTES)
    source = stack.enter_context(contextlib.closing(datagrams.DatagramSource(options.udp)))
    sink = _open_sink(options, stack, recording)
    show = stack.enter_context(showing_progress())

    def totals() -> dict[str, int]:
        now = block.statistics()
        dropped = now["dropped"] + now["refused"] + source.dropped
        return {"packets": now["packets"], "bytes": now["bytes"], "dropped": dropped}

    def keep_going() -> bool:
        show("{packets} packets sent, {dropped} dropped".format(**totals()))
        return getattr(sink, "error", None) is None

    note(f"dwbf: listening at {options.udp}; Ctrl-C ends it")
    with contextlib.suppress(KeyboardInterrupt):
        transfers.run([block, sink], keep_going, source)
    sent = totals()
    facts = {
        "Sent": f"{sent['bytes']} bytes in {sent['packets']} packets",
        "Dropped": f"{sent['dropped']} datagrams",
    }
    return sent | _device(options, sink), facts
