# SPDX-License-Identifier: GPL-3.0-or-later
"""The code blocks' decoders, which all transport blocks share. Each takes milliseconds to make."""

import json
import random
import threading
from typing import Any

import numpy as np

from .. import codes
from ..coders import core_decoder
from ..codes.standards import nr

_MOST_COLUMNS = 2_000_000
"""Of all that are kept: eighty of the largest, in about 300 MB"""

_kept: dict[tuple[Any, ...], tuple[Any, int]] = {}
_lock = threading.Lock()
_chance = random.Random(0)


def decoder_for(
    graph: int, z: int, k: int, algorithm: str, options: str, reached: list[tuple[int, int]]
) -> Any:
    """For `k` information bits, of whose buffer those stretches have come; None if too few.

    options: as JSON
    """
    key = graph, z, k, algorithm, options, *reached
    if found := _kept.get(key):
        return found[0]
    ring = nr.buffer_columns(k, graph, z)
    sent = np.concatenate([ring[first:last] for first, last in reached])
    if len(sent) <= k:
        return None
    code = codes.Code(nr.code_sending(sent, k, graph, z))
    decoder = core_decoder(code, algorithm, json.loads(options))
    with _lock:
        # Dropping the oldest would miss every time, once the sizes in turn are one too many.
        while sum(size for _, size in _kept.values()) > _MOST_COLUMNS:
            del _kept[_chance.choice(list(_kept))]
        _kept[key] = decoder, len(sent)
    return decoder
