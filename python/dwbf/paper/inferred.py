# SPDX-License-Identifier: GPL-3.0-or-later
"""Table VI again, as its numbers suggest that it was made. The authors have not confirmed this."""

from collections.abc import Iterator

import numpy as np

from . import published
from .study import Row, Study
from .tables import error_rate_row, operation_rows

PART = "Table VI, inferred"


def _operations(study: Study, code: int, trace: dict[str, np.ndarray]) -> list[np.ndarray]:
    """Real and integer, per frame."""
    h = study.codes[code].matrix()
    (m, n), frames = h.shape, trace["frames"]
    d_v, d_c = h.nnz / n, h.nnz / m
    if code == 1:  # Table V's formulas for Code 1, although passed checks do not vote.
        real = frames * m * (d_c - 1) + trace["visited"] * (d_c - 2)
        integer = frames * m * d_c + (frames + trace["fallbacks"]) * n
    else:  # All visited checks count, where Table V has only those that hold.
        real = (trace["unsatisfied"] + trace["visited"]) * (2 * d_c - 3)
        integer = trace["unsatisfied"] * (2 * d_c - 2) + frames * n
    sizes = study.traced_group_size(0.4)
    return [(real + trace["flipped"] * d_v) / sizes, integer / sizes]


def table_vi(study: Study) -> Iterator[Row]:
    """The M2 decoders. On Code 1 they run with theta_2 = 0, where the text says 1."""
    for (code, ebn0), cells in published.TABLE_VI.items():
        for name, (limit, *costs) in zip(published.MULTI_BIT_DWBF, cells, strict=False):
            if not name.startswith("M2"):
                continue
            algorithm = f"{name}:theta=(3,2,0)" if code == 1 else name
            where = PART, code, f"{name}, {ebn0:g} dB"
            if code == 1:
                yield error_rate_row(study, where, algorithm, ebn0, int(limit))[0]
            trace = study.trace(code, algorithm, ebn0, int(limit), share=0.4)
            yield from operation_rows(where, costs, _operations(study, code, trace), trace)
