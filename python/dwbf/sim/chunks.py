# SPDX-License-Identifier: GPL-3.0-or-later
"""The unit of work: some consecutive frames of one point, for some of the decoders."""

import threading
import time
from typing import Any, NamedTuple

import numpy as np

from .. import _native, coders
from .channels import Frames
from .plan import UNCODED, Plan
from .points import KEPT_FAILURES, Counts

# Enough frames to keep the lanes full, and few enough to stay in the cache.
_BATCH_SAMPLES = 1 << 21
_LEAST_BATCH = 64
_KEPT_DECODERS = 32
_this_thread = threading.local()


class Chunk(NamedTuple):
    value: float
    first: int
    frames: int
    error_limits: dict[int, float]
    """For each decoder to run, by its index: the frame error at which it stops"""


class Outcome(NamedTuple):
    counts: dict[int, Counts]
    seconds: float


def run_chunk(plan: Plan, chunk: Chunk) -> Outcome:
    started = time.perf_counter()
    totals = {index: Counts() for index in chunk.error_limits}
    room = _buffers(plan)
    end = chunk.first + chunk.frames
    for first in range(chunk.first, end, len(room.bits)):
        frames = room.first(end - first)
        filled_from = None
        for index, total in totals.items():
            allowed = chunk.error_limits[index] - total.frame_errors
            if allowed <= 0:
                continue
            channel = plan.channel(chunk.value, plan.decoders[index])
            if channel != filled_from:
                channel.fill(plan.code, first, frames)
                filled_from = channel
            total.add(_count(first, allowed, *_decode(plan, index, chunk.value, frames)))
    return Outcome(totals, time.perf_counter() - started)


def _buffers(plan: Plan) -> Frames:
    code = plan.code
    if getattr(_this_thread, "sizes", None) != (code.n, code.k):
        _this_thread.sizes = code.n, code.k
        _this_thread.frames = Frames.empty(code, max(_BATCH_SAMPLES // code.n, _LEAST_BATCH))
    return _this_thread.frames


def _decoder(plan: Plan, index: int, value: float) -> coders.decoder:
    kept = vars(_this_thread).setdefault("decoders", {})
    algorithm, options = plan.decoders[index].algorithm, plan.options_at(index, value)
    key = plan.code.checksum, algorithm, repr(options)
    if key not in kept:
        if len(kept) >= min(_KEPT_DECODERS, len(plan.decoders)):
            del kept[next(iter(kept))]
        kept[key] = coders.decoder(plan.code, algorithm, **options)
    return kept[key]


def _decode(plan: Plan, index: int, value: float, frames: Frames) -> tuple[Any, ...]:
    """Per frame the wrong bits, iterations, converged and three flags; and the time taken."""
    if plan.decoders[index].algorithm == UNCODED:
        wrong = ((frames.soft > 0) != frames.codewords)[:, : plan.bits_per_frame()].sum(1)
        nothing = np.zeros_like(wrong)
        return wrong, nothing, nothing, nothing, nothing, nothing, 0.0
    decoder = _decoder(plan, index, value)
    whole = plan.count == "codeword"
    started = time.perf_counter()
    result = decoder._decode(frames.soft, whole)
    seconds = time.perf_counter() - started
    pair = (result.codewords, frames.codewords) if whole else (result.bits, frames.bits)
    rest = result.iterations, result.converged, result.rescued, result.osd, result.reweighed
    return _native.count_differences(*pair), *rest, seconds


def _count(
    first: int,
    allowed: float,
    wrong: np.ndarray,
    iterations: np.ndarray,
    converged: np.ndarray,
    rescued: np.ndarray,
    osd: np.ndarray,
    reweighed: np.ndarray,
    seconds: float,
) -> Counts:
    failed = np.flatnonzero(wrong)
    frames = len(wrong)
    if len(failed) >= allowed:
        failed = failed[: int(allowed)]
        frames = int(failed[-1]) + 1
    bursts = wrong[failed].astype(np.int64)
    return Counts(
        frames=frames,
        frame_errors=len(failed),
        bit_errors=int(bursts.sum()),
        squared_bit_errors=int(bursts @ bursts),
        undetected_errors=int(converged[failed].sum()),
        iterations=int(iterations[:frames].sum()),
        rescued=int(np.count_nonzero(rescued[:frames])),
        osd=int(np.count_nonzero(osd[:frames])),
        reweighed=int(np.count_nonzero(reweighed[:frames])),
        decoding_seconds=seconds * frames / len(wrong),
        correct_by_iteration=np.bincount(iterations[:frames][wrong[:frames] == 0]).tolist(),
        failed_frames=(first + failed[:KEPT_FAILURES]).tolist(),
    )
