# SPDX-License-Identifier: GPL-3.0-or-later
"""CCSDS telemetry: a marker and randomised LDPC codewords (CCSDS 131.0-B, sections 8 to 10)."""

import re
from numbers import Integral, Real
from typing import Any

import numpy as np

from . import _native, codes
from .algorithms import native_name, plain_options
from .blocks.pdus import PduBlock

__all__ = ["deframer", "framer", "receiver"]

MODULATIONS = tuple(_native.CcsdsModulation.__members__)
USUAL_SEARCH = 0.41
RANDOMISERS: dict[str, bool | str] = {"short": True, "long": "long", "none": False}
"""The argument for each of the command line's words"""
_CRC = _native.CcsdsFormat.check()


def _marker_bytes(name: str, given: Any) -> list[int]:
    if isinstance(given, Integral) and 1 << 24 <= int(given) < 1 << 64:
        given = int(given).to_bytes(4 if given < 1 << 32 else 8, "big")
    elif isinstance(given, str) and re.fullmatch(r"(0x)?( ?[0-9a-f]{2})+", given, re.IGNORECASE):
        given = bytes.fromhex(given.lower().removeprefix("0x"))
    elif (
        isinstance(given, list | tuple | np.ndarray)
        and set(np.ravel(given)) == {0, 1}
        and len(given) % 8 == 0
    ):
        given = np.packbits(np.array(given, np.uint8)).tobytes()
    if not isinstance(given, bytes | bytearray) or not 2 <= len(given) <= 8:
        raise ValueError(
            f"{name} must be 2 to 8 bytes, or their hex digits as in '49E0DCC7', not {given!r:.60}"
        )
    return list(given)


def format_of(
    code: Any,
    randomiser: Any = True,
    crc: Any = False,
    marker: Any = None,
    codewords: Any = 1,
    frame_length: Any = None,
    frame_marker: Any = "1ACFFC1D",
    modulation: str = "bpsk",
    algorithm: str = "auto",
    options: dict[str, Any] | None = None,
) -> Any:
    """What both ends agree on. This checks the types, and lib/framing/ccsds/format.cc the rest."""
    if modulation not in MODULATIONS:
        raise ValueError(f"modulation must be 'bpsk', 'qpsk' or 'oqpsk', not {modulation!r}")
    word = next((word for word, choice in RANDOMISERS.items() if choice == randomiser), None)
    if word is None:
        raise ValueError(
            "randomiser must be True for the sequence of 255 bits, 'long' for that of 131,071, "
            f"or False, not {randomiser!r}"
        )
    if crc not in (False, True):
        raise ValueError(f"crc must be True or False, not {crc!r}")
    sizes = {"codewords": codewords, "frame_length": 1 if frame_length is None else frame_length}
    for name, size in sizes.items():
        if not (isinstance(size, Integral) and 0 < int(size) < 2**32):
            raise ValueError(f"{name} must be a whole number above 0, not {size!r}")
    how = _native.CcsdsOptions()
    how.modulation = _native.CcsdsModulation.__members__[modulation]
    how.randomiser = _native.CcsdsRandomiser.__members__[word]
    how.crc, how.codewords, how.frame_length = bool(crc), codewords, frame_length or 0
    how.marker = [] if marker is None else _marker_bytes("marker", marker)
    how.frame_marker = _marker_bytes("frame_marker", frame_marker)
    how.algorithm, how.decoder_options = native_name(algorithm), plain_options(options or {})
    return _native.CcsdsFormat(codes.with_positions(code), how)


class deframer(_native.CcsdsDeframer):
    """Soft values in, of any start, scale and phase. The port "out" gives each good frame's bytes.

    The same bytes also leave on an optional stream output.

    code: "ccsds-8160-7136", or an AR4JA code's name; with a `marker`, any code
    modulation: "bpsk" takes floats. "qpsk" and "oqpsk" take complex symbols on the diagonals.
    randomiser: True for the sequence of 255 bits, "long" for that of 131,071, or False
    crc: frames end in a CRC-16, which must hold, and which stays in the PDU
    algorithm, options: as for dwbf.decoder
    marker: 2 to 8 bytes or their hex digits, such as "49E0DCC7"; None takes the standard's
    codewords: how many follow each marker, from 1 to 8
    frame_length: None if each codeword holds one frame. Otherwise the codewords carry a stream of
        transfer frames of so many bytes, each after a marker of its own, which is not counted.
    frame_marker: that marker
    """

    def __init__(
        self,
        code: Any,
        modulation: str = "bpsk",
        randomiser: bool | str = True,
        crc: bool = False,
        algorithm: str = "auto",
        *,
        marker: str | bytes | int | None = None,
        codewords: int = 1,
        frame_length: int | None = None,
        frame_marker: str | bytes | int = "1ACFFC1D",
        **options: Any,
    ) -> None:
        layout = marker, codewords, frame_length, frame_marker
        super().__init__(format_of(code, randomiser, crc, *layout, modulation, algorithm, options))


