# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves, sized for a column of a paper."""

import itertools
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..output.figures import MARKERS, add_legend, new_figure, plain_text, save_figure, style_axes
from .channels import PROBABILITY_AXES, symbol_gain, uncoded_ber
from .estimates import Estimate
from .plan import UNCODED
from .points import Point
from .result_files import Results
from .theory import least_fer, shannon_limit

KINDS = ("both", "ber", "fer", "iterations")
_DASHES = "-", "--", "-.", ":"
_AXIS_LABELS = {
    "ebn0": "$E_b/N_0$ (dB)",
    "esn0": "$E_s/N_0$ (dB)",
    "crossover": "Crossover probability",
    "erasure": "Erasure probability",
}


def plot(
    runs: Mapping[str, Results | list[Results]],
    path: str | os.PathLike[str],
    kind: str = "both",
    title: str = "",
    limits: bool = False,
) -> None:
    """The runs are keyed by their files' names, which tell equal decoders apart."""
    named = [
        (file, run)
        for file, held in runs.items()
        for run in (held if isinstance(held, list) else [held])
    ]
    every = [run for _, run in named]
    if not any(point.frames for run in every for point in run.points):
        raise ValueError("the results hold no frames yet")
    used = {run.settings["axis"] for run in every}
    axis = used.pop() if len(used) == 1 else "ebn0"
    channels = {run.settings["channel"] for run in every}
    reads = {f"{x}-bit reads" for run in every if (x := run.settings.get("read_bits"))}
    curves = dict(_curves([(file, run) for file, run in named if not run.is_estimated]))
    estimated = dict(_curves([(file, run) for file, run in named if run.is_estimated]))
    if estimated and kind == "iterations":
        raise ValueError("an estimate has no rates by iteration; choose another kind of plot")
    if limits and (channels - {"awgn", "qpsk"} or axis != "ebn0" or kind == "iterations"):
        raise ValueError("the limits are for error rates over Eb/N0, on the channels awgn and qpsk")

    panels = ["ber", "fer"] if kind == "both" else [kind]
    figure, all_axes = new_figure(len(panels))
    legend: dict[str, Any] = {}
    for axes, panel in zip(all_axes, panels, strict=True):
        if panel == "iterations":
            entries = draw_convergence(axes, curves, axis)
        else:
            entries = draw_rates(axes, curves, axis, panel)
            entries += draw_estimates(axes, estimated, [*curves], axis, panel)
            entries += draw_limits(axes, every, panel) if limits else []
            if panel == "ber" and UNCODED not in curves:
                # The uncoded rate of these two depends on each run's parameters.
                entries += draw_uncoded(axes, sorted(channels - {"pulses", "dropouts"}), axis)
        legend |= {label: handle for handle, label in entries if label not in legend}
    add_legend(figure, [(handle, label) for label, handle in legend.items()])
    codes = {run.settings["code"]["name"] for run in every}
    figure.suptitle(
        plain_text(
            title or ", ".join([*sorted(codes), *sorted(map(str.upper, channels)), *sorted(reads)])
        )
    )
    save_figure(figure, path)


def _curves(runs: list[tuple[str, Results]]) -> Iterator[tuple[str, list[Any]]]:
    several_codes = len({run.settings["code"]["name"] for _, run in runs}) > 1
    curves = [
        (file, f"{run.settings['code']['name']}, " * several_codes + label, points)
        for file, run in runs
        for label in dict.fromkeys(point.decoder for point in run.points)
        if (points := [point for point in run.points if point.decoder == label and point.frames])
    ]
    stems = [Path(file).stem for file in dict(runs)]
    for file, label, points in curves:
        origin = Path(file).stem if stems.count(Path(file).stem) == 1 else file
        is_shared = [other for _, other, _ in curves].count(label) > 1
        yield f"{label} ({origin})" if is_shared else label, points


def draw_limits(axes: Any, runs: list[Results], rate: str) -> list[Any]:
    """Shannon's limit at each code's rate, and the normal approximation at its length."""
    try:
        sizes = dict.fromkeys(
            (int(run.settings["code"]["n"]), int(run.settings["code"]["k"])) for run in runs
        )
        walls = {f"{k / n:.3g}": shannon_limit(k / n) for n, k in sizes}
    except (KeyError, TypeError, ValueError, ArithmeticError):
        raise ValueError(
            "a result file does not give its code's sizes, which the limits need"
        ) from None
    axes.set(
        xlim=(min(*walls.values(), axes.get_xlim()[0] + 0.1) - 0.1, axes.get_xlim()[1]),
        ylim=axes.get_ylim(),
    )
    x, entries = np.linspace(*axes.get_xlim(), 200), []
    for (name, wall), dashes in zip(walls.items(), itertools.cycle(_DASHES)):
        entries.append(
            (
                axes.axvline(wall, linestyle=dashes, color="k", linewidth=1.3),
                f"Shannon's limit, rate {name}",
            )
        )
    for (n, k), dashes in zip(sizes if rate == "fer" else (), itertools.cycle(_DASHES)):
        (line,) = axes.plot(
            x, [least_fer(n, k, ebn0) for ebn0 in x], linestyle=dashes, color="0.55", linewidth=1
        )
        entries.append((line, f"Normal approximation, ({n}, {k})"))
    return entries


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
    if axis in PROBABILITY_AXES:  # Their labels are long.
        axes.locator_params("x", nbins=6)
    return entries


def draw_estimates(
    axes: Any, curves: dict[str, list[Estimate]], simulated: list[str], axis: str, rate: str
) -> list[Any]:
    """Dashed, with a band for the interval. A lower bound is an arrow up.

    A decoder keeps the colour that it has among the `simulated` ones.
    """
    entries, labels = [], [*dict.fromkeys([*simulated, *curves])]
    for label, points in curves.items():
        seen = sorted((p for p in points if getattr(p, rate) > 0), key=lambda p: getattr(p, axis))
        x, y = (np.array([getattr(p, name) for p in seen]) for name in (axis, rate))
        bounds = np.array([getattr(p, f"{rate}_interval") for p in seen]).reshape(-1, 2)
        doubted, i = np.array([p.lower_bound for p in seen], bool), labels.index(label)
        style = {"color": f"C{i % 10}", "linewidth": 1.1}
        hollow = {"marker": MARKERS[i % len(MARKERS)], "markersize": 4, "markerfacecolor": "white"}
        (line,) = axes.plot(x, y, "--", **style, **hollow)
        highs = np.where(doubted, y, bounds[:, 1])
        axes.fill_between(x, bounds[:, 0], highs, color=style["color"], alpha=0.15, linewidth=0)
        entries.append((line, f"{label}, estimated"))
        if doubted.any():
            axes.errorbar(x[doubted], y[doubted], 4 * y[doubted], lolims=True, fmt="none", **style)
            (arrow,) = axes.plot([], [], "^", color="0.3", markersize=4)
            entries.append((arrow, "A lower bound"))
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
