# SPDX-License-Identifier: GPL-3.0-or-later
"""A complete radio link around the decoders. docs/radio.md describes its signal."""

from .channels import channel
from .file_sinks import file_sink
from .hierarchies import packet_receiver, packet_transmitter, receiver, transmitter
from .radios import radio_sink, radio_source

__all__ = [
    "channel",
    "file_sink",
    "packet_receiver",
    "packet_transmitter",
    "radio_sink",
    "radio_source",
    "receiver",
    "transmitter",
]
