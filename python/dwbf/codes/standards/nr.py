# SPDX-License-Identifier: GPL-3.0-or-later
"""One code block of 5G NR, with its rate matching (3GPP TS 38.212, 5.2.2, 5.3.2 and 5.4.2.1).

No CRC is attached, the circular buffer is not limited, and the bits are not interleaved.
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from ... import _native
from .. import matrices
from .entries import Entry, from_rows_of_blocks, systematic, table


class _Graph(NamedTuple):
    information_blocks: int
    buffer_blocks: int
    starts: tuple[int, ...]
    """Of the four redundancy versions in the circular buffer, in blocks"""


_GRAPHS = {1: _Graph(22, 66, (0, 17, 33, 56)), 2: _Graph(10, 50, (0, 13, 25, 43))}
_LARGEST_Z = 384
UNSENT_BLOCKS = 2
_CORE_ROWS = 4
LIFTING_SETS = {
    base << j: index
    for index, base in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for j in range(8)
    if base << j <= _LARGEST_Z
}
"""Table 5.3.2-1: each lifting size's set"""


def choose_graph(n: int, k: int) -> int:
    """7.2.2, with k and k / n for the payload's size and the signalled rate."""
    return 2 if k <= 292 or (k <= 3824 and 100 * k <= 67 * n) or 4 * k <= n else 1


def choose_z(k: int, graph: int) -> int:
    used = 22 if graph == 1 else 10 if k > 640 else 9 if k > 560 else 8 if k > 192 else 6
    return min(z for z in LIFTING_SETS if used * z >= k)


def lifted(graph: int, z: int) -> matrices.Matrix:
    rows = table("nr")["graphs"][str(graph)]
    return from_rows_of_blocks([[(j, s[LIFTING_SETS[z]] % z) for j, s in r] for r in rows], z)


def buffer_columns(k: int, graph: int, z: int, size: int | None = None) -> np.ndarray:
    """The columns in a circular buffer of `size` bits, without the fillers."""
    columns = np.arange(size or _GRAPHS[graph].buffer_blocks * z) + UNSENT_BLOCKS * z
    return columns[(columns < k) | (columns >= _GRAPHS[graph].information_blocks * z)]


def circular_buffer(k: int, graph: int, limit: int | None = None) -> tuple[np.ndarray, list[int]]:
    """The columns in the buffer, and where each version starts among them."""
    z = choose_z(k, graph)
    whole = _GRAPHS[graph].buffer_blocks * z
    size = min(whole, limit or whole)
    ring = buffer_columns(k, graph, z, size)
    starts = [(start * size // whole + UNSENT_BLOCKS) * z for start in _GRAPHS[graph].starts]
    return ring, (np.searchsorted(ring, starts) % max(len(ring), 1)).tolist()


def code_sending(
    sent: np.ndarray, k: int, graph: int, z: int, repeated: int = 0
) -> matrices.Source:
    """The code whose columns are sent in this order, which may wrap round once."""
    h = lifted(graph, z)
    information_end = _GRAPHS[graph].information_blocks * z
    columns = np.arange(h.shape[1])
    is_filler = (columns >= k) & (columns < information_end)
    is_sent = np.isin(columns, sent)

    # Beyond the core, a row has a parity block of its own, and says nothing unless that is sent.
    kept = np.repeat(is_sent.reshape(-1, z).any(1), z)
    kept[: information_end + _CORE_ROWS * z] = True
    return systematic(
        h[kept[information_end:]][:, kept],
        shortened=np.flatnonzero(is_filler).tolist(),
        punctured=np.flatnonzero((~is_sent & ~is_filler)[kept]).tolist(),
        first_sent=int(kept[: sent[0]].sum()),
        repeated=repeated,
    )


def _code(n: int, k: int, version: int, graph: int) -> matrices.Source:
    ring, starts = circular_buffer(k, graph)
    sent = np.roll(ring, -starts[version])[:n]
    source = code_sending(sent, k, graph, choose_z(k, graph), max(n - len(ring), 0))
    return source if version else source._replace(standard=source.standard._replace(first_sent=0))


def _refuse_sizes(n: int, k: int, graph: int, graph_given: bool) -> None:
    most = _GRAPHS[graph].information_blocks * _LARGEST_Z
    if k > most:
        other = graph == 2 and k <= _GRAPHS[1].information_blocks * _LARGEST_Z
        why = "graph 2" if graph_given else "graph 2, which rates up to 1/4 use,"
        raise ValueError(
            f"one code block{f' of {why}' * other} has at most {most} information bits, and the "
            f"standard splits longer messages; the nearest is nr-{max(n, most)}-{most}"
            + f", or name graph 1 as in nr-{max(n, k)}-{k}-bg1"
            * other
        )
    if not 0 < k < n:
        raise ValueError(
            f"the name is nr-N-K, for K information bits in N > K that are sent; "
            f"the nearest is nr-{max(k, n, 1) + (k <= n or n == 0)}-{max(min(k, n), 1)}"
        )
    if n > _native.max_columns:
        raise ValueError(f"N is at most {_native.max_columns}, as in nr-{_native.max_columns}-{k}")


def find(name: str) -> Entry | None:
    match = re.fullmatch(r"nr-(\d{1,9})-(\d{1,9})((?:-(?:rv|bg)\d+)*)", name, re.ASCII)
    if match is None:
        return None
    n, k = int(match[1]), int(match[2])
    suffixes = [(word[:2], int(word[2:])) for word in match[3].split("-")[1:]]

    def build() -> matrices.Source:
        given = dict(suffixes)
        version, graph = given.get("rv", 0), given.get("bg", choose_graph(n, k))
        if len(given) < len(suffixes) or version > 3 or graph not in _GRAPHS:
            raise ValueError("a name may end in one of -rv0 to -rv3, and in one of -bg1 and -bg2")
        _refuse_sizes(n, k, graph, "bg" in given)
        return _code(n, k, version, graph)

    return Entry(name, n, k, str(Fraction(k, n or 1)), build)


def examples() -> Iterator[Entry]:
    for n, k in ((1200, 600), (2600, 520), (19200, 3840), (9600, 8448), (25344, 8448)):
        build = partial(_code, n, k, 0, choose_graph(n, k))
        yield Entry(f"nr-{n}-{k}", n, k, str(Fraction(k, n)), build)
