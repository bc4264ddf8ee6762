# SPDX-License-Identifier: GPL-3.0-or-later
"""Flipping functions. Each gives E: the greater, the more doubtful a decision."""

import abc
from typing import Any

import numpy as np

from . import randomness
from .frame import FIXED_FLIPPING, FLOAT, Format, Frame, f32, signed_by, word_limit
from .numbers import ByteRatios, FloatRatios
from .tanner import least_of_others, sum_in_order

Options = dict[str, Any]


class Function(abc.ABC):
    """A flipping function. One is made for each frame, with that frame and the decoder's options.

    self.frame has the arrays `magnitude` (|y|), `hard` (z), `word` (u), `syndrome` (s) and
    `unsatisfied` (each bit's failing checks), and the `iteration`, from 1. self.graph moves values
    between bits and checks: at_checks(per_bit, padding) gives a row for each check, and
    at_bits(per_edge) turns such a table into a row for each bit.
    """

    visited: np.ndarray | None = None
    """The checks whose weights the last update renewed"""

    def __init__(self, frame: Frame, options: Options) -> None:
        self.frame = frame
        self.graph = frame.graph
        self.options = options

    @staticmethod
    def format(options: Options) -> Format:
        """The scale and the limit of the frame's magnitudes, for these options."""
        return FLOAT

    @abc.abstractmethod
    def energy(self) -> np.ndarray:
        """E for each bit. The greater it is, the more doubtful the bit's decision."""

    def update(self, energy: np.ndarray, flips: np.ndarray) -> None:  # noqa: B027
        """Is called after each iteration's flips, with the energy that chose them."""

    def convert(self, threshold: float) -> Any:
        """A threshold on E that a user gave, in this function's own units."""
        return f32(threshold)

    def unit(self) -> float:
        """What a threshold of 1 becomes."""
        return 1.0

    def support(self, weights: np.ndarray) -> np.ndarray:
        """For each bit, the weights of its checks that hold, less those of its checks that fail."""
        terms = self.graph.at_bits(signed_by(self.frame.syndrome[:, None], weights))
        return terms.sum(1) if self.frame.format.whole else sum_in_order(terms, 1)

    def edge_weights(self) -> np.ndarray:
        """For a history: self.weights in the order of H's ones, if it has a row for each check."""
        weights, is_edge = np.asarray(getattr(self, "weights", ())), self.graph.is_edge
        return weights[is_edge] if weights.shape == is_edge.shape else np.zeros(0)


class Dwbf(Function):
    """Dynamic weights: Chang and Su, 2015, Section III. Every check is renewed in each iteration.

    self.weights holds r, with a row for each check, and self.alpha each bit's factor.
    """

    schedule = "F"
    """Which checks get new weights: "A", "B", or "F" for all"""

    @staticmethod
    def format(options: Options) -> Format:
        if options["precision"] != "fixed":
            return FLOAT
        return FIXED_FLIPPING._replace(
            limit=word_limit(options, "input_bits", FIXED_FLIPPING.limit)
        )

    def __init__(self, frame: Frame, options: Options) -> None:
        super().__init__(frame, options)
        usual = FIXED_FLIPPING.limit if frame.format.whole else FLOAT.limit
        heavy = frame.format.whole and self.graph.column_weights.min() >= 16
        self.limit = f32(word_limit(options, "energy_bits", usual))
        self.weight_limit = word_limit(options, "weight_bits", 31 if heavy else usual)
        by_weight = np.array(options.get("alpha_by_weight") or [options["alpha"]])
        self.alpha = by_weight[np.clip(self.graph.column_weights, 1, len(by_weight)) - 1]
        self.eta = frame.convert(options["eta"])
        self.weights: np.ndarray = self.weigh(frame.magnitude)
        """r"""
        self.reliable = frame.magnitude > self.eta
        self.set_a = np.zeros(self.graph.m, bool)
        """G_A"""

    def weigh(self, reliability: np.ndarray) -> np.ndarray:
        """Each check's weights, from each bit's reliability: for a bit, the least of the others."""
        return least_of_others(self.graph.at_checks(reliability, np.inf), self.weight_limit)

    def convert(self, threshold: float) -> Any:
        return self.frame.convert(threshold)

    def unit(self) -> float:
        return self.frame.unit

    def energy(self) -> np.ndarray:
        support = self.support(self.weights)
        if self.frame.format.whole:
            weighted = np.floor(np.rint(self.alpha * 2**14) / 2**14 * support + 0.5).astype(f32)
        else:
            weighted = self.alpha.astype(f32) * support
        channel = self.frame.agreement(self.frame.magnitude)
        return -np.minimum(np.maximum(channel + weighted, -self.limit), self.limit)

    def update(self, energy: np.ndarray, flips: np.ndarray) -> None:
        reliability = signed_by(flips, -energy)
        self.frame.reliability = np.maximum(reliability, 0)
        renewed = self.weigh(np.maximum(reliability - self.eta, f32(0)))  # Omega
        self.visited = self._visited(flips, reliability > self.eta)
        self.weights = (
            renewed
            if self.visited.all()
            else np.where(self.visited[:, None], renewed, self.weights)
        )

    def _visited(self, flips: np.ndarray, reliable: np.ndarray) -> np.ndarray:
        if self.schedule == "F":
            return np.ones(self.graph.m, bool)
        earlier_set_a = self.set_a
        self.set_a = self.graph.checks_with(flips | (reliable != self.reliable))
        self.reliable = reliable
        if self.schedule == "A":
            return self.set_a
        return self.set_a | self.graph.checks_with(self.graph.bits_in(earlier_set_a))


