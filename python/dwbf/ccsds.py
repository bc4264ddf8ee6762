# SPDX-License-Identifier: GPL-3.0-or-later
"""CCSDS telemetry: a marker and randomised LDPC codewords (CCSDS 131.0-B, sections 8 to 10)."""

import re
from numbers import Integral, Real
from typing import Any

import numpy as np

from . import _native, codes
from .blocks.pdus import PduBlock
from .coders import core_decoder
from .codes import standards

__all__ = ["deframer", "framer", "receiver"]

MODULATIONS = "bpsk", "qpsk", "oqpsk"
_C2 = "ccsds-8160-7136"
_CRC = _native.Crc(16, 0x1021, 0xFFFF)
_SHORT_MARKER = bytes.fromhex("1ACFFC1D")
_LONG_MARKER = bytes.fromhex("034776C7272895B0")
_MOST_CODEWORDS = 8
# Each sequence's first bits, and how far back the bits lie that sum to the next.
_RANDOMISERS: dict[Any, tuple[str, list[int]]] = {
    True: ("11111111", [1, 3, 5, 8]),
    "long": ("00011100011100011", [3, 17]),
    False: ("0", []),
}


def _marker(code: codes.Code, given: Any = None) -> np.ndarray:
    """One bit a byte."""
    if given is None:
        if not re.fullmatch(rf"ar4ja-\d+-\d+|{_C2}", code.name):
            raise ValueError(
                f"the code must be {_C2} or an ar4ja-N-K, not {code.name}, unless you give a marker"
            )
        given = _SHORT_MARKER if code.name == _C2 else _LONG_MARKER
    elif isinstance(given, Integral) and 1 << 24 <= int(given) < 1 << 64:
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
            f"marker must be 2 to 8 bytes, or their hex digits as in '49E0DCC7', not {given!r:.60}"
        )
    return np.unpackbits(np.frombuffer(given, np.uint8))


def _sequence(randomiser: Any, length: int) -> list[int]:
    first, delays = _RANDOMISERS[randomiser]
    return _native.scrambling_sequence(list(map(int, first)), delays, length)


def _as_setting(randomiser: bool | str) -> str:
    flag = randomiser if isinstance(randomiser, str) else "short" if randomiser else "none"
    return f"randomiser={randomiser!r} (--randomiser {flag})"


class _Format:
    """What both ends agree on."""

    def __init__(
        self, code: Any, randomiser: Any, crc: Any, marker: Any, codewords: Any, frame_length: Any
    ) -> None:
        self.code = codes.code(code)
        self.marker = _marker(self.code, marker)
        if self.code.k % 8 or self.code.n % 2:
            raise ValueError(
                f"the code's K must be whole bytes and its N even, not {self.code.k} and "
                f"{self.code.n} bits"
            )
        if randomiser not in list(_RANDOMISERS):
            raise ValueError(
                "randomiser must be True for the sequence of 255 bits, 'long' for that of 131,071, "
                f"or False, not {randomiser!r}"
            )
        if crc not in (False, True):
            raise ValueError(f"crc must be True or False, not {crc!r}")
        if not (isinstance(codewords, Integral) and 1 <= int(codewords) <= _MOST_CODEWORDS):
            raise ValueError(f"codewords must be from 1 to {_MOST_CODEWORDS}, not {codewords!r}")
        if frame_length is not None and not (
            isinstance(frame_length, Integral) and 3 <= int(frame_length) <= 65536
        ):
            raise ValueError(
                f"frame_length must be None or from 3 to 65536 bytes, not {frame_length!r}"
            )
        self.randomiser, self.crc = randomiser, bool(crc)
        self.codewords, self.frame_length = int(codewords), int(frame_length or 0)

    def for_decoding(self, modulation: str, algorithm: str, options: dict[str, Any]) -> Any:
        if modulation not in MODULATIONS:
            raise ValueError(f"modulation must be 'bpsk', 'qpsk' or 'oqpsk', not {modulation!r}")
        if options.get("invert"):
            raise ValueError("the marker tells the sign, so invert is not used")
        code, length = self.code, self.codewords * self.code.n
        own_first = sorted(_RANDOMISERS, key=lambda choice: choice != self.randomiser)
        is_ar4ja = re.fullmatch(rf"ar4ja-{code.n}-{code.k}", code.name) is not None
        return _native.CcsdsFormat(
            core_decoder(code, algorithm, options),
            self.marker.tolist(),
            modulation != "bpsk",
            _CRC if self.crc else None,
            [(_as_setting(choice), _sequence(choice, length)) for choice in own_first],
            self.codewords,
            self.frame_length,
            is_ar4ja and bool(self.randomiser),
            self._spacings(),
        )

    def _spacings(self) -> dict[int, str]:
        """By the values from one marker to the next, the settings that give them."""
        lengths = {self.code.name: self.code.n, _C2: 8160}
        lengths |= {name: entry.n for name, entry in standards.entries("ar4ja").items()}
        fits: dict[int, list[str]] = {}
        for count in range(1, _MOST_CODEWORDS + 1):
            for name, n in lengths.items():
                changes = [f"code={name!r}"] * (name != self.code.name)
                changes += [f"codewords={count}"] * (count != self.codewords)
                fits.setdefault(len(self.marker) + count * n, []).append(" with ".join(changes))
        return {spacing: ", or ".join(sorted(each, key=len)) for spacing, each in fits.items()}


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
        transfer frames of so many bytes, each after the marker 1ACFFC1D, which is not counted.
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
        **options: Any,
    ) -> None:
        form = _Format(code, randomiser, crc, marker, codewords, frame_length)
        super().__init__(form.for_decoding(modulation, algorithm, options))


