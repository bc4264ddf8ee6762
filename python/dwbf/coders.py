# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr-fec variables."""

import functools
import importlib
import logging
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _native, codes
from .algorithms import (
    DEFAULT_ALGORITHM,
    UNNAMED,
    algorithms,
    native_name,
    options_of,
    plain_options,
    plain_value,
)
from .results import Result, soft_frames
from .tracing import History, Trace


def core_decoder(code: codes.Code, algorithm: str, options: dict[str, Any]) -> Any:
    """A decoder for the blocks that know their code, and so need no variable."""
    return _native.BatchDecoder(code, native_name(algorithm), plain_options(options))


def advice_on_default(name: str) -> str:
    """For the standards' codes on which the decoder that is not named stays M2-DWBF-B."""
    if not re.fullmatch(r"ccsds-(tc-)?\d+-\d+|ft8-174-91", name):
        return ""
    return (
        f"on {name} the decoder is {DEFAULT_ALGORITHM} unless one is named; 'auto' makes fewer "
        "errors and is faster"
    )


@functools.cache
def _log_once(text: str) -> None:
    logging.getLogger("gnuradio.dwbf").warning(text)


class encoder(_native.Encoder):
    """An encoder, as a variable for gr-fec's blocks.

    code: a Code, or anything that dwbf.code takes
    """

    def __init__(self, code: Any) -> None:
        self.code = codes.code(code)
        super().__init__(self.code)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.code,)

    def encode(self, bits: Any) -> np.ndarray:
        """Turns `bits` of the shape (frames, k), or one frame, into codewords of (frames, n)."""
        return self.code.encode(bits)


class decoder(_native.Decoder):
    """A decoder, for arrays and as a variable for gr-fec's blocks and ours.

    code: a Code, or anything that dwbf.code takes
    algorithm: one of dwbf.algorithms(). If none is named, it is M2-DWBF-B on the codes that suit
        it, and "auto" on others.
    options: any of dwbf.options() that the algorithm has. One that is left out, or None, gets its
        default for this code.
    """

    def __init__(self, code: Any, algorithm: str = UNNAMED, **options: Any) -> None:
        self.code = codes.code(code)
        super().__init__(self.code, native_name(algorithm), plain_options(options))
        name, given = self._given()
        advice = advice_on_default(self.code.name) if name == _native.unnamed_algorithm else ""
        if advice and given.keys() <= set(algorithms()["auto"].options):
            _log_once(advice)

    def __repr__(self) -> str:
        return f"<dwbf.decoder {self.algorithm} on {self.code.name}: {self.engine}>"

    def __reduce__(self) -> tuple[Any, ...]:
        algorithm, given = self._given()
        return functools.partial(type(self), **given), (self.code, algorithm)

    @property
    def algorithm(self) -> str:
        """The name of the algorithm that runs, also where "auto" has chosen it."""
        return self._settings().algorithm

    @property
    def options(self) -> dict[str, Any]:
        """The value of every option, defaults included.

        With no algorithm named, an option that would select M2-DWBF-B reads as its value there.
        """
        return options_of(self.code, *self._given())

    @property
    def engine(self) -> str:
        """The arithmetic, the instruction set and the kernels in use."""
        return self._engine()

    def set(self, option: str, value: Any) -> None:
        """Gives one `option` a new `value`, also while a flowgraph runs.

        A refused value changes nothing. With no algorithm named, an option that only M2-DWBF-B has
        selects it, with a warning.
        """
        self._set(option, plain_value(option, value))

    def decode(self, soft: Any, soft_output: bool = False) -> Result:
        """Decodes a batch, or one frame. Other Python threads run meanwhile.

        soft: values of the shape (frames, n) or (n,), positive for 1, at any scale
        soft_output: also give each bit's final belief, as the result's `soft`
        """
        result: Result | None = self._decode_and_review(soft, bool(soft_output), False)
        if result is not None:
            return result
        frames, single = soft_frames(soft, self.code.n)
        from_bytes = getattr(soft, "dtype", None) == np.int8
        return self._decode_and_review(
            frames[0] if single else frames, bool(soft_output), from_bytes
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
        return Trace.from_rows(result, rows, self.code, self._traced_settings())

    def history(self, soft: Any) -> History:
        """What a bit-flipping decoder did in each iteration of one frame, without second tries.

        The History has the arrays `words`, `syndromes`, `energies`, `weights` and `flips`, with a
        row for each iteration. The NumPy reference records it, and gives the same bits as C++.

        soft: the frame's n values
        """
        settings = self._traced_settings()
        # The reference is built on this module, so it is loaded only here.
        reference = importlib.import_module("..reference", __name__)
        return reference.decoder(self.code, settings.algorithm, **settings.values).history(soft)
