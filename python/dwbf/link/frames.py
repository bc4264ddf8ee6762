# SPDX-License-Identifier: GPL-3.0-or-later
"""The frame on the air: from bytes to symbols, and from decoded bits back to bytes."""

import math
import struct
import zlib
from typing import Any, NamedTuple

import numpy as np
from gnuradio import digital

from .. import codes

MODULATIONS = {"bpsk": 1, "qpsk": 2}

# As in TCP, the sequence number counts bytes. Then come the payload's length and the end flag.
_HEADER = struct.Struct(">IH")
_CRC = struct.Struct(">I")
_END_FLAG = 1 << 15
_LEAST_PAYLOAD = 16
# The attached sync markers of CCSDS 131.0-B, by length.
_SYNC_WORDS = {32: 0x1ACFFC1D, 64: 0x034776C7272895B0}
_PILOT_SPACING = 16
_FILTER_SYMBOLS = 24
_SEARCHED_SYMBOLS = 512


class Packet(NamedTuple):
    offset: int
    """Of the payload's first byte in the stream"""
    payload: bytes = b""
    end: bool = False
    """The stream has `offset` bytes in all"""


def _scrambling_bits(count: int) -> np.ndarray:
    register = digital.lfsr(0x3, 0x4A80, 14)  # x^15 + x^14 + 1
    return np.array([register.next_bit() for _ in range(count)], np.uint8)


class FrameFormat:
    """A sync word, then the scrambled bits of one codeword, or of several short ones.

    crc_start: differs between streams and packets, so that neither is taken for the other
    """

    def __init__(self, code: Any, modulation: str, crc_start: int = 0) -> None:
        self._crc_start = crc_start
        if str(modulation).lower() not in MODULATIONS:
            raise ValueError(f"modulation must be 'bpsk' or 'qpsk', not {modulation!r}")
        self.code = codes.with_any_positions(code)
        self.bits_per_symbol = MODULATIONS[modulation.lower()]
        overhead = _HEADER.size + _CRC.size
        self.codewords = -(-8 * (overhead + _LEAST_PAYLOAD) // self.code.k)
        self.information_bits = self.codewords * self.code.k
        self.code_bits = self.codewords * self.code.n
        self.capacity = min(self.information_bits // 8 - overhead, _END_FLAG - 1)
        """Payload bytes per frame"""

        # QPSK at a low rate works where its own symbols say too little about the phase.
        strong = self.bits_per_symbol == 2 and self.code.rate >= 2 / 3
        length = 32 if strong else 64
        self.sync = np.array(
            [2 * (_SYNC_WORDS[length] >> i & 1) - 1 for i in range(length)][::-1], np.float32
        )
        data = np.arange(-(-self.code_bits // self.bits_per_symbol))
        with_pilots = self.bits_per_symbol == 2 and not strong
        self.data_places = length + data + with_pilots * (data // (_PILOT_SPACING - 1))
        self.symbols = int(self.data_places[-1]) + 1
        self._scrambler = _scrambling_bits(self.code_bits + self.symbols)
        self.known = 2 * self._scrambler[self.code_bits :].astype(np.float32) - 1
        """The sync word and the pilots, with 0 where data go"""
        self.known[:length] = self.sync
        self.known[self.data_places] = 0
        self._scrambler = self._scrambler[: self.code_bits]

    def modulate(self, packets: list[Packet]) -> np.ndarray:
        """(packets, symbols), of unit energy."""
        size = self.capacity + _HEADER.size
        blocks = []
        for offset, payload, end in packets:
            block = (_HEADER.pack(offset % 2**32, len(payload) | end * _END_FLAG) + payload).ljust(
                size, b"\0"
            )
            blocks.append(
                np.frombuffer(block + _CRC.pack(zlib.crc32(block, self._crc_start)), np.uint8)
            )
        bits = self.encode(np.unpackbits(np.array(blocks), axis=1, count=self.information_bits))
        levels = 2 * (bits ^ self._scrambler).astype(np.float32) - 1
        if self.bits_per_symbol == 2:
            padded = np.pad(levels, ((0, 0), (0, self.code_bits % 2)), constant_values=1)
            levels = padded.view(np.complex64) * 0.5**0.5
        frames = np.tile(self.known.astype(np.complex64), (len(packets), 1))
        frames[:, self.data_places] = levels
        return frames

    def after_sync(self, packets: list[Packet]) -> np.ndarray:
        """The symbols that follow a sync word. They end with one, which the receiver waits for."""
        return np.roll(self.modulate(packets), -len(self.sync), 1).ravel()

    def silence(self, sent: int, samples_per_symbol: int) -> np.ndarray:
        """Ends a burst of `sent` symbols, so that a receiver needs no later samples to deliver it.

        It empties the filters, allows for the clock's drift, and fills a block of the sync search.
        """
        search = 2 ** math.ceil(math.log2(_SEARCHED_SYMBOLS * samples_per_symbol))
        missing = max(search // samples_per_symbol - sent, 0)
        return np.zeros(_FILTER_SYMBOLS + self.symbols // 1500 + missing, np.complex64)

    def encode(self, bits: np.ndarray) -> np.ndarray:
        return self.code.encode(bits.reshape(-1, self.code.k)).reshape(-1, self.code_bits)

    def scrambling_signs(self) -> np.ndarray:
        """For each code bit, -1 where the scrambler inverts it."""
        return np.where(self._scrambler, -1.0, 1.0)

    def parse(self, bits: np.ndarray) -> Packet | None:
        """From one frame's information bits. None if its CRC fails."""
        size = self.capacity + _HEADER.size
        block = np.packbits(bits).tobytes()
        offset, word = _HEADER.unpack_from(block)
        length = word & ~_END_FLAG
        crc = zlib.crc32(block[:size], self._crc_start)
        if _CRC.unpack_from(block, size)[0] != crc or length > self.capacity:
            return None
        return Packet(offset, block[_HEADER.size :][:length], bool(word & _END_FLAG))