DwbfF = Dwbf


class DwbfA(Dwbf):
    """Schedule A renews only the checks of bits that have flipped, or whose E has changed sign."""

    schedule = "A"


class DwbfB(Dwbf):
    """Schedule B also renews the neighbours of the checks that A chose an iteration ago."""

    schedule = "B"


class ExtrinsicDwbf(Function):
    """DWBF-X: each check takes its own vote back out of a bit's total before it weighs the bit.

    Weights and totals are signed by their bit's decision: positive where they support it.
    """

    @staticmethod
    def format(options: Options) -> Format:
        return (ByteRatios if options["precision"] == "fixed" else FloatRatios).format

    def __init__(self, frame: Frame, options: Options) -> None:
        super().__init__(frame, options)
        self.numbers: Any = ByteRatios if frame.format.whole else FloatRatios
        self.combine = self.numbers.box_plus if options["combine"] == "minstar" else np.minimum
        self.totals = self.numbers.from_channel(False, frame.magnitude)
        self.weights = np.zeros(self.graph.bits_of.shape, self.totals.dtype)

    def _weigh(self) -> None:
        n, is_edge = self.numbers, self.graph.is_edge
        totals = self.graph.at_checks(self.totals, 0)
        extrinsic = n.without(totals, self.weights)
        # Without this check's vote, the bit would have decided the other way.
        would_flip = (n.is_one(extrinsic) != n.is_one(totals)) & is_edge
        fails = self.frame.syndrome ^ np.logical_xor.reduce(would_flip, 1)

        # In 8 bits they start at 95, as lib/flipping/extrinsic_limits.h explains.
        least = others = np.full(self.graph.m, 95 if n.whole else n.ceiling, totals.dtype)
        weakest = np.full(self.graph.m, -1)
        for i, (size, real) in enumerate(zip(n.magnitude(extrinsic).T, is_edge.T, strict=True)):
            weakest = np.where(real & (size < least), i, weakest)
            others = np.where(real, self.combine(others, np.maximum(least, size)), others)
            least = np.where(real, np.minimum(least, size), least)

        is_weakest = np.arange(is_edge.shape[1]) == weakest[:, None]
        size = np.where(is_weakest, others[:, None], self.combine(least, others)[:, None])
        size = np.minimum(n.times(size, self.options["alpha"]), n.ceiling)
        self.weights = signed_by(fails[:, None] ^ (is_weakest & would_flip), size)

    def energy(self) -> np.ndarray:
        self._weigh()
        support = sum_in_order(self.graph.at_bits(self.weights), 1) + 0
        channel = self.numbers.from_channel(
            self.frame.word != self.frame.hard, self.frame.magnitude
        )
        if self.numbers.whole:
            self.totals = np.clip(channel + np.clip(support, -128, 127), -127, 126)
        else:
            self.totals = channel + support
        return -self.totals.astype(f32)

    def update(self, energy: np.ndarray, flips: np.ndarray) -> None:
        self.frame.reliability = self.numbers.in_steps(self.totals)
        self.visited = np.ones(self.graph.m, bool)

    def unit(self) -> float:
        return self.frame.unit


