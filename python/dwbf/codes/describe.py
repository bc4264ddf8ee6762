# SPDX-License-Identifier: GPL-3.0-or-later
"""The facts about a code, and its picture."""

import os
from typing import Any

import numpy as np

from ..output.figures import new_figure, plain_text, save_figure
from .code import Code

_MOST_PIXELS = 1200


def _histogram(weights: np.ndarray) -> dict[int, int]:
    return {weight: int(count) for weight, count in enumerate(np.bincount(weights)) if count}


def describe(code: Code) -> dict[str, Any]:
    h = code.matrix()
    z = code._block_size
    structure = "none found" if z == 0 else "cyclic" if z >= h.shape[1] else "quasi-cyclic"
    return {
        "name": code.name,
        "n": code.n,
        "m": code.m,
        "k": code.k,
        "columns": h.shape[1],
        "punctured": code.punctured,
        "repeated": code.repeated,
        "padding": code.padding,
        "rank": h.shape[1] - code.k - len(code._source.standard.encoder_checks),
        "rate": code.rate,
        "ones": h.nnz,
        "column_weights": _histogram(h.getnnz(axis=0)),
        "row_weights": _histogram(h.getnnz(axis=1)),
        "girth": code._graph.girth() or None,
        "structure": structure,
        "circulant_size": z or None,
        "info_positions": code.info_positions.tolist(),
        "checksum": code.checksum,
    }


def draw_matrix(code: Code, path: str | os.PathLike[str]) -> None:
    """A pixel is dark if any entry within it is one."""
    entries = code.matrix().tocoo()
    rows, columns = entries.shape
    step = -(-max(rows, columns) // _MOST_PIXELS)
    image = np.zeros((-(-rows // step), -(-columns // step)), np.uint8)
    image[entries.row // step, entries.col // step] = 1
    figure, (axes,) = new_figure()
    figure.set_size_inches(9, 1.1 + np.clip(8.2 * rows / columns, 0.6, 8.2))
    extent = np.array([0, image.shape[1], image.shape[0], 0]) * step - 0.5
    axes.imshow(image, cmap="Greys", vmin=0, interpolation="nearest", extent=extent, aspect="auto")
    axes.set(xlabel="Bit", ylabel="Check", title=plain_text(code.name))
    save_figure(figure, path)
