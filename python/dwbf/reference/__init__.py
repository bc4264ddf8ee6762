# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoders in NumPy, to read beside the paper and to derive your own from.

They give the bits that C++ gives. Start with flipping.py. Sums run in a fixed order, because floats
round.
"""

from .block import decoder_block
from .decoder import decoder
from .functions import (
    Dwbf,
    DwbfA,
    DwbfB,
    DwbfF,
    Function,
    Gallager,
    Gdbf,
    Imwbf,
    Ngdbf,
    Rrwbf,
    StaticWeights,
)
from .plugins import load_plugin, register
from .rules import M1, M2, AdaptiveThreshold, FlipSignals, Rule, Single

__all__ = [
    "M1",
    "M2",
    "AdaptiveThreshold",
    "Dwbf",
    "DwbfA",
    "DwbfB",
    "DwbfF",
    "FlipSignals",
    "Function",
    "Gallager",
    "Gdbf",
    "Imwbf",
    "Ngdbf",
    "Rrwbf",
    "Rule",
    "Single",
    "StaticWeights",
    "decoder",
    "decoder_block",
    "load_plugin",
    "register",
]
