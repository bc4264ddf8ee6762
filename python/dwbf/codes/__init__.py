# SPDX-License-Identifier: GPL-3.0-or-later
"""Parity-check matrices from names, files and arrays."""

from .code import Code
from .sources import code, with_any_positions, with_positions

__all__ = ["Code", "code", "with_any_positions", "with_positions"]
