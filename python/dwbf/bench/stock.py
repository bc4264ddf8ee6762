# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's own LDPC coders, made the same way on every release."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gnuradio import fec, gr

from ..codes import Code
from ..codes.writing import write_matrix

MATRIX_FOLDER = Path(gr.prefix()) / "share" / "gnuradio" / "fec" / "ldpc"
# They hold H densely, several times over.
_MOST_ENTRIES = 10_000_000


def can_take(code: Code) -> bool:
    return code.punctured == 0 and code.n * code.m <= _MOST_ENTRIES


def _from_file(code: Code, make: Callable[[str], Any]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "h.alist")
        write_matrix(code.matrix(), path)
        return make(path)


def ldpc_encoder(code: Code) -> Any:
    return _from_file(code, fec.ldpc_encoder_make)


def ldpc_decoder(code: Code, iterations: int) -> Any:
    takes_sigma = "sigma" in fec.ldpc_decoder.make.__doc__.partition("\n")[0]  # Before 3.10.8.
    sigma = [0.5] if takes_sigma else []
    return _from_file(code, lambda path: fec.ldpc_decoder.make(path, *sigma, iterations))
