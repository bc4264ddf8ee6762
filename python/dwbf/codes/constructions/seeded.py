# SPDX-License-Identifier: GPL-3.0-or-later
"""Random constructions. A seed means the same matrix for ever, so no step here may change."""

import random
from collections.abc import Callable, Sequence

import numpy as np

from .. import matrices, progress

_MOST_REGULAR_ONES = 2_000_000
_MOST_PEG_ONES = 100_000
_SWAP_ATTEMPTS = 20_000
_REPORT_EVERY = 1 << 15


def chooser(seed: int) -> Callable[[int], int]:
    """Of Python's generators, only random() is promised to repeat across releases."""
    generator = random.Random(seed)
    return lambda count: int(generator.random() * count)


def regular(n: int, column_weight: int, row_weight: int, seed: int) -> matrices.Matrix:
    """Deals the edges out at random, then swaps their ends until no 4-cycle is left."""
    ones = n * column_weight
    if not 0 < column_weight < row_weight or ones % row_weight:
        raise ValueError("a regular code needs 0 < DV < DC, and N * DV must be a multiple of DC")
    m = ones // row_weight
    matrices.check_size(m, n, ones)
    if ones > _MOST_REGULAR_ONES:
        raise ValueError(f"this construction makes up to {_MOST_REGULAR_ONES} ones, not {ones}")
    too_short = ValueError(
        "found no such matrix without 4-cycles; make N larger or the weights less"
    )
    if row_weight * (column_weight - 1) >= m:
        raise too_short

    choose = chooser(seed)
    check_of = [edge // row_weight for edge in range(ones)]
    for edge in range(ones - 1, 0, -1):
        if edge % _REPORT_EVERY == 0:
            progress.report("Dealing edges", 1 - edge / ones)
        other = choose(edge + 1)
        check_of[edge], check_of[other] = check_of[other], check_of[edge]
    members: list[list[int]] = [[] for _ in range(m)]
    for edge, check in enumerate(check_of):
        members[check].append(edge // column_weight)

    def in_short_cycle(edge: int) -> bool:
        bit = edge // column_weight
        neighbours = set(members[check_of[edge]]) - {bit}
        return members[check_of[edge]].count(bit) > 1 or any(
            other != edge and not neighbours.isdisjoint(members[check_of[other]])
            for other in range(bit * column_weight, (bit + 1) * column_weight)
        )

    def swap(a: int, b: int) -> None:
        for edge, other in ((a, b), (b, a)):
            members[check_of[edge]].remove(edge // column_weight)
            members[check_of[edge]].append(other // column_weight)
        check_of[a], check_of[b] = check_of[b], check_of[a]

    for edge in range(ones):
        if (edge + 1) % _REPORT_EVERY == 0:
            progress.report("Removing 4-cycles", edge / ones)
        if not in_short_cycle(edge):
            continue
        for _ in range(_SWAP_ATTEMPTS):
            other = choose(ones)
            swap(edge, other)
            if not in_short_cycle(edge) and not in_short_cycle(other):
                break
            swap(edge, other)
        else:
            raise too_short
    return matrices.from_indices(check_of, np.arange(ones) // column_weight, (m, n))


def progressive_edge_growth(m: int, weights: Sequence[int], seed: int) -> matrices.Matrix:
    """Hu, Eleftheriou and Arnold, 2005: each new edge goes to the farthest, lightest check.

    The heaviest columns come first, where the information bits are.
    """
    n, ones = len(weights), sum(weights)
    if not 0 < min(weights) <= max(weights) <= m < n:
        raise ValueError("a PEG code needs M < N, and column weights from 1 to M")
    if ones > _MOST_PEG_ONES:
        raise ValueError(f"this construction makes up to {_MOST_PEG_ONES} ones, not {ones}")
    choose = chooser(seed)
    # Unused places hold m and n, which stand for a check and a bit without edges.
    checks_of = np.full((n + 1, max(weights)), m)
    bits_of = np.full((m, 1), n)
    degrees = np.zeros(m, int)

    def farthest(bit: int) -> np.ndarray:
        unseen = np.arange(m + 1) < m
        frontier = checks_of[bit][checks_of[bit] < m]
        unseen[frontier] = False
        while True:
            beyond = unseen.copy()
            beyond[checks_of[bits_of[frontier]]] = False
            frontier = np.flatnonzero(unseen != beyond)
            if len(frontier) == 0 or not beyond.any():
                return np.flatnonzero(unseen)
            unseen = beyond

    for bit, weight in reversed(list(enumerate(sorted(weights, reverse=True)))):
        if bit % 1024 == 1023:
            progress.report("Growing edges", 1 - bit / n)
        for edge in range(weight):
            candidates = farthest(bit)
            lightest = candidates[degrees[candidates] == degrees[candidates].min()]
            check = lightest[choose(len(lightest))]
            if degrees[check] == bits_of.shape[1]:
                bits_of = np.pad(bits_of, ((0, 0), (0, 1)), constant_values=n)
            checks_of[bit, edge], bits_of[check, degrees[check]] = check, bit
            degrees[check] += 1
    bits, edges = np.nonzero(checks_of < m)
    return matrices.from_indices(checks_of[bits, edges], bits, (m, n))