class receiver(_native.CcsdsReceiver):
    """Complex samples in. It finds the carrier and the timing, and gives frames as `deframer` does.

    samples_per_symbol: the sample rate over the symbol rate; any number from 2
    modulation: "bpsk", "qpsk", or "oqpsk", in which Q is half a symbol late
    rolloff: of the sender's root-raised-cosine pulse, from 0.1 to 1
    centre: where the carrier is in the samples, as a share of the symbol rate
    search: how far from there it is sought, in symbol rates. It is then followed as it drifts.
    code, randomiser, crc, algorithm, marker, codewords, frame_length, frame_marker, options: as for
        `deframer`. A marker of your own needs 4 bytes or more.
    """

    def __init__(
        self,
        code: Any,
        samples_per_symbol: float,
        modulation: str = "bpsk",
        rolloff: float = 0.35,
        randomiser: bool | str = True,
        crc: bool = False,
        algorithm: str = "auto",
        *,
        marker: str | bytes | int | None = None,
        codewords: int = 1,
        frame_length: int | None = None,
        frame_marker: str | bytes | int = "1ACFFC1D",
        centre: float = 0.0,
        search: float = USUAL_SEARCH,
        **options: Any,
    ) -> None:
        signal = {
            "samples_per_symbol": samples_per_symbol,
            "rolloff": rolloff,
            "centre": centre,
            "search": search,
        }
        for name, value in signal.items():
            if not isinstance(value, Real):
                raise ValueError(f"{name} must be a number, not {value!r}")
        layout = marker, codewords, frame_length, frame_marker
        form = format_of(code, randomiser, crc, *layout, modulation, algorithm, options)
        super().__init__(form, *signal.values())


class Codeblocks:
    """From frames to the bits of whole codeblocks, each after its marker."""

    def __init__(self, code: Any, *settings: Any, **named: Any) -> None:
        self._code = codes.code(code)
        self._form = form = format_of(self._code, *settings, **named)
        self._sequence = form.sequence
        self._block_bytes = form.codewords * self._code.k // 8
        self._size = form.frame_length or self._code.k // 8
        self.data_bytes = self._size - 2 * form.crc
        """Of a frame, without the CRC that is appended"""
        self.held = b""

    def add(self, values: np.ndarray) -> np.ndarray:
        """Takes one frame, and gives a row for each codeblock that is then full."""
        if values.dtype != np.uint8 or len(values) not in (self._size, self.data_bytes):
            raise ValueError(f"the PDU must hold {self.data_bytes} bytes")
        data = values[: self.data_bytes]
        if values[self.data_bytes :].any() and _CRC(values):
            raise ValueError(
                f"the frame ends in a wrong CRC; give only its {self.data_bytes} bytes"
            )
        check = _CRC(data).to_bytes(2, "big") if self._form.crc else b""
        marker = bytes(self._form.frame_marker) if self._form.frame_length else b""
        self.held += marker + data.tobytes() + check
        return self._take_full_blocks()

    def adds_frames_to(self, frames: int) -> bool:
        """Whether, after so many frames, a deframer takes the zeros of flush() for more."""
        form = self._form
        return bool(frames % form.codewords and not form.frame_length and not form.crc)

    def flush(self) -> np.ndarray:
        """Fills the last codeblock up with zeros."""
        self.held += bytes(-len(self.held) % self._block_bytes)
        return self._take_full_blocks()

    def _take_full_blocks(self) -> np.ndarray:
        code, count = self._code, len(self.held) // self._block_bytes
        full = np.frombuffer(self.held, np.uint8, count * self._block_bytes)
        self.held = self.held[len(full) :]
        words = code.encode(np.unpackbits(full).reshape(-1, code.k))
        blocks = words.reshape(count, len(self._sequence)) ^ self._sequence
        return np.hstack([np.tile(self._form.marker_bits, (count, 1)), blocks])


class framer(PduBlock):
    """A PDU of each frame's bytes in; a PDU of each marker and its codewords out, one bit a byte.

    Where a codeblock holds several frames or parts of them, it leaves when it is full. An empty PDU
    sends it at once, filled up with zeros. The bits are the same for every modulation.

    crc: appends the CRC-16 to two bytes fewer. A whole frame must end in it, or in two zeros.
    code, randomiser, marker, codewords, frame_length, frame_marker: as for `deframer`
    """

    def __init__(
        self,
        code: Any,
        randomiser: bool | str = True,
        crc: bool = False,
        *,
        marker: str | bytes | int | None = None,
        codewords: int = 1,
        frame_length: int | None = None,
        frame_marker: str | bytes | int = "1ACFFC1D",
    ) -> None:
        self._blocks = Codeblocks(
            code, randomiser, crc, marker, codewords, frame_length, frame_marker
        )
        self._unsent = 0
        """The frames that are not yet sent whole"""
        super().__init__("dwbf_ccsds_framer", "frames")

    def stop(self) -> bool:
        self.totals.add("dropped", self._unsent)
        self._blocks.held, self._unsent = b"", 0
        return True

    def handle(self, metadata: Any, values: np.ndarray) -> None:
        flushes = len(values) == 0 and len(self._blocks.held) > 0
        rows = self._blocks.flush() if flushes else self._blocks.add(values)
        self.totals.add("frames", not flushes)
        self._unsent = bool(self._blocks.held) + (0 if len(rows) else self._unsent)
        for row in rows:
            self.send("out", metadata, row)
