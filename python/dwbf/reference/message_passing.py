# SPDX-License-Identifier: GPL-3.0-or-later
"""Message passing: a check rule inside a schedule."""

import collections
from typing import Any

import numpy as np

from .. import _native
from .check_rules import CHECK_RULES
from .frame import Frame


def _groups(starts: np.ndarray, places: np.ndarray) -> list[np.ndarray]:
    """Checks of one degree that can speak at once: each after those before it at its bits."""
    groups = collections.defaultdict(list)
    turns = np.zeros(places.max(initial=0) + 1, int)
    for check in np.split(places, starts[1:-1]):
        turns[check] = turn = turns[check].max(initial=0) + 1
        groups[turn, len(check)].append(check)
    return [np.array(groups[key], int) for key in sorted(groups)]


class Engine:
    def __init__(self, code: Any, settings: Any) -> None:
        self.options = settings.values
        self.rule = CHECK_RULES[settings.function](code, self.options)
        self.format = self.rule.numbers.format
        # lib/message_passing/schedule.h describes the segments and their copies.
        segments, self.places, self.flooding, self.alternates = _native.schedule(code, settings)
        self.segments = [(_groups(*checks), shared) for *checks, shared in segments]

    def decode(self, frame: Frame) -> int:
        """Leaves the decisions in `frame`, and returns the iterations."""
        channel = beliefs = np.resize(self.rule.received(frame), self.places)
        messages = [
            [np.full(group.shape, self.rule.no_message, channel.dtype) for group in groups]
            for groups, _ in self.segments
        ]
        self.rule.decide(frame, beliefs[: frame.graph.n])
        while frame.syndrome.any() and frame.iteration < self.options["max_iterations"]:
            frame.iteration += 1
            heard = channel.copy() if self.flooding else beliefs
            direction = -1 if self.alternates and frame.iteration % 2 == 0 else 1
            for segment, stored in list(zip(self.segments, messages, strict=True))[::direction]:
                self._pass(*segment, stored, beliefs, heard)
            beliefs = heard
            self.rule.decide(frame, beliefs[: frame.graph.n])
            if self.rule.stops(frame):
                break
        return frame.iteration

    def _pass(
        self, groups: Any, shared: Any, messages: Any, beliefs: np.ndarray, heard: np.ndarray
    ) -> None:
        numbers = self.rule.numbers
        for bit, copies in shared:
            beliefs[copies] = beliefs[bit]
        for places, stored in zip(groups, messages, strict=True):
            stored[:], updated = self.rule.reply(numbers.without(beliefs[places], stored))
            heard[places] = numbers.add(heard[places], stored) if self.flooding else updated
        for bit, (first, *further) in shared:
            total = beliefs[first]
            for copy in further:
                total = numbers.add(total, beliefs[copy] - beliefs[bit])
            beliefs[bit] = total
