# SPDX-License-Identifier: GPL-3.0-or-later
"""Selection rules. Each gives the paper's B, as one flag per bit."""

import abc
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from . import randomness
from .frame import FLOAT, Frame, f32, signed_by
from .functions import Options
from .tanner import sum_in_order

Repeats = Callable[[np.ndarray], bool]


def _greatest(energy: np.ndarray) -> np.ndarray:
    """A tie goes to the lowest bit."""
    return np.arange(len(energy)) == energy.argmax()


def _drop_weakest(flips: np.ndarray, strength: np.ndarray, repeats: Repeats) -> np.ndarray:
    while repeats(flips):
        flips = flips & (strength > strength[flips].min())
    return flips


class Rule(abc.ABC):
    """A selection rule. One is made for each frame, with that frame, the options and the function.

    self.frame and self.graph are as in Function.
    """

    fell_back = False
    """For a trace: no bit met the threshold in this iteration"""

    def __init__(self, frame: Frame, options: Options, function: Any) -> None:
        self.frame = frame
        self.graph = frame.graph
        self.options = options
        self.function = function
        self.start()

    @staticmethod  # noqa: B027
    def preprocess(frame: Frame, options: Options) -> None:
        """May revise the `frame`'s input, as the `options` say, before anything reads it."""

    def start(self) -> None:  # noqa: B027
        """Sets up what the rule remembers between iterations."""

    @abc.abstractmethod
    def select(self, energy: np.ndarray) -> np.ndarray:
        """From each bit's energy, a flag for each bit that is to flip."""

    def break_loop(self, energy: np.ndarray, flips: np.ndarray, repeats: Repeats) -> np.ndarray:
        """Chooses other flips, when the first choice would lead back to an earlier word.

        energy, flips: as select() took and gave them. If no bit is to flip, decoding ends.
        repeats: tells of any flips whether they would also lead back
        """
        return self.frame.unsatisfied == self.frame.unsatisfied.max()

    def suspects(self, energy: np.ndarray) -> np.ndarray:
        """The paper's lambda_m: each check's bit of greatest `energy`, or n for an empty check."""
        edges = self.graph.at_checks(energy, -np.inf).argmax(1)
        return self.graph.bits_of[np.arange(self.graph.m), edges]

    def count(self, suspects: np.ndarray, votes: np.ndarray) -> np.ndarray:
        """For each bit, the sum of the votes of the checks that have it among their suspects."""
        return np.bincount(suspects, votes, self.graph.n + 1)[:-1]


class Single(Rule):
    """Flips the one bit with the greatest energy."""

    def select(self, energy: np.ndarray) -> np.ndarray:
        return _greatest(energy)


class M1(Rule):
    """Flips every bit whose energy reaches a threshold: Chang and Su, 2015, Algorithm 3."""

    def select(self, energy: np.ndarray) -> np.ndarray:
        flips = energy >= self.function.convert(self.options["threshold"])
        self.fell_back = not flips.any()
        return _greatest(energy) if self.fell_back else flips


class Sign(Rule):
    """M1 without its fallback: extrinsic weights go on changing while nothing flips."""

    def select(self, energy: np.ndarray) -> np.ndarray:
        return energy > 0


class M2(Rule):
    """Each check votes on its most doubtful bit: Chang and Su, 2015, Algorithm 4."""

    def select(self, energy: np.ndarray) -> np.ndarray:
        strong, weak, drag = self.options["theta"]
        unsatisfied = self.frame.unsatisfied
        suspects = self.suspects(energy)
        most = self.graph.at_checks(unsatisfied, 0).max(1)  # mu_m
        leads = np.append(unsatisfied, 0)[suspects] == most
        votes = np.where(self.frame.syndrome, np.where(leads, strong, weak), -drag * leads)
        intensity = self.count(suspects, votes)

        flips = intensity >= self.options["threshold"]
        self.fell_back = not flips.any()
        if not self.fell_back:
            return flips
        top = intensity == intensity.max()  # T
        return top & (unsatisfied == unsatisfied[top].max())


class FlipSignals(Rule):
    """Each failing check signals its most doubtful bit, as in PWBF: Wu, Zhao and You, 2007."""

    def start(self) -> None:
        self.needed = max(math.ceil(min(self.options["threshold"], 1e9)), 1)

    def select(self, energy: np.ndarray) -> np.ndarray:
        self.signals = self.count(self.suspects(energy), self.frame.syndrome)
        self.fell_back = not (self.signals >= self.needed).any()
        return self.signals >= self.needed

    def break_loop(self, energy: np.ndarray, flips: np.ndarray, repeats: Repeats) -> np.ndarray:
        return _drop_weakest(flips, self.signals, repeats)


