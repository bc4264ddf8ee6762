# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps modules importing under the names that they had in release 1.1."""

import importlib
import sys

_READERS = """addresses binary_formats files index_lists matrix_market number_table octave pairs
    shift_cells shift_tables text_formats"""
MOVED = {
    **{f"codes.{name}": f"codes.readers.{name}" for name in _READERS.split()},
    "codes.embedded": "codes.readers.tables_in_text",
    "codes.hints": "codes.readers.reading_options",
    "codes.spelling": "codes.readers.plain_lines",
    "codes.algebraic": "codes.constructions.algebraic",
    "codes.seeded": "codes.constructions.seeded",
    "error_counter": "blocks.error_counter",
    "figures": "output.figures",
    "storage": "output.storage",
    "text": "output.text",
}


def register() -> None:
    for old, new in MOVED.items():
        module = sys.modules[f"{__package__}.{old}"] = importlib.import_module(
            f".{new}", __package__
        )
        parent, _, name = f"{__package__}.{old}".rpartition(".")
        vars(sys.modules[parent]).setdefault(name, module)  # dwbf.error_counter is the block.
