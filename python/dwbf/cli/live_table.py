# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows a simulation as it runs: a live table on a terminal, and plain lines in a pipe."""

import datetime
import sys

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from ..output.text import printable
from ..sim import Plan, Point
from ..sim.runner import done_share
from .output import aligned, make_table, print_table

_AXES = {"ebn0": "Eb/N0", "esn0": "Es/N0", "crossover": "p", "erasure": "p"}


def short(rate: float) -> str:
    return f"{rate:.2e}".replace("e-0", "e-").replace("e+00", "")


def with_interval(rate: float, interval: tuple[float, float]) -> str:
    """The interval is given by its wider side. Without errors there is only a bound."""
    if rate == 0:
        return f"< {short(interval[1])}"
    return f"{short(rate)} ±{min(max(interval[1] - rate, rate - interval[0]) / rate, 9.99):.0%}"


class LiveTable:
    """Call it with the points whenever they change, and once more at the end."""

    def __init__(self, plan: Plan, to_stdout: bool) -> None:
        self._plan = plan
        self._points: list[Point] = []
        self._as_lines = to_stdout and not sys.stdout.isatty()
        self._as_table = to_stdout and sys.stdout.isatty()
        self._printed = -1
        self._heads = [
            "decoder",
            _AXES[plan.axis],
            "frames",
            "errors",
            "FER",
            "BER",
            "undet.",
            "iter.",
            "Mbit/s",
        ]
        self._console = Console(stderr=True)
        self._live = Live(
            console=self._console,
            get_renderable=self._render,
            transient=True,
            redirect_stdout=False,
        )

    def __enter__(self) -> "LiveTable":
        if sys.stderr.isatty():
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()
        if self._as_table and self._points:
            print_table(self._heads, [self._cells(p) for p in self._points if p.frames])

    def __call__(self, points: list[Point]) -> None:
        self._points = points
        widths = [max(len("decoder"), *(len(p.decoder) for p in points)), 6, 10, 7, 14, 14, 6, 6, 7]
        while (
            self._as_lines
            and self._printed < len(points)
            and points[max(self._printed, 0)].finished
        ):
            cells = self._heads if self._printed < 0 else self._cells(points[self._printed])
            print(aligned(cells, widths), flush=True)
            self._printed += 1

    def _cells(self, point: Point) -> list[str]:
        return [
            printable(point.decoder),
            f"{getattr(point, self._plan.axis):g}",
            str(point.frames),
            str(point.frame_errors),
            with_interval(point.fer, point.fer_interval),
            with_interval(point.ber, point.ber_interval),
            str(point.undetected_errors),
            f"{point.mean_iterations:.1f}",
            f"{point.mbit_per_s:.1f}",
        ]

    def _render(self) -> Group:
        begun = [point for point in self._points if point.frames]
        room = max(self._console.height // 2 - 2, 1)
        table = make_table(self._heads, [self._cells(point) for point in begun[-room:]])
        running = [point for point in begun if not point.finished]
        if not running:
            return Group(table)
        share = min(done_share(self._plan, point) for point in running)
        left = "time unknown until the first error"
        if share > 0:
            seconds = min(running[0].seconds * (1 - share) / share, 1e9)
            left = f"{datetime.timedelta(seconds=round(seconds))} left"
        values = self._plan.values
        place = f"point {values.index(getattr(running[0], self._plan.axis)) + 1} of {len(values)}"
        line = Table.grid(padding=(0, 1))
        line.add_row(place, ProgressBar(1, share, width=24), f"{share:.0%}", left)
        return Group(table, line)
