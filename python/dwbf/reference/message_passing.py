# SPDX-License-Identifier: GPL-3.0-or-later
"""The yardsticks. Each yields its decisions after every iteration."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .frame import FIXED_MIN_SUM, FLOAT, Frame, f32, signed_by
from .functions import Options
from .tanner import least_of_others


def decode(frame: Frame, settings: Any) -> int:
    """Leaves the decisions in `frame`, and returns the iterations."""
    options = settings.values
    if settings.function == "SPA":
        words = _sum_product(frame, options)
    else:
        words = _min_sum(frame, options["alpha"], layered=settings.function == "NMS-layered")
    while frame.syndrome.any() and frame.iteration < options["max_iterations"]:
        frame.iteration += 1
        frame.decide(next(words))
    return frame.iteration


def _add(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """A sum of zero keeps the sign of `a`, so that ties favour neither bit value."""
    total = a + b
    return np.where(total == 0, np.copysign(f32(0), a), total)


def _min_sum(frame: Frame, alpha: float, layered: bool) -> Iterator[np.ndarray]:
    """Chen and Fossorier, 2002. In fixed point, beliefs are odd and messages even."""
    graph, fixed = frame.graph, frame.format.whole
    room = (2**15 - 2 - 2 * FIXED_MIN_SUM.limit) // (2 * graph.column_weights.max())

    def replies(incoming: np.ndarray, is_edge: np.ndarray) -> np.ndarray:
        sizes = np.where(is_edge, np.abs(incoming), f32(np.inf))
        least = least_of_others(sizes, 2**15 - 1 if fixed else FLOAT.limit)
        if fixed:
            halves = (least.astype(int) * round(alpha * 2**14) + 2**14) >> 15
            size = 2 * np.minimum(halves, room).astype(f32)
        else:
            size = f32(alpha) * least
        negative = np.signbit(incoming) & is_edge
        return signed_by(negative ^ np.logical_xor.reduce(negative, -1, keepdims=True), size)

    channel = signed_by(frame.hard, 2 * frame.magnitude + 1 if fixed else frame.magnitude)
    beliefs = np.append(channel, f32(0))  # The last is for the tables' padding.
    messages = np.zeros(graph.bits_of.shape, f32)
    while True:
        if layered:
            for check, bits in enumerate(graph.bits_of):
                incoming = _add(beliefs[bits], -messages[check])
                messages[check] = replies(incoming, graph.is_edge[check])
                beliefs[bits] = _add(incoming, messages[check])
        else:
            messages = replies(_add(beliefs[graph.bits_of], -messages), graph.is_edge)
            beliefs[:-1] = channel
            for heard in graph.at_bits(messages).T:
                beliefs[:-1] = _add(beliefs[:-1], heard)
        yield np.signbit(beliefs[:-1])


def _sum_product(frame: Frame, options: Options) -> Iterator[np.ndarray]:
    """Flooding, on the odds P(0) / P(1)."""
    graph = frame.graph
    amplitude, sigma = frame.level(options)
    given = options["llr"] and not frame.signs_only
    to_llr = 1 / frame.unit if given else min(2 * amplitude / sigma / sigma, 1e100)
    llr = signed_by(frame.hard, np.minimum(to_llr * frame.magnitude.astype(float), 100))
    channel = (2**17 + llr) / (2**17 - llr)  # exp(llr), by steps that round alike everywhere
    for _ in range(16):
        channel = channel * channel

    odds = channel
    messages = np.ones(graph.bits_of.shape)
    while True:
        incoming = graph.at_checks(odds, 1)
        biases = np.where(graph.is_edge, (incoming - messages) / (incoming + messages), 1)
        padded = np.pad(biases, ((0, 0), (1, 1)), constant_values=1)
        before = np.cumprod(padded[:, :-2], 1)
        after = np.cumprod(padded[:, :1:-1], 1)[:, ::-1]
        others = np.clip(before * after, -(1 - 1e-12), 1 - 1e-12)
        messages = (1 + others) / (1 - others)
        odds = channel
        for heard in graph.at_bits(messages, 1).T:
            odds = np.clip(odds * heard, 1 / 1e250, 1e250)
        yield np.where(odds == 1, frame.hard, odds < 1)
