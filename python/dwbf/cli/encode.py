# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf encode: from a file of bytes to code bits."""

import argparse
from collections.abc import Iterator

import numpy as np

from .. import ccsds, value_files
from . import arguments, filling, signals
from .output import data_output, print_facts, print_json, showing_progress

_PIECE_BYTES = 1 << 16


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_code(parser, default=arguments.DEFAULT_CODE)
    add = parser.add_argument
    add("--input", required=True, metavar="FILE", help="any bytes; - is standard input")
    add(
        "--output",
        required=True,
        metavar="FILE",
        help="the code bits, eight in a byte; - is standard output",
    )
    add("--signal", choices=["ccsds"], help="also add that standard's markers and randomiser")
    signals.add_ccsds(parser)


def run(options: argparse.Namespace) -> int:
    if options.signal is None:
        signals.refuse_flags(options, signals.CCSDS_FLAGS, "with --signal ccsds")
    code = arguments.code_from(options, of_others=True)
    arguments.refuse_output_among(options.output, options.code, options.input)
    blocks = ccsds.Codeblocks(code, **signals.ccsds_settings(options)) if options.signal else None
    length = 8 * blocks.data_bytes if blocks else code.k
    report = {"frames": 0, "input_bytes": 0, "padding_bits": 0}

    def needs_filling(count: int) -> bool:
        report["input_bytes"] = count
        frames, left = divmod(8 * count, length)
        if blocks:
            return bool(left or blocks.adds_frames_to(frames))
        return bool(left or -frames * code.n % 8 >= code.n)

    def frames(file: value_files.Stream) -> Iterator[np.ndarray]:
        rest: list[np.ndarray] = []
        data = filling.marked(iter(lambda: file.read(_PIECE_BYTES), b""), needs_filling)
        pieces = (np.unpackbits(np.frombuffer(piece, np.uint8)) for piece in data)
        yield from value_files.in_rows(pieces, length, rest)
        if rest:
            yield np.pad(rest[0], (0, length - len(rest[0])))[None]

    with value_files.Stream.opened(options.input) as source, data_output(options.output) as output:
        with showing_progress() as show:
            writer = value_files.BitWriter(output.write)
            for rows in frames(source):
                writer.write(
                    np.vstack([*map(blocks.add, np.packbits(rows, 1))])
                    if blocks
                    else code.encode(rows)
                )
                report["frames"] += len(rows)
                show(f"{report['frames']} frames", source.share_read)
            if blocks:
                writer.write(blocks.flush())
            writer.finish()
            output.open()  # An empty file gives an empty one.
        report["padding_bits"] = report["frames"] * length - 8 * report["input_bytes"]
        if options.json:
            print_json(report | {"bytes": writer.bytes})
        else:
            print_facts(
                {
                    "Frames": report["frames"],
                    "Read": f"{report['input_bytes']} bytes",
                    "Written": f"{writer.bytes} bytes",
                }
            )
    return 0
