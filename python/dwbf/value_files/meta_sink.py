# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of GNU Radio's File Meta Sink. A header comes before each segment, or in NAME.hdr."""

import contextlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pmt
from gnuradio.blocks import parse_file_metadata

from .layouts import METADATA_BYTES, Layout, Part, raw_layout
from .streams import Stream

_KINDS = {"bytes": "i8", "short": "i16", "int": "i32", "float": "f32", "double": "f64"}
# A dictionary or a list, then a pair, and then a symbol.
_OPENINGS = b"\x09\x07\x02", b"\x07\x07\x02"
_STEADY = "type", "cplx", "rx_rate"


def layout(stream: Stream) -> Layout | None:
    headers = stream
    if not _is_at_header(stream):
        if stream.size is None or not (beside := Path(f"{stream.name}.hdr")).is_file():
            return None
        with beside.open("rb") as file:
            text = file.read(METADATA_BYTES + 1)
        if len(text) > METADATA_BYTES:
            raise ValueError(f"{beside} has more than {METADATA_BYTES >> 20} MiB")
        if not _is_at_header(headers := Stream(io.BytesIO(text), str(beside), len(text))):
            return None
    first = _read_header(headers)
    if first["type"] not in _KINDS:
        raise ValueError(f"{stream.name} holds the type {first['type']}, which cannot be read")
    found = raw_layout("c" * first["cplx"] + _KINDS[first["type"]])
    found.is_stated = True
    found.sample_rate, found.frequency = first["rx_rate"], first["frequency"]
    found.parts = _parts(headers, first, headers is not stream)
    return found


def _is_at_header(stream: Stream) -> bool:
    return stream.peek(3) in _OPENINGS and b"rx_rate" in stream.peek(
        parse_file_metadata.HEADER_LENGTH
    )


def _read_header(stream: Stream) -> dict[str, Any]:
    try:
        with contextlib.redirect_stderr(io.StringIO()):  # Its reader prints, and then exits.
            text = stream.read_fully(parse_file_metadata.HEADER_LENGTH)
            header: dict[str, Any] = parse_file_metadata.parse_header(pmt.deserialize_str(text))
            if header["has_extra"]:
                text = stream.read_fully(min(header["extra_len"], METADATA_BYTES))
                parse_file_metadata.parse_extra_dict(pmt.deserialize_str(text), header)
        frequency = pmt.to_double(header["rx_freq"]) if "rx_freq" in header else None
    except (SystemExit, RuntimeError, ValueError, KeyError, ArithmeticError):
        raise ValueError(f"{stream.name} has a damaged header of a File Meta Sink") from None
    return header | {"frequency": frequency}


def _parts(headers: Stream, first: dict[str, Any], is_detached: bool) -> Iterator[Part]:
    """A segment's size is written when it ends, so the last one of a killed recorder has 0."""
    header = first
    while True:
        retuned = header["frequency"] - first["frequency"] if first["frequency"] else 0
        yield Part(0, header["nbytes"], retuned)
        if not _is_at_header(headers):
            if header["nbytes"] and not is_detached and headers.peek(1):
                raise ValueError(f"{headers.name} lacks a header at byte {headers.place}")
            yield Part(0, None, retuned)
            return
        header = _read_header(headers)
        header["frequency"] = header["frequency"] or first["frequency"]
        if any(header[key] != first[key] for key in _STEADY):
            raise ValueError(f"{headers.name} changes its type or its sample rate")
