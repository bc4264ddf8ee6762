# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures, and the gains that are read from them."""

import math
from collections.abc import Iterator

import numpy as np

from ..output.figures import add_legend, new_figure, save_figure, style_axes
from ..sim import Point, plots
from . import published
from .study import Row, Study, verdict

_CLOSE_DB = 0.15
# By code: the first Eb/N0, and the greatest step.
_SWEEPS = {1: (2.0, 0.5), 2: (2.6, 0.3)}
_LEAST_STEP = 0.05
_LAST_EBN0 = 12
# A failed frame seldom has more wrong bits than this.
_BURST_BITS = 50
_SHOWN_ITERATIONS = (1, 10, 30, 50)


def _curve(study: Study, code: int, algorithm: str, limit: int) -> list[Point]:
    """Steps aim just below the lowest BER, because a point far below it would take long."""
    goal, errors = study.effort.lowest_ber, study.effort.curve_errors
    frames = int(errors * _BURST_BITS / goal / study.codes[code].n)
    ebn0, step = _SWEEPS[code]
    points: list[Point] = []
    while ebn0 <= _LAST_EBN0:
        points.append(study.point(code, algorithm, ebn0, limit, errors, frames))
        last = points[-1]
        if last.ber < goal:
            break
        ahead = step
        if len(points) > 1 and last.ber < points[-2].ber:
            slope = math.log(points[-2].ber / last.ber) / (last.ebn0 - points[-2].ebn0)
            ahead = min(math.log(last.ber / (0.8 * goal)) / slope, step)
        ebn0 = round(ebn0 + max(round(ahead / _LEAST_STEP), 1) * _LEAST_STEP, 2)
    return points


def crossing(points: list[Point], goal: float) -> tuple[float, float] | None:
    """The Eb/N0 at this BER and its 95% uncertainty, from a line through the nearest points."""
    near = [p for p in points if 0 < p.ber < 30 * goal]
    near = near if len(near) > 1 else [p for p in points if p.ber > 0][-2:]
    if len(near) < 2 or points[-1].ber >= goal:
        return None
    x, y = np.array([(p.ebn0, math.log(p.ber / goal)) for p in near]).T
    errors = np.array([math.log(p.ber_interval[1] / p.ber_interval[0]) / 2 for p in near])
    (slope, offset), covariance = np.polyfit(x, y, 1, w=1 / errors, cov="unscaled")
    if slope >= 0:
        return None
    gradient = np.array([-offset / slope, 1]) / slope
    return float(-offset / slope), float(np.sqrt(gradient @ covariance @ gradient))


def ber_figures(study: Study) -> Iterator[Row]:
    goal = study.effort.lowest_ber
    for name, (code, limit, decoders, gains) in published.BER_FIGURES.items():
        curves = {algorithm: _curve(study, code, algorithm, limit) for algorithm in decoders}
        figure, (axes,) = new_figure(width=5.6)
        add_legend(figure, plots.draw_rates(axes, curves, "ebn0", "ber"))
        axes.set_title(f"Code {code}, {limit} iterations")
        save_figure(figure, study.folder / f"{name}.png")

        for better, worse, paper in gains:
            what = f"{better} over {worse}, dB at BER {goal:.0e}"
            ends = [curves[algorithm][-1] for algorithm in (better, worse)]
            basis = "last points " + " and ".join(f"{p.frame_errors} in {p.frames}" for p in ends)
            first, second = crossing(curves[better], goal), crossing(curves[worse], goal)
            if first is None or second is None:
                yield Row("Gains", code, what, paper, None, None, basis, "BER not reached")
                continue
            gain, spread = second[0] - first[0], math.hypot(first[1], second[1])
            interval = gain - spread, gain + spread
            judged = verdict(paper, interval, abs(gain - paper) <= _CLOSE_DB)
            yield Row(
                "Gains",
                code,
                what,
                paper,
                gain,
                interval,
                basis,
                judged if goal == published.GAIN_BER else "other BER",
            )


def convergence_figures(study: Study) -> Iterator[Row]:
    errors = 2 * study.effort.curve_errors
    for name, (code, ebn0, decoders) in published.CONVERGENCE_FIGURES.items():
        curves = {a: [study.point(code, a, ebn0, 50, errors, 500 * errors)] for a in decoders}
        figure, (axes,) = new_figure(width=5.6)
        entries = plots.draw_convergence(axes, curves, "ebn0")
        add_legend(
            figure,
            [(line, algorithm) for (line, _), algorithm in zip(entries, decoders, strict=True)],
        )
        axes.set_title(f"Code {code}, {ebn0:g} dB")
        save_figure(figure, study.folder / f"{name}.png")
    return iter(())


def distribution_figures(study: Study) -> Iterator[Row]:
    for name, (algorithm, low, high) in published.DISTRIBUTION_FIGURES.items():
        edges = np.linspace(low, high, 81)
        trace = study.trace(1, algorithm, 4.0, max(_SHOWN_ITERATIONS), edges.tolist(), share=0.5)
        figure, (axes,) = new_figure(width=5.6)
        entries = []
        for colour, iteration in enumerate(_SHOWN_ITERATIONS):
            for kind, dashes in (("right", "-"), ("wrong", "--")):
                counts = trace[kind][:, iteration - 1].sum(0)
                density = counts / max(counts.sum(), 1) / np.diff(edges)
                # The outer bins hold everything beyond the range.
                (line,) = axes.plot(
                    (edges[1:-2] + edges[2:-1]) / 2,
                    density[1:-1],
                    dashes,
                    color=f"C{colour}",
                    linewidth=1.1,
                )
                entries.append((line, f"{kind}, iteration {iteration}"))
        style_axes(axes, "$E_n$", "Probability density", "linear")
        add_legend(figure, entries)
        axes.set_title(f"{algorithm} on Code 1, 4 dB")
        save_figure(figure, study.folder / f"{name}.png")
    return iter(())
