# SPDX-License-Identifier: GPL-3.0-or-later
"""DVB-S2 from symbols to the transport stream (ETSI EN 302 307-1, section 5)."""

from .deframing import deframer
from .modcods import MODCODS, Modcod, find_modcod

__all__ = ["MODCODS", "Modcod", "deframer", "find_modcod"]
