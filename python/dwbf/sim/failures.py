# SPDX-License-Identifier: GPL-3.0-or-later
"""Failed frames in an .npz file, to decode again."""

import contextlib
import os
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .. import codes, reference
from ..algorithms import resolve
from ..codes import Code, catalogue, names
from ..codes.readers.binary_formats import read_arrays
from ..output.storage import atomic_write, open_input
from .channels import Frames
from .chunks import make_decoder
from .estimates import Estimate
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
    write(path, plan, places, frames)
    return len(places)


def save_estimated(
    path: str | os.PathLike[str], plan: Plan, points: list[Estimate], kept: dict[int, list[Frames]]
) -> int:
    """`kept` has the frames of each point, by its place. They are numbered from 0."""
    rows = [(points[i], frame) for i in sorted(kept) for frame in kept[i]]
    frames = Frames.empty(plan.code, len(rows))
    for number, (_, frame) in enumerate(rows):
        for array, row in zip(frames, frame, strict=True):
            array[number] = row
    write(path, plan, [(getattr(p, plan.axis), p.ebn0, i) for i, (p, _) in enumerate(rows)], frames)
    return len(rows)


def write(
    path: str | os.PathLike[str], plan: Plan, places: list[tuple[float, float, int]], frames: Frames
) -> None:
    """A place is a frame's value on the plan's axis, its Eb/N0 and its number."""
    with atomic_write(path) as file:
        np.savez(
            file,
            version=VERSION,
            checksum=plan.code.checksum,
            code=plan.code.name,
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


def load(path: str | os.PathLike[str], code: Code | None = None) -> dict[str, Any]:
    """With a `code`, the frames must be of that."""
    with open_input(path) as file:
        data = file.read()
    try:
        arrays = read_arrays(data)
        version, checksum, count = (
            int(arrays["version"]),
            str(arrays["checksum"]),
            len(arrays["frame"]),
        )
        shapes = [arrays[name].shape for name in ("ebn0", "sigma", "frame", *Frames._fields)]
        k, n = (code.k, code.n) if code else (shapes[3][1], shapes[4][1])
    except Exception as error:
        raise ValueError(f"{path} is damaged or holds no saved frames: {error}") from None
    if version != VERSION:
        raise ValueError(f"{path} has the format version {version}; this release reads {VERSION}")
    if code and checksum != code.checksum:
        raise ValueError(f"{path} holds frames of another code than {code.name}")
    if shapes != [(count,), (count,), (count,), (count, k), (count, n), (count, n)]:
        raise ValueError(f"{path} is damaged: its arrays differ in size")
    return arrays


def built_in_code(saved: dict[str, Any]) -> Code | None:
    """A file without the code's name is matched by its sizes and its checksum."""
    k, n = saved["bits"].shape[1], saved["soft"].shape[1]
    listed = [row.name for row in catalogue.listings() if (row.n, row.k) == (n, k)]
    # A regular code's K lies a little above N - M.
    regular = [
        f"regular-{n}-{dv}-{dc}"
        for dc in range(4, 33)
        for dv in range(3, dc)
        if 0 <= k - n + n * dv / dc <= dv
    ]
    for name in filter(
        names.is_name, [str(saved.get("code", "")), *listed, f"nr-{n}-{k}", *regular]
    ):
        with contextlib.suppress(ValueError):
            if (code := codes.code(name)).checksum == str(saved["checksum"]):
                return code
    return None


class Replayed(NamedTuple):
    ebn0: float
    frame: int
    bit_errors: int
    """Among the information bits"""
    iterations: int
    converged: bool
    wrong_columns: tuple[int, ...]
    """The a bits of the last word that are wrong, numbered as in the code's source"""
    failing_checks: int
    """b"""


def replay(saved: dict[str, Any], code: Code, candidate: Candidate) -> Iterator[Replayed]:
    """The decoder is told about the channel whatever the simulation would have told it."""
    takes, h = resolve(code, candidate.algorithm, candidate.options).values, code.matrix()
    for sigma in dict.fromkeys(saved["sigma"].tolist()):
        known = {"amplitude": 1.0, "sigma": sigma} if sigma else {}
        options = told(candidate.options, takes, known)
        rows = saved["sigma"] == sigma
        soft, sent = saved["soft"][rows], saved["codewords"][rows]
        result = make_decoder(code, candidate.algorithm, options).decode(soft)
        errors = np.zeros((len(soft), h.shape[1]), np.uint8)
        errors[:, : code.sent_columns] = (result.codewords != sent)[:, : code.sent_columns]
        failed = errors.any(1) | ~result.converged
        if code.punctured and failed.any():  # Only the reference gives those bits' decisions.
            truth = reference.decoder(code, "NMS").whole_words(2.0 * sent[failed] - 1)
            errors[failed] = (
                reference.decoder(code, candidate.algorithm, **options).whole_words(soft[failed])
                ^ truth
            )
        yield from map(
            Replayed,
            saved["ebn0"][rows].tolist(),
            saved["frame"][rows].tolist(),
            (result.bits != saved["bits"][rows]).sum(1).tolist(),
            result.iterations.tolist(),
            result.converged.tolist(),
            [tuple(sorted(np.asarray(code.source_columns)[row != 0].tolist())) for row in errors],
            (h.astype(int) @ errors.T % 2).sum(0).tolist(),
        )


def summary(frames: list[Replayed]) -> dict[str, Any]:
    """How often each size (a, b) of leftover errors occurs, and each set of bits that recurs."""
    failed = [frame for frame in frames if frame.wrong_columns]
    sizes = Counter((len(frame.wrong_columns), frame.failing_checks) for frame in failed)
    sets = Counter((frame.wrong_columns, frame.failing_checks) for frame in failed)
    return {
        "frames": len(frames),
        "failed": len(failed),
        "sizes": [{"a": a, "b": b, "frames": count} for (a, b), count in sorted(sizes.items())],
        "recurring": [
            {"a": len(bits), "b": b, "frames": count, "bits": list(bits)}
            for (bits, b), count in sets.most_common()
            if count > 1
        ],
    }