class receiver(_native.CcsdsReceiver):
    """Complex samples in. It finds the carrier and the timing, and gives frames as `deframer` does.

    samples_per_symbol: the sample rate over the symbol rate; any number from 2
    modulation: "bpsk", "qpsk", or "oqpsk", in which Q is half a symbol late
    rolloff: of the sender's root-raised-cosine pulse, from 0.1 to 1
    centre: where the carrier is in the samples, as a share of the symbol rate. The signal is found
        within 0.4 of that, and is then followed as it drifts.
    code, randomiser, crc, algorithm, marker, codewords, frame_length, options: as for `deframer`.
        A marker of your own needs 4 bytes or more.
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
        centre: float = 0.0,
        **options: Any,
    ) -> None:
        for name, value in {"samples_per_symbol": samples_per_symbol, "centre": centre}.items():
            if not isinstance(value, Real):
                raise ValueError(f"{name} must be a number, not {value!r}")
        if not (isinstance(rolloff, Real) and 0.1 <= rolloff <= 1):
            raise ValueError(f"rolloff must be from 0.1 to 1, not {rolloff!r}")
        form = _Format(code, randomiser, crc, marker, codewords, frame_length)
        decoding = form.for_decoding(modulation, algorithm, options)
        super().__init__(decoding, samples_per_symbol, rolloff, centre, modulation == "oqpsk")


class Codeblocks:
    """From frames to the bits of whole codeblocks, each after its marker."""

    def __init__(self, *settings: Any, **named: Any) -> None:
        self._form = form = _Format(*settings, **named)
        self._sequence = np.array(
            _sequence(form.randomiser, form.codewords * form.code.n), np.uint8
        )
        self._block_bytes = form.codewords * form.code.k // 8
        self._size = form.frame_length or form.code.k // 8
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
        self.held += _SHORT_MARKER * bool(self._form.frame_length) + data.tobytes() + check
        return self._take_full_blocks()

    def flush(self) -> np.ndarray:
        """Fills the last codeblock up with zeros."""
        self.held += bytes(-len(self.held) % self._block_bytes)
        return self._take_full_blocks()

    def _take_full_blocks(self) -> np.ndarray:
        code, count = self._form.code, len(self.held) // self._block_bytes
        full = np.frombuffer(self.held, np.uint8, count * self._block_bytes)
        self.held = self.held[len(full) :]
        words = code.encode(np.unpackbits(full).reshape(-1, code.k))
        blocks = words.reshape(count, len(self._sequence)) ^ self._sequence
        return np.hstack([np.tile(self._form.marker, (count, 1)), blocks])


class framer(PduBlock):
    """A PDU of each frame's bytes in; a PDU of each marker and its codewords out, one bit a byte.

    Where a codeblock holds several frames or parts of them, it leaves when it is full. An empty PDU
    sends it at once, filled up with zeros. The bits are the same for every modulation.

    crc: appends the CRC-16 to two bytes fewer. A whole frame must end in it, or in two zeros.
    code, randomiser, marker, codewords, frame_length: as for `deframer`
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
    ) -> None:
        self._blocks = Codeblocks(code, randomiser, crc, marker, codewords, frame_length)
        self._unsent = 0
        """The frames that are not yet sent whole"""
        super().__init__("dwbf_ccsds_framer", "frames")

    def stop(self) -> bool:
        self.totals["dropped"] += self._unsent
        self._blocks.held, self._unsent = b"", 0
        return True

    def handle(self, metadata: Any, values: np.ndarray) -> None:
        flushes = len(values) == 0 and len(self._blocks.held) > 0
        rows = self._blocks.flush() if flushes else self._blocks.add(values)
        self.totals["frames"] += not flushes
        self._unsent = bool(self._blocks.held) + (0 if len(rows) else self._unsent)
        for row in rows:
            self.send("out", metadata, row)
