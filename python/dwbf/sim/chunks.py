# SPDX-License-Identifier: GPL-3.0-or-later
"""The unit of work: some consecutive frames of one point, for some of the decoders."""

import threading
import time
from typing import Any, NamedTuple

import numpy as np

from .. import _native, coders, reference, registry
from ..results import FLAGS, Result
from .channels import Channel, Frames
from .plan import OBJECT, UNCODED, Plan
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
            total.add(_count(first, allowed, *_decode(plan, index, channel, frames)))
    return Outcome(totals, time.perf_counter() - started)


def _buffers(plan: Plan) -> Frames:
    code = plan.code
    if getattr(_this_thread, "sizes", None) != (code.n, code.k):
        _this_thread.sizes = code.n, code.k
        _this_thread.frames = Frames.empty(code, max(_BATCH_SAMPLES // code.n, _LEAST_BATCH))
    return _this_thread.frames


def make_decoder(code: Any, algorithm: str, options: dict[str, Any]) -> Any:
    return (reference if registry.find(algorithm) else coders).decoder(code, algorithm, **options)


def _by_object(plan: Plan, index: int, soft: np.ndarray) -> Result:
    """With what its result lacks as zeros."""
    label, decoder = plan.decoders[index].label, plan.decoders[index].options["decoder"]
    options = getattr(decoder, "options", None)
    try:
        given = decoder.decode(
            -soft if isinstance(options, dict) and options.get("invert") else soft.copy()
        )
    except SystemExit as error:
        raise ValueError(f"{label}.decode() called sys.exit()") from error
    field = "codewords" if plan.count == "codeword" else "bits"
    bits = np.asarray(getattr(given, field, given if field == "bits" else None))
    if bits.shape != (len(soft), plan.bits_per_frame()) or not np.isin(bits, (0, 1)).all():
        raise ValueError(
            f"{label}.decode() must give {field} of 0 and 1, in the shape "
            f"({len(soft)}, {plan.bits_per_frame()}), not {type(given).__name__} of shape "
            f"{bits.shape}"
        )
    bits = np.ascontiguousarray(bits, np.uint8)
    return _result_with(bits, given)


def _result_with(bits: np.ndarray, given: Any) -> Result:
    parts = {name: getattr(given, name, None) for name in ("iterations", "converged", *FLAGS)}
    filled: Any = {k: np.zeros(len(bits), int) + (0 if x is None else x) for k, x in parts.items()}
    return Result(bits, bits, **filled)


def _decoder(plan: Plan, index: int, channel: Channel) -> Any:
    kept = vars(_this_thread).setdefault("decoders", {})
    algorithm, options = plan.decoders[index].algorithm, plan.options_at(index, channel)
    key = plan.code.checksum, algorithm, repr((options, plan.plugins))
    if key not in kept:
        if len(kept) >= min(_KEPT_DECODERS, len(plan.decoders)):
            del kept[next(iter(kept))]
        kept[key] = make_decoder(plan.code, algorithm, options)
    return kept[key]


def decode(plan: Plan, index: int, channel: Channel, soft: np.ndarray, whole: bool) -> Result:
    """By the decoder at `index`. Without `whole`, the result may lack its codewords."""
    if plan.decoders[index].algorithm == OBJECT:
        return _by_object(plan, index, soft)
    decoder = _decoder(plan, index, channel)
    return (
        decoder._decode(soft, whole)
        if isinstance(decoder, coders.decoder)
        else decoder.decode(soft)
    )


def _decode(
    plan: Plan, index: int, channel: Channel, frames: Frames
) -> tuple[np.ndarray, Result, float]:
    """Each frame's wrong bits, the result, and the time taken."""
    if plan.decoders[index].algorithm == UNCODED:
        wrong = ((frames.soft > 0) != frames.codewords)[:, : plan.bits_per_frame()].sum(1)
        return wrong, _result_with(frames.bits, None), 0.0
    if plan.decoders[index].algorithm != OBJECT:
        _decoder(plan, index, channel)  # Its making is no part of the time.
    whole = plan.count == "codeword"
    started = time.perf_counter()
    result = decode(plan, index, channel, frames.soft, whole)
    seconds = time.perf_counter() - started
    pair = (result.codewords, frames.codewords) if whole else (result.bits, frames.bits)
    return _native.count_differences(*pair), result, seconds


def _count(first: int, allowed: float, wrong: np.ndarray, result: Result, seconds: float) -> Counts:
    iterations = result.iterations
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
        undetected_errors=int(result.converged[failed].sum()),
        iterations=int(iterations[:frames].sum()),
        decoding_seconds=seconds * frames / len(wrong),
        correct_by_iteration=np.bincount(iterations[:frames][wrong[:frames] == 0]).tolist(),
        failed_frames=(first + failed[:KEPT_FAILURES]).tolist(),
        **{name: int(np.count_nonzero(getattr(result, name)[:frames])) for name in FLAGS},
    )
