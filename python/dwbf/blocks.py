# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that do what a gr-fec variable cannot: batch, tag and reject."""

from typing import Any

from . import _native, coders, codes


def checked_decoder(dec: Any) -> coders.decoder:
    if not isinstance(dec, coders.decoder):
        hint = "; set its Parallelism to 0" if isinstance(dec, list) else ""
        raise ValueError(f"expected one dwbf.decoder, not {dec!r:.80}{hint}")
    return dec


class stream_decoder(_native.StreamDecoder):
    """Soft values in, information bits out, as many frames at a time as are waiting.

    input_type: "float", or "int8" for signed bytes
    packed: eight bits a byte, highest first
    drop_failed: leave out frames that do not converge
    frame_tag: the key of tags that mark a frame's first value
    stats_period: the least time between messages on "stats", in seconds
    """

    def __init__(
        self,
        dec: coders.decoder,
        input_type: str = "float",
        packed: bool = False,
        drop_failed: bool = False,
        frame_tag: str = "",
        stats_period: float = 1.0,
    ) -> None:
        if input_type not in ("float", "int8"):
            raise ValueError(f"input_type must be 'float' or 'int8', not {input_type!r}")
        super().__init__(
            checked_decoder(dec),
            input_type == "int8",
            packed,
            drop_failed,
            frame_tag or "",
            stats_period,
        )


class pdu_encoder(_native.PduEncoder):
    """PDUs of any number of bytes to code bits, one per byte.

    raw: add neither length nor padding; the bytes must fill whole codewords
    """

    def __init__(self, code: Any, raw: bool = False) -> None:
        super().__init__(codes.code(code), raw)


class pdu_decoder(_native.PduDecoder):
    """PDUs of float32 soft values back to bytes. Those that fail go to the port "fail".

    raw: expect neither length nor padding, and give all information bits
    """

    def __init__(self, dec: coders.decoder, raw: bool = False, stats_period: float = 1.0) -> None:
        super().__init__(checked_decoder(dec), raw, stats_period)
