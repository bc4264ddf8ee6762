# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr-fec variables."""

import functools
import importlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _native, codes
from .algorithms import PAPERS_BEST, algorithms, native_name, plain_options, plain_value
from .results import Result, soft_frames
from .tracing import History, Trace


def _as_pickled(code: codes.Code, algorithm: str, options: dict[str, Any]) -> str:
    """The pickles of release 1 say "default" for a decoder that they leave unnamed."""
    if algorithm != "default" or not code._is_of_release_1:
        return algorithm
    suits_auto = options.keys() <= set(algorithms()["auto"].options)
    is_auto = suits_auto and _native.reason_for_rescue(code) and options.get("kernel") != "frame"
    return "auto" if is_auto else PAPERS_BEST


class encoder(_native.Encoder):
    """An encoder, as a variable for gr-fec's blocks.

    code: a Code, or anything that dwbf.code takes
    """

    def __init__(self, code: Any) -> None:
        self.code = codes.with_positions(code)
        super().__init__(self.code)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.code,)

    def encode(self, bits: Any) -> np.ndarray:
        """Turns `bits` of the shape (frames, k), or one frame, into codewords of (frames, n)."""
        return self.code.encode(bits)


class decoder(_native.Decoder):
    """A decoder, for arrays and as a variable for gr-fec's blocks and ours.

    code: a Code, or anything that dwbf.code takes
    algorithm: one of dwbf.algorithms(). "auto" suits any code.
    options: any of dwbf.options() that the algorithm has. One that is left out, or None, gets its
        default for this code.
    """

    def __init__(self, code: Any, algorithm: str = "auto", **options: Any) -> None:
        self.code = codes.with_positions(code)
        algorithm = _as_pickled(self.code, algorithm, options)
        super().__init__(self.code, native_name(algorithm), plain_options(options))
        self._review = _native.InputReview()

    def __repr__(self) -> str:
        if "_review" not in vars(self):  # A debugger may show one whose making has failed.
            return "<dwbf.decoder>"
        return f"<dwbf.decoder {self.algorithm} on {self.code.name}: {self.engine}>"

    def __str__(self) -> str:
        return f"{self.algorithm} on {self.code.name}"

    def __reduce__(self) -> tuple[Any, ...]:
        algorithm, given = self._given()
        return functools.partial(type(self), **given), (self.code, algorithm)

    @property
    def algorithm(self) -> str:
        """The name of the algorithm that runs, also where "auto" has chosen it."""
        return self._settings().algorithm

    @property
    def options(self) -> dict[str, Any]:
        """The value of every option, defaults included."""
        return self._settings().values

    @property
    def engine(self) -> str:
        """The arithmetic, the instruction set and the kernels in use."""
        return self._engine()

    def set(self, option: str, value: Any) -> None:
        """Gives one `option` a new `value`, also while a flowgraph runs.

        A refused value changes nothing.
        """
        self._set(option, plain_value(option, value))

    def decode(self, soft: Any, soft_output: bool = False) -> Result:
        """Decodes a batch, or one frame. Other Python threads run meanwhile.

        soft: values of the shape (frames, n) or (n,), positive for 1, at any scale
        soft_output: also give each bit's final belief, as the result's `soft`
        """
        result: Result | None = self._decode_and_review(
            self._review, soft, bool(soft_output), False
        )
        if result is not None:
            return result
        frames, single = soft_frames(soft, self.code.n)
        from_bytes = getattr(soft, "dtype", None) == np.int8
        return self._decode_and_review(
            self._review, frames[0] if single else frames, bool(soft_output), from_bytes
        )

    def trace(self, soft: Any, sent: Any = None, bins: Sequence[float] = ()) -> Trace:
        """Counts what a bit-flipping decoder does in each iteration, summed over many frames.

        The Trace has the arrays `frames`, `unsatisfied`, `visited`, `flipped`, `fallbacks` and
        `loops`, with an entry for each iteration. Its operations() are those of the paper's
        Table V.

        soft: as for decode()
        sent, bins: the codewords that were sent, and the edges of histogram bins. With them,
            `right` and `wrong` are histograms of the energies of right and of wrong decisions.
        """
        frames, _ = soft_frames(soft, self.code.n)
        sent = Trace.checked_words(sent, bins, self.code.n)
        result, rows = self._decode_traced(frames, sent, list(bins))
        return Trace.from_rows(result, rows, self.code, self._settings())

    def history(self, soft: Any) -> History:
        """What a bit-flipping decoder did in each iteration of one frame, without second tries.

        The History has the arrays `words`, `syndromes`, `energies`, `weights` and `flips`, with a
        row for each iteration. The NumPy reference records it, and gives the same bits as C++.

        soft: the frame's n values
        """
        settings = self._settings()
        # The reference is built on this module, so it is loaded only here.
        reference = importlib.import_module("..reference", __name__)
        return reference.decoder(self.code, settings.algorithm, **settings.values).history(soft)
