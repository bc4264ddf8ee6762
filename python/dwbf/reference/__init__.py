# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoders in NumPy, to read beside the paper. They give the bits that C++ gives.

Start with flipping.py. Sums run in a fixed order, because floats round.
"""

from .block import decoder_block
from .decoder import decoder

__all__ = ["decoder", "decoder_block"]
