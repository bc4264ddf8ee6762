# SPDX-License-Identifier: GPL-3.0-or-later
"""A complete radio link around the decoders. docs/radio.md describes its signal."""

from .endpoints import file_sink
from .hierarchies import channel, receiver, transmitter
from .radios import radio_sink, radio_source

__all__ = ["channel", "file_sink", "radio_sink", "radio_source", "receiver", "transmitter"]
