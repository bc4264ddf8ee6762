# SPDX-License-Identifier: GPL-3.0-or-later
"""UDP at both ends of the packet link."""

import socket
import sys
import threading
from typing import Any

import numpy as np
import pmt

from .. import _native
from ..blocks.streams import Block

# Linux then says with each datagram how many its own queue has dropped.
_SO_RXQ_OVFL = 40
_SOCKET_QUEUE_BYTES = 1 << 20


def _open(address: str) -> tuple[socket.socket, Any]:
    host, _, port = address.rpartition(":")
    if not (port.isascii() and port.isdigit() and 0 < int(port) < 65536):
        raise ValueError(f"a UDP address is a port from 1 to 65535, or HOST:PORT, not {address!r}")
    try:
        family, kind, _, _, place = min(
            socket.getaddrinfo(host.strip("[]") or "127.0.0.1", port, type=socket.SOCK_DGRAM)
        )
        return socket.socket(family, kind), place
    except (OSError, UnicodeError) as error:
        raise ValueError(f"cannot use the UDP address {address!r}: {error}") from None


class DatagramSource(Block):
    """Gives each datagram that arrives at the address as a PDU on the port "out"."""

    def __init__(self, address: str) -> None:
        self._socket, place = _open(address)
        try:
            self._socket.bind(place)
        except OSError as error:
            self._socket.close()
            raise ValueError(f"cannot listen at {address!r}: {error.strerror}") from None
        self._socket.settimeout(0.1)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _SOCKET_QUEUE_BYTES)
        if sys.platform == "linux":
            self._socket.setsockopt(socket.SOL_SOCKET, _SO_RXQ_OVFL, 1)
        super().__init__("dwbf_datagram_source", [], [])
        self.message_port_register_out(pmt.intern("out"))
        self.dropped = 0
        self._stopping = threading.Event()

    def start(self) -> bool:
        self._stopping.clear()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()
        return True

    def stop(self) -> bool:
        self._stopping.set()
        self._thread.join()
        return True

    def close(self) -> None:
        self._socket.close()

    def _listen(self) -> None:
        while not self._stopping.is_set():
            try:
                data, notes, _, _ = self._socket.recvmsg(1 << 16, socket.CMSG_SPACE(4))
            except TimeoutError:
                continue
            for _, _, count in notes:
                self.dropped = int.from_bytes(count, sys.byteorder)
            vector = _native.byte_vector(np.frombuffer(data, np.uint8))
            self.message_port_pub(pmt.intern("out"), pmt.cons(pmt.make_dict(), vector))


class DatagramSender:
    """Never waits: what the socket does not take is counted."""

    def __init__(self, address: str) -> None:
        self._socket, self._place = _open(address)
        self._socket.setblocking(False)
        self.dropped = 0
        self.error: OSError | None = None

    def send(self, data: bytes) -> None:
        try:
            self._socket.sendto(data, self._place)
        except OSError as error:
            self.dropped += 1
            self.error = error

    def close(self) -> None:
        self._socket.close()
