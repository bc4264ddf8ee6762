# SPDX-License-Identifier: GPL-3.0-or-later
"""The bases of Python blocks, where release 1.2 had them."""

from .hierarchies import Hierarchy
from .pdus import PduBlock, entry, with_entries
from .streams import WORK_DONE, Block, Buffered

__all__ = ["WORK_DONE", "Block", "Buffered", "Hierarchy", "PduBlock", "entry", "with_entries"]