class StaticWeights(Function):
    """WBF and MWBF: a check's weight is its least |y|, and stays. Sums are exact, on a grid."""

    GRID = 2.0**-24
    HEAVIEST = f32(2**20)
    weighting = "least"

    def __init__(self, frame: Frame, options: Options) -> None:
        super().__init__(frame, options)
        sizes = self.graph.at_checks(frame.magnitude, np.inf)
        if self.weighting == "least":
            weights = np.broadcast_to(sizes.min(1, keepdims=True), sizes.shape)
        elif self.weighting == "least of others":
            weights = least_of_others(sizes, self.HEAVIEST)
        else:
            totals = sum_in_order(np.minimum(sizes, self.HEAVIEST) * self.graph.is_edge, 1)
            weights = totals[:, None] / np.maximum(sizes, f32(2**-20))
        self.weights = (np.minimum(weights, self.HEAVIEST).astype(float) / self.GRID).astype(
            np.int64
        )

    def convert(self, threshold: float) -> Any:
        return f32(threshold) if self.weighting == "ratio" else self.frame.convert(threshold)

    def unit(self) -> float:
        return 1.0 if self.weighting == "ratio" else self.frame.unit

    def edge_weights(self) -> np.ndarray:
        return super().edge_weights() * self.GRID

    def energy(self) -> np.ndarray:
        channel = self.options.get("alpha", 0.0) * self.frame.magnitude.astype(float)
        return (-channel - self.support(self.weights) * self.GRID).astype(f32)


class Imwbf(StaticWeights):
    """IMWBF: a check's weight for a bit is the least |y| of its other bits."""

    weighting = "least of others"


class Rrwbf(StaticWeights):
    """RRWBF: a check's weight for a bit is the sum of its |y| over that bit's."""

    weighting = "ratio"


class Gallager(Function):
    """Gallager, 1962: a bit's failing checks less those that hold."""

    def energy(self) -> np.ndarray:
        return -self.frame.check_balance()


class HardGdbf(Function):
    """Rasheed, Ivanis and Vasic, 2014."""

    def energy(self) -> np.ndarray:
        return ((self.frame.word != self.frame.hard) + self.frame.unsatisfied).astype(f32)


class Gdbf(Function):
    """Gradient descent: Wadayama et al., 2010, with Chang and Su's alpha_3."""

    CLIP = FLOAT.limit

    def __init__(self, frame: Frame, options: Options) -> None:
        super().__init__(frame, options)
        amplitude, sigma = frame.level(options, 2.5)
        self.sigma = min(sigma / amplitude, FLOAT.limit)
        self.magnitude = np.minimum(frame.magnitude.astype(float) / amplitude, self.CLIP).astype(
            f32
        )
        self.alpha = f32(options["alpha"])

    def correlation(self) -> np.ndarray:
        """How well the channel supports each decision."""
        return self.frame.agreement(self.magnitude)

    def energy(self) -> np.ndarray:
        return -(self.correlation() + self.alpha * self.frame.check_balance())


class Ngdbf(Gdbf):
    """Gradient descent with added noise: Sundararajan, Winstead and Boutillon, 2014."""

    CLIP = 2.5

    def energy(self) -> np.ndarray:
        stream = randomness.stream(self.options["seed"], self.frame, randomness.PERTURBATION)
        spread = f32(self.options["perturbation"] * self.sigma)
        return super().energy() - spread * stream.gaussians(self.graph.n)


class MomentumGdbf(Gdbf):
    """Savin, 2021. Here alpha weighs the channel."""

    def __init__(self, frame: Frame, options: Options) -> None:
        super().__init__(frame, options)
        self.momentum = np.array([*options["momentum"], 0], f32)
        self.age = np.full(self.graph.n, len(self.momentum))

    def energy(self) -> np.ndarray:
        resistance = self.momentum.take(self.age, mode="clip")
        return -(self.alpha * self.correlation() + self.frame.check_balance() + resistance)

    def update(self, energy: np.ndarray, flips: np.ndarray) -> None:
        self.age = np.where(flips, 0, self.age + 1)


FUNCTIONS: dict[str, type[Function]] = {
    "DWBF-A": DwbfA,
    "DWBF-B": DwbfB,
    "DWBF-F": Dwbf,
    "DWBF-X": ExtrinsicDwbf,
    "Gallager": Gallager,
    "WBF": StaticWeights,
    "MWBF": StaticWeights,
    "IMWBF": Imwbf,
    "RRWBF": Rrwbf,
    "GDBF": Gdbf,
    "NGDBF": Ngdbf,
    "hard GDBF": HardGdbf,
    "GDBF with momentum": MomentumGdbf,
}