class DelayedFlipSignals(FlipSignals):
    """IPWBF: Li and Feng, 2009."""

    @staticmethod
    def preprocess(frame: Frame, options: Options) -> None:
        """One min-sum round for each weak bit, from its checks with no other weak bit."""
        graph, limit = frame.graph, f32(FLOAT.limit)
        sizes = graph.at_checks(frame.magnitude, limit)
        weak = sizes < f32(options["bootstrap"]) * f32(frame.mean)
        messages = signed_by(frame.syndrome, np.sort(sizes, 1)[:, 1])[:, None]
        heard = graph.at_bits(messages * (weak & (weak.sum(1, keepdims=True) == 1)))
        belief = sum_in_order(np.column_stack([frame.magnitude, heard]), 1)
        frame.hard = frame.hard ^ (belief < 0)
        frame.magnitude = np.minimum(np.abs(belief), limit)

    def start(self) -> None:
        super().start()
        undelayed = int(self.options["undelayed"] * self.graph.n)
        bound = np.append(np.sort(self.frame.magnitude), np.inf)[undelayed]
        self.delayed = self.frame.magnitude >= bound
        self.warned = np.zeros(self.graph.n, bool)

    def select(self, energy: np.ndarray) -> np.ndarray:
        chosen = super().select(energy)
        if not self.graph.syndrome(self.frame.word ^ chosen).any():
            return chosen
        waits = chosen & self.delayed & ~self.warned
        self.warned[chosen] = waits[chosen]
        flips = chosen & ~waits
        if not flips.any():
            self.needed = max(self.needed - 1, 1)
        return flips


class AdaptiveThreshold(Rule):
    """The threshold follows the greatest energy, as in AMWBF: Chen, 2013."""

    def select(self, energy: np.ndarray) -> np.ndarray:
        top = float(energy.max())
        satisfied = 1 - np.count_nonzero(self.frame.syndrome) / self.graph.m
        return energy.astype(float) >= top - abs(top) * satisfied

    def break_loop(self, energy: np.ndarray, flips: np.ndarray, repeats: Repeats) -> np.ndarray:
        return _drop_weakest(flips, energy, repeats)


class FallingCount(Rule):
    """ATBF: Cho and Sung, 2010."""

    def start(self) -> None:
        self.needed = max(self.options["threshold"], 1)

    def select(self, energy: np.ndarray) -> np.ndarray:
        self.fell_back = self.frame.unsatisfied.max() < self.needed
        self.needed = min(self.needed, self.frame.unsatisfied.max())
        return self.frame.unsatisfied >= self.needed


class TwoBit(Rule):
    """Nguyen and Vasic, 2014."""

    def start(self) -> None:
        self.weak = np.zeros(self.graph.n, bool)

    def select(self, energy: np.ndarray) -> np.ndarray:
        flips = self.frame.unsatisfied >= np.where(self.weak, 1, 3)
        self.weak = self.frame.unsatisfied == np.where(self.weak, 1, 2)
        return flips


class Hybrid(Rule):
    """Hybrid GDBF with escape: Wadayama et al., 2010."""

    def start(self) -> None:
        self.multi_bit = True
        self.last_step: tuple[int, float] | None = None
        """The failing checks before it, and the correlation of the bits that it flipped"""

    def select(self, energy: np.ndarray) -> np.ndarray:
        failing = np.count_nonzero(self.frame.syndrome)
        if self.last_step is not None:
            failing_before, correlation = self.last_step
            self.multi_bit = self.options["alpha"] * (failing_before - failing) >= correlation
            self.last_step = None

        flips = energy > f32(self.options["threshold"])
        self.multi_bit = self.multi_bit and bool(flips.any())
        if self.multi_bit:
            self.last_step = failing, sum_in_order(self.function.correlation()[flips].astype(float))
            return flips
        if energy.max() > 0:
            return _greatest(energy)
        self.multi_bit = self.fell_back = True
        noise = randomness.stream(self.options["seed"], self.frame, randomness.SELECTION).gaussians(
            1
        )
        return energy > f32(self.options["escape_threshold"]) + f32(0.1) * noise


class Decaying(Rule):
    """M-NGDBF: Sundararajan, Winstead and Boutillon, 2014."""

    def start(self) -> None:
        self.thresholds = np.full(self.graph.n, self.options["threshold"], f32)

    def select(self, energy: np.ndarray) -> np.ndarray:
        flips = energy > self.thresholds
        self.thresholds[~flips] *= f32(self.options["decay"])
        return flips


class Random(Rule):
    """PGDBF, and with a margin GDBF with momentum."""

    def select(self, energy: np.ndarray) -> np.ndarray:
        stream = randomness.stream(self.options["seed"], self.frame, randomness.SELECTION)
        lucky = stream.words(self.graph.n) < float(int(self.options["probability"] * 2**32))
        return lucky & (energy >= energy.max() - f32(self.options.get("threshold", 0)))


RULES: dict[str, type[Rule]] = {
    "S": Single,
    "M1": M1,
    "sign": Sign,
    "M2": M2,
    "FS": FlipSignals,
    "delayed FS": DelayedFlipSignals,
    "AT": AdaptiveThreshold,
    "falling count": FallingCount,
    "two-bit": TwoBit,
    "hybrid": Hybrid,
    "decaying": Decaying,
    "random": Random,
}
