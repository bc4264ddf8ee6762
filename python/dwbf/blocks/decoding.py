# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that do what a gr-fec variable cannot: batch, tag and reject."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

from .. import _native, coders, codes


def checked_decoder(dec: Any) -> coders.decoder:
    if isinstance(dec, coders.encoder | codes.Code):
        raise ValueError(
            f"{'a code' if isinstance(dec, codes.Code) else 'an encoder'} was given where a "
            "decoder is needed: a dwbf.decoder, or in GRC the ID of a Decoder Definition"
        )
    if not isinstance(dec, coders.decoder):
        hint = "; set its Parallelism to 0" if isinstance(dec, list) else ""
        raise ValueError(f"expected one dwbf.decoder, not {dec!r:.80}{hint}")
    return dec


def _by_name(dec: Any, code_tag: str) -> tuple[dict[str, coders.decoder], str]:
    """The decoders, and the key whose value chooses among them."""
    if not isinstance(dec, Mapping):
        if code_tag:
            raise ValueError("code_tag needs a dictionary of decoders, by the values of that tag")
        return {"": checked_decoder(dec)}, ""
    if not code_tag or not isinstance(code_tag, str):
        raise ValueError("a dictionary of decoders needs code_tag, the key that names the code")
    named = {
        name if isinstance(name, str) else str(int(name)): checked_decoder(one)
        for name, one in dec.items()
        if isinstance(name, str | Integral)
    }
    if len(named) < len(dec):
        raise ValueError(f"name the decoders by distinct texts or whole numbers, not {list(dec)}")
    return named, code_tag


class stream_decoder(_native.StreamDecoder):
    """Soft values in, information bits out, as many frames at a time as are waiting.

    An optional second output gives each frame's n soft decisions.

    dec: a decoder, or a dictionary of them by the values of the tag `code_tag`
    input_type: "float", or "int8" for signed bytes
    packed: eight bits a byte, highest first
    drop_failed: leave out frames that do not converge
    frame_tag: the key of tags that mark a frame's first value
    stats_period: the least time between messages on "stats", in seconds
    code_tag: the key of tags that start a frame and name its decoder, until the next such tag
    """

    def __init__(
        self,
        dec: coders.decoder | Mapping[Any, coders.decoder],
        input_type: str = "float",
        packed: bool = False,
        drop_failed: bool = False,
        frame_tag: str = "",
        stats_period: float = 1.0,
        code_tag: str = "",
    ) -> None:
        if input_type not in ("float", "int8"):
            raise ValueError(f"input_type must be 'float' or 'int8', not {input_type!r}")
        super().__init__(
            *_by_name(dec, code_tag),
            input_type == "int8",
            packed,
            drop_failed,
            frame_tag or "",
            stats_period,
        )


class pdu_encoder(_native.PduEncoder):
    """PDUs of any number of bytes to code bits, one per byte.

    code: a Code, or anything that dwbf.code takes
    raw: add no length, CRC or padding; the bytes must fill whole codewords
    crc: add a CRC-32, so that the decoder passes on no wrong payload
    """

    def __init__(self, code: Any, raw: bool = False, crc: bool = True) -> None:
        super().__init__(codes.with_positions(code), raw, crc)


class pdu_decoder(_native.PduDecoder):
    """PDUs of float32 soft values back to bytes. Those that fail go to the port "fail".

    dec: a decoder, or a dictionary of them
    stats_period: the least time between messages on "stats", in seconds
    raw: expect no length, CRC or padding, and give all information bits
    code_tag: with a dictionary of decoders, the key in the metadata that names each PDU's
    crc: expect the encoder's CRC-32
    """

    def __init__(
        self,
        dec: coders.decoder | Mapping[Any, coders.decoder],
        raw: bool = False,
        stats_period: float = 1.0,
        code_tag: str = "",
        crc: bool = True,
    ) -> None:
        super().__init__(*_by_name(dec, code_tag), raw, stats_period, crc)
