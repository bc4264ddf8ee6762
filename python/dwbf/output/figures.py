# SPDX-License-Identifier: GPL-3.0-or-later
"""The look that all plots share. It needs no display, and leaves Matplotlib's state alone."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .storage import atomic_write, check_writable
from .text import printable

MARKERS = "osD^v<>PX*h"
FORMATS = ("png", "svg", "pdf")


def plain_text(text: str) -> str:
    """Between dollar signs, Matplotlib would read a user's text as mathematics."""
    return printable(text).replace("$", r"\$")


def new_figure(panels: int = 1, width: float = 4.4) -> tuple[Any, list[Any]]:
    from matplotlib.figure import Figure

    figure = Figure((width * panels, 3.8), layout="constrained")
    return figure, list(figure.subplots(1, panels, squeeze=False)[0])


def style_axes(axes: Any, x_label: str, y_label: str, scale: str = "log") -> None:
    axes.set(xlabel=x_label, ylabel=y_label, yscale=scale)
    axes.grid(which="major", linewidth=0.5, color="0.8")
    axes.grid(which="minor", linewidth=0.3, color="0.92")


def add_legend(figure: Any, entries: Sequence[tuple[Any, str]]) -> None:
    """Below the panels, where it hides no curve. The figure grows to make room."""
    labels = [plain_text(label) + " " for _, label in entries]
    labels = [" " + label if label.startswith("_") else label for label in labels]
    width, height = figure.get_size_inches()
    columns = max(int(width / (0.6 + 0.07 * max(map(len, labels)))), 1)
    room = 0.1 + 0.19 * -(-len(labels) // columns)
    figure.set_size_inches(width, height + room)
    share = room / (height + room)
    figure.get_layout_engine().set(rect=(0, share, 1, 1 - share))
    handles = [handle for handle, _ in entries]
    figure.legend(handles, labels, loc="lower center", ncol=columns, fontsize=8.5, frameon=False)


def check_figure_path(path: str | os.PathLike[str]) -> str:
    form = "png" if path == "-" else Path(path).suffix[1:].lower()
    if form not in FORMATS:
        raise ValueError(f"{path} must end in one of {', '.join('.' + f for f in FORMATS)}")
    check_writable(path)
    return form


def save_figure(figure: Any, path: str | os.PathLike[str]) -> None:
    from matplotlib import rc_context

    form = check_figure_path(path)
    # Journals refuse Matplotlib's default, Type 3 fonts.
    with atomic_write(path) as file, rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Data has no positive values")
        figure.savefig(file, format=form, dpi=150)
