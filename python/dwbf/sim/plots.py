# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves, sized for a column of a paper."""

import itertools
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..output.figures import MARKERS, add_legend, new_figure, plain_text, save_figure, style_axes
from .channels import PROBABILITY_AXES, symbol_gain, uncoded_ber
from .plan import UNCODED
from .points import Point
from .result_files import Results

KINDS = ("both", "ber", "fer", "iterations")
_AXIS_LABELS = {
    "ebn0": "$E_b/N_0$ (dB)",
    "esn0": "$E_s/N_0$ (dB)",
    "crossover": "Crossover probability",
    "erasure": "Erasure probability",
}


def plot(
    runs: dict[str, Results], path: str | os.PathLike[str], kind: str = "both", title: str = ""
) -> None:
    """`runs` are keyed by their files' names, which tell equal decoders apart."""
    if not any(point.frames for run in runs.values() for point in run.points):
        raise ValueError("the results hold no frames yet")
    used = {run.settings["axis"] for run in runs.values()}
    axis = used.pop() if len(used) == 1 else "ebn0"
    channels = {run.settings["channel"] for run in runs.values()}
    curves = dict(_curves(runs))

    panels = ["ber", "fer"] if kind == "both" else [kind]
    figure, all_axes = new_figure(len(panels))
    for axes, panel in zip(all_axes, panels, strict=True):
        if panel == "iterations":
            entries = draw_convergence(axes, curves, axis)
        else:
            entries = draw_rates(axes, curves, axis, panel)
            if panel == "ber" and UNCODED not in curves:
                # The uncoded rate of these two depends on each run's parameters.
                entries += draw_uncoded(axes, sorted(channels - {"pulses", "dropouts"}), axis)
        if axes is all_axes[0]:
            add_legend(figure, entries)
    codes = {run.settings["code"]["name"] for run in runs.values()}
    figure.suptitle(
        plain_text(title or ", ".join([*sorted(codes), *sorted(map(str.upper, channels))]))
    )
    save_figure(figure, path)


def _curves(runs: dict[str, Results]) -> Iterator[tuple[str, list[Point]]]:
    names = [label for run in runs.values() for label in {point.decoder for point in run.points}]
    stems = [Path(file).stem for file in runs]
    for stem, (file, run) in zip(stems, runs.items(), strict=True):
        for label in dict.fromkeys(point.decoder for point in run.points):
            points = [point for point in run.points if point.decoder == label and point.frames]
            origin = stem if stems.count(stem) == 1 else file
            if points:
                yield f"{label} ({origin})" if names.count(label) > 1 else label, points


def draw_rates(axes: Any, curves: dict[str, list[Point]], axis: str, rate: str) -> list[Any]:
    """With 95% intervals. A point without errors is an arrow down from its upper bound."""
    entries = []
    for i, (label, points) in enumerate(curves.items()):
        points = sorted(points, key=lambda point: getattr(point, axis))
        x, y, bounds = (
            np.array([getattr(p, name) for p in points])
            for name in (axis, rate, f"{rate}_interval")
        )
        seen = y > 0
        style = {"color": f"C{i % 10}", "linewidth": 1.1, "elinewidth": 0.7, "capsize": 1.5}
        spread = np.abs(bounds[seen].T - y[seen])
        marker = MARKERS[i % len(MARKERS)]
        bars = axes.errorbar(x[seen], y[seen], spread, marker=marker, markersize=3.5, **style)
        if not seen.all():
            bound = bounds[~seen, 1]
            axes.errorbar(x[~seen], bound, 0.35 * bound, uplims=True, fmt="_", **style)
        entries.append((bars[0], label))
    style_axes(axes, _AXIS_LABELS[axis], {"ber": "Bit error rate", "fer": "Frame error rate"}[rate])
    return entries


def draw_uncoded(axes: Any, channels: Sequence[str], axis: str) -> list[Any]:
    axes.set_xlim(axes.get_xlim())
    x = np.linspace(*axes.get_xlim(), 200)
    entries = []
    for channel, dashes in zip(channels, itertools.cycle(("--", ":", "-."))):
        if axis in PROBABILITY_AXES:
            y = x / 2 if axis == "erasure" else x
        else:
            y = uncoded_ber(channel, x + symbol_gain(channel) * (axis == "ebn0"))
        (line,) = axes.plot(x[y > 1e-12], y[y > 1e-12], dashes, color="0.3", linewidth=1)
        entries.append((line, "Uncoded" if len(channels) == 1 else f"Uncoded, {channel}"))
    return entries


def draw_convergence(axes: Any, curves: dict[str, list[Point]], axis: str) -> list[Any]:
    entries: list[Any] = []
    length = max(len(point.fer_by_iterations) for points in curves.values() for point in points)
    unit = "" if axis in PROBABILITY_AXES else " dB"
    for label, points in curves.items():
        for point in points:
            fer = np.take(point.fer_by_iterations, np.arange(length), mode="clip")
            marker = MARKERS[len(entries) % len(MARKERS)]
            style = {"linewidth": 1.1, "markersize": 3.5, "markevery": max(len(fer) // 10, 1)}
            (line,) = axes.plot(np.where(fer > 0, fer, np.nan), marker=marker, **style)
            entries.append((line, f"{label}, {getattr(point, axis):g}{unit}"))
    axes.xaxis.get_major_locator().set_params(integer=True)
    style_axes(axes, "Iteration limit", "Frame error rate")
    return entries
