# SPDX-License-Identifier: GPL-3.0-or-later
"""How long a datagram takes over the packet link, beyond its time on the air."""

import contextlib
import socket
import time

import numpy as np
from gnuradio import gr

from .. import coders, link
from ..link.datagrams import DatagramListener, DatagramSender
from ..link.endpoints import Endpoint, PacketSink
from .racing import Entrant, Races, Sample, Setting

_DATAGRAMS = 15
_SAMPLE_RATE = 1e6
_EBN0 = 10
_LOST_AFTER_SECONDS = 1


class _Air(Endpoint):
    """Lets a burst through at a radio's pace. A Throttle would catch up after a pause."""

    def __init__(self) -> None:
        super().__init__("dwbf_air", [np.complex64], [np.complex64])
        self._due = 0.0

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        count = min(len(input_items[0]), len(output_items[0]), 1024)
        if self.moved == 0:
            self._due = time.perf_counter()
        self.moved += count
        self._due += count / _SAMPLE_RATE
        time.sleep(max(self._due - time.perf_counter(), 0))
        output_items[0][:count] = input_items[0][:count]
        return count


def _bound_socket() -> socket.socket:
    made = socket.socket(type=socket.SOCK_DGRAM)
    made.bind(("127.0.0.1", 0))
    made.settimeout(_LOST_AFTER_SECONDS)
    return made


def _entrant(setting: Setting, size: int) -> Entrant:
    def run(round_number: int) -> Sample:
        with _bound_socket() as unused:
            entrance = unused.getsockname()
        graph, transmitter = gr.top_block(), link.packet_transmitter(setting.code)
        with (
            contextlib.closing(DatagramListener(str(entrance[1]), transmitter._post_bytes)),
            _bound_socket() as user,
            contextlib.closing(DatagramSender(str(user.getsockname()[1]))) as sender,
        ):
            receiver = link.packet_receiver(coders.decoder(setting.code))
            graph.msg_connect(receiver, "out", PacketSink(sender.send), "in")
            air, channel = _Air(), link.channel(setting.code, _EBN0, seed=round_number)
            graph.connect(transmitter, air, channel, receiver)
            graph.start()
            delays, rng = [], np.random.default_rng(round_number)
            for _ in range(_DATAGRAMS):
                time.sleep(0.01)
                air.moved = 0
                data, started = rng.bytes(size), time.perf_counter()
                user.sendto(data, entrance)
                with contextlib.suppress(TimeoutError):
                    if user.recv(1 << 16) == data:
                        delays.append(time.perf_counter() - started - air.moved / _SAMPLE_RATE)
            graph.stop()
            graph.wait()
        lost = _DATAGRAMS - len(delays)
        calls = np.array(delays + [_LOST_AFTER_SECONDS] * lost)
        return Sample(float(calls.sum()), _DATAGRAMS, lost, None, calls)

    return Entrant(f"{size} bytes", run, setting.code)


def datagrams(settings: list[Setting], names: list[str]) -> Races:
    """From socket to socket. A "frame" is a datagram."""
    for setting in settings:
        title = f"A lone datagram's delay beyond its time on the air, {setting.code.name}"
        yield title, [_entrant(setting, size) for size in (64, 1500)], "frame"
