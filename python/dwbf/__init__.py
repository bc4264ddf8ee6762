# SPDX-License-Identifier: GPL-3.0-or-later
"""Dynamic weighted bit-flipping LDPC decoders for GNU Radio.

A positive soft value means bit 1.
"""

import importlib
import sys
from types import ModuleType

try:
    importlib.import_module("gnuradio.fec")
except ImportError as error:
    raise ImportError(
        f"gr-dwbf needs GNU Radio, which {sys.executable} cannot import ({error}). Use the Python "
        "that GNU Radio was built for, or a virtual environment made from it with "
        "--system-site-packages."
    ) from error

from . import _native
from .algorithms import algorithms, instruction_sets, options
from .blocks.decoding import pdu_decoder, pdu_encoder, stream_decoder
from .blocks.demapping import demap, soft_demapper
from .blocks.error_counter import error_counter
from .coders import decoder, encoder
from .codes import Code, code
from .results import Result

__version__: str = _native.version
__all__ = [
    "Code",
    "Result",
    "algorithms",
    "code",
    "decoder",
    "demap",
    "encoder",
    "error_counter",
    "instruction_sets",
    "options",
    "pdu_decoder",
    "pdu_encoder",
    "soft_demapper",
    "stream_decoder",
]


def __getattr__(name: str) -> ModuleType:
    """Loads the larger parts on first use, so that a flowgraph starts quickly."""
    if name in ("_grc", "ccsds", "dvbs2", "link", "nr", "reference", "sim"):
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
