# SPDX-License-Identifier: GPL-3.0-or-later
"""A complete radio link around the decoders. docs/radio.md describes its signal."""

from .hierarchies import channel, receiver, transmitter

__all__ = ["channel", "receiver", "transmitter"]
