# SPDX-License-Identifier: GPL-3.0-or-later
"""Failed frames in an .npz file, to decode again."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .. import coders
from ..algorithms import resolve
from ..codes import Code
from ..codes.readers.binary_formats import read_arrays
from ..output.storage import atomic_write
from .channels import Frames
from .plan import UNCODED, Candidate, Plan, told
from .points import Point

VERSION = 1


def save(path: str | os.PathLike[str], plan: Plan, points: list[Point]) -> int:
    """Makes each point's first failed frames anew from their numbers. Returns how many."""
    uncoded = {decoder.label for decoder in plan.decoders if decoder.algorithm == UNCODED}
    places = sorted(
        {
            (getattr(point, plan.axis), point.ebn0, number)
            for point in points
            if point.decoder not in uncoded
            for number in point.failed_frames
        }
    )
    frames = Frames.empty(plan.code, len(places))
    for row, (value, _, number) in enumerate(places):
        plan.channel(value).fill(
            plan.code, number, Frames(*(array[row : row + 1] for array in frames))
        )
    with atomic_write(path) as file:
        np.savez(
            file,
            version=VERSION,
            checksum=plan.code.checksum,
            ebn0=np.array([place[1] for place in places], float),
            sigma=np.array(
                [
                    0 if plan.blind else plan.channel(place[0]).knowledge()["sigma"]
                    for place in places
                ],
                float,
            ),
            frame=np.array([place[2] for place in places], np.int64),
            **frames._asdict(),
        )
    return len(places)


def load(path: str | os.PathLike[str], code: Code) -> dict[str, Any]:
    try:
        arrays = read_arrays(Path(path).read_bytes())
        version, checksum, count = (
            int(arrays["version"]),
            str(arrays["checksum"]),
            len(arrays["frame"]),
        )
        shapes = [arrays[name].shape for name in ("ebn0", "sigma", "frame", *Frames._fields)]
    except OSError:
        raise
    except Exception as error:
        raise ValueError(f"{path} is damaged or holds no saved frames: {error}") from None
    if version != VERSION:
        raise ValueError(f"{path} has the format version {version}; this release reads {VERSION}")
    if checksum != code.checksum:
        raise ValueError(f"{path} holds frames of another code than {code.name}")
    if shapes != [(count,), (count,), (count,), (count, code.k), (count, code.n), (count, code.n)]:
        raise ValueError(f"{path} is damaged: its arrays differ in size")
    return arrays


def replay(saved: dict[str, Any], code: Code, candidate: Candidate) -> Iterator[tuple[Any, ...]]:
    """Each frame's Eb/N0, number, wrong bits, iterations and whether it converged.

    The decoder is told about the channel whatever the simulation would have told it.
    """
    takes = resolve(code, candidate.algorithm, candidate.options).values
    for sigma in dict.fromkeys(saved["sigma"].tolist()):
        known = {"amplitude": 1.0, "sigma": sigma} if sigma else {}
        options = told(candidate.options, takes, known)
        rows = saved["sigma"] == sigma
        result = coders.decoder(code, candidate.algorithm, **options).decode(saved["soft"][rows])
        wrong = (result.bits != saved["bits"][rows]).sum(1)
        columns = (
            saved["ebn0"][rows],
            saved["frame"][rows],
            wrong,
            result.iterations,
            result.converged,
        )
        yield from zip(*(column.tolist() for column in columns), strict=True)
