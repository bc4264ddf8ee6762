# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that serve any code. Those of one standard or of the radio link are in its package."""

from . import runtime
from .decoding import pdu_decoder, pdu_encoder, stream_decoder

__all__ = ["pdu_decoder", "pdu_encoder", "runtime", "stream_decoder"]
