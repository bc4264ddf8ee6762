# SPDX-License-Identifier: GPL-3.0-or-later
"""5G NR's transport blocks and their retransmissions (3GPP TS 38.212, 5.1 to 5.5 and 7.2)."""

from .harq import pdu_decoder, pdu_encoder
from .transport_block import TransportBlock

__all__ = ["TransportBlock", "pdu_decoder", "pdu_encoder"]
