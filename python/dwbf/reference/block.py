# SPDX-License-Identifier: GPL-3.0-or-later
"""The reference as a block. Python cannot subclass gr-fec's generic_decoder."""

from typing import Any

import numpy as np
from gnuradio import gr

from ..algorithms import UNNAMED
from .decoder import decoder


class decoder_block(gr.basic_block):
    """Floats in, one information bit per byte out."""

    def __init__(self, code: Any, algorithm: str = UNNAMED, **options: Any) -> None:
        reference = decoder(code, algorithm, **options)
        super().__init__("dwbf_reference_decoder", [np.float32], [np.uint8])
        self.decoder = reference
        self.set_output_multiple(reference.code.k)
        self.set_relative_rate(reference.code.k, reference.code.n)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [self.decoder.code.n]

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        """One frame a call, so that the flowgraph stops promptly."""
        n, k = self.decoder.code.n, self.decoder.code.k
        output_items[0][:k] = self.decoder.decode(input_items[0][:n]).bits
        self.consume_each(n)
        return k
