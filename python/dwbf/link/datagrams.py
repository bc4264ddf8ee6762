# SPDX-License-Identifier: GPL-3.0-or-later
"""UDP at both ends of the packet link."""

import contextlib
import socket
import struct
import sys
import threading
from collections.abc import Callable
from typing import Any

# Linux gives nine numbers about a socket, and the last counts what its queue has dropped.
_SO_MEMINFO = 55
_MEMINFO = struct.Struct("9I")
_SOCKET_QUEUE_BYTES = 1 << 20
_LONGEST_SEND_SECONDS = 0.5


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


class DatagramListener:
    """Calls `deliver` with each datagram that arrives at the address, from its own thread."""

    def __init__(self, address: str, deliver: Callable[[bytes], None]) -> None:
        self._socket, place = _open(address)
        try:
            self._socket.bind(place)
        except OSError as error:
            self._socket.close()
            raise ValueError(f"cannot listen at {address!r}: {error.strerror}") from None
        self._socket.settimeout(0.1)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _SOCKET_QUEUE_BYTES)
        self._deliver = deliver
        self._read = 0
        self._is_stopping = False
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    @property
    def arrived(self) -> int:
        """Those that the socket had no room for included."""
        if sys.platform != "linux":
            return self._read
        facts = self._socket.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _MEMINFO.size)
        return self._read + _MEMINFO.unpack(facts)[-1]

    def stop(self) -> None:
        """Counts what still waits in the socket, and does not deliver it."""
        self._is_stopping = True
        self._thread.join()
        self._socket.setblocking(False)
        with contextlib.suppress(BlockingIOError):
            for _ in range(_SOCKET_QUEUE_BYTES):  # A flood may never leave it empty.
                self._socket.recv(1)
                self._read += 1

    def close(self) -> None:
        self.stop()
        self._socket.close()

    def _listen(self) -> None:
        while not self._is_stopping:
            with contextlib.suppress(TimeoutError):
                self._deliver(self._socket.recv(1 << 16))
                self._read += 1


class DatagramSender:
    """What the socket does not take is counted."""

    def __init__(self, address: str) -> None:
        self._socket, self._place = _open(address)
        self._socket.settimeout(_LONGEST_SEND_SECONDS)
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
