# SPDX-License-Identifier: GPL-3.0-or-later
"""CCSDS telemetry frames: a marker and a randomised LDPC codeword (CCSDS 131.0-B, 8 to 10)."""

import re
from typing import Any

import numpy as np

from . import _native, codes
from .blocks.pdus import PduBlock
from .coders import core_decoder

__all__ = ["deframer", "framer"]

_C2 = "ccsds-8160-7136"
_CRC = _native.Crc(16, 0x1021, 0xFFFF)
# Each sequence's first bits, and how far back the bits lie that sum to the next.
_RANDOMISERS: dict[Any, tuple[str, list[int]]] = {
    True: ("11111111", [1, 3, 5, 8]),
    "long": ("00011100011100011", [3, 17]),
    False: ("0", []),
}


def _checked(code: Any, randomiser: Any, crc: Any) -> codes.Code:
    code = codes.code(code)
    if not re.fullmatch(rf"ar4ja-\d+-\d+|{_C2}", code.name):
        raise ValueError(f"the code must be {_C2} or an ar4ja-N-K, not {code.name}")
    if randomiser not in list(_RANDOMISERS):
        raise ValueError(
            "randomiser must be True for the sequence of 255 bits, 'long' for that of 131,071, or "
            f"False, not {randomiser!r}"
        )
    if crc not in (False, True):
        raise ValueError(f"crc must be True or False, not {crc!r}")
    return code


def _marker(code: codes.Code) -> np.ndarray:
    digits = "1ACFFC1D" if code.name == _C2 else "034776C7272895B0"
    return np.unpackbits(np.frombuffer(bytes.fromhex(digits), np.uint8))


def _sequence(randomiser: Any, length: int) -> list[int]:
    first, delays = _RANDOMISERS[randomiser]
    return _native.scrambling_sequence(list(map(int, first)), delays, length)


class deframer(_native.CcsdsDeframer):
    """Soft values in, of any start, scale and phase; the port "out" gives each good frame's bytes.

    code: "ccsds-8160-7136", or an AR4JA code's name
    modulation: "bpsk" takes floats, and "qpsk" complex symbols on the diagonals
    randomiser: True for the sequence of 255 bits, "long" for that of 131,071, or False
    crc: frames end in a CRC-16, which must hold, and which stays in the PDU
    algorithm, options: as for dwbf.decoder
    """

    def __init__(
        self,
        code: Any,
        modulation: str = "bpsk",
        randomiser: bool | str = True,
        crc: bool = False,
        algorithm: str = "auto",
        **options: Any,
    ) -> None:
        code = _checked(code, randomiser, crc)
        if modulation not in ("bpsk", "qpsk"):
            raise ValueError(f"modulation must be 'bpsk' or 'qpsk', not {modulation!r}")
        if options.get("invert"):
            raise ValueError("the marker tells the sign, so invert is not used")
        own_first = sorted(_RANDOMISERS, key=lambda choice: choice != randomiser)
        super().__init__(
            core_decoder(code, algorithm, options),
            _marker(code).tolist(),
            modulation == "qpsk",
            _CRC if crc else None,
            [(f"randomiser={choice!r}", _sequence(choice, code.n)) for choice in own_first],
        )


class framer(PduBlock):
    """PDUs of K / 8 bytes in; PDUs of the marker and the codeword out, one bit a byte.

    crc: appends the CRC-16 to K / 8 - 2 bytes. A whole frame must end in it, or in two zeros.
    """

    def __init__(self, code: Any, randomiser: bool | str = True, crc: bool = False) -> None:
        self._code = _checked(code, randomiser, crc)
        super().__init__("dwbf_ccsds_framer", "frames")
        self._sequence = np.array(_sequence(randomiser, self._code.n), np.uint8)
        self._crc = crc

    def handle(self, metadata: Any, values: np.ndarray) -> None:
        size = self._code.k // 8
        if values.dtype != np.uint8 or len(values) not in (size, size - 2 * self._crc):
            raise ValueError(f"the PDU must hold {size - 2 * self._crc} bytes")
        if self._crc:
            if values[size - 2 :].any() and _CRC(values):
                raise ValueError(f"the frame ends in a wrong CRC; give only its {size - 2} bytes")
            data = values[: size - 2]
            values = np.append(data, np.array(divmod(_CRC(data), 256), np.uint8))
        codeword = self._code.encode(np.unpackbits(values)) ^ self._sequence
        self.totals["frames"] += 1
        self.send("out", metadata, np.append(_marker(self._code), codeword))
