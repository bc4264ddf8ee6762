# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows a simulation as it runs: a live table on a terminal, and plain lines in a pipe."""

import datetime
import sys
from collections.abc import Callable

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from ..output.text import printable
from ..sim import Plan, Point
from ..sim.result_files import Store
from ..sim.runner import done_share
from .output import aligned, make_table, print_table

AXES = {"ebn0": "Eb/N0", "esn0": "Es/N0", "crossover": "p", "erasure": "p"}


def short(rate: float) -> str:
    return f"{rate:.2e}".replace("e-0", "e-").replace("e+00", "")


def with_interval(rate: float, interval: tuple[float, float]) -> str:
    """The interval is given by its wider side. Without errors there is only a bound."""
    if rate == 0:
        return f"< {short(interval[1])}"
    side = max(interval[1] - rate, rate - interval[0]) / rate
    return f"{short(rate)} {'±' if side < 1 else '+'}{min(side, 9.99):.0%}"


class LiveTable:
    """Shows the points of a store's plans, which run one after the other."""

    def __init__(self, store: Store, to_stdout: bool) -> None:
        self._store = store
        self._plan = store.plans[0]
        self._finished: list[Plan] = []
        self._as_lines = to_stdout and not sys.stdout.isatty()
        self._as_table = to_stdout and sys.stdout.isatty()
        self._printed = -1
        codes = {plan.code.name for plan in store.plans}
        labels = [decoder.label for plan in store.plans for decoder in plan.decoders]
        self._first = int(len(codes) == 1)
        """The column of codes is left out for a single one"""
        heads = "frames", "errors", "FER", "BER", "undet.", "iter.", "Mbit/s"
        self._heads = ["code", "decoder", AXES[self._plan.axis], *heads][self._first :]
        texts = [max(map(len, names)) for names in (("code", *codes), ("decoder", *labels))]
        self._widths = [*texts, 6, 10, 7, 14, 14, 6, 6, 7][self._first :]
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
        if self._as_table and (rows := self._rows()):
            print_table(self._heads, [self._cells(*row) for row in rows], 2 - self._first)

    def of(self, plan: Plan) -> Callable[[list[Point]], None]:
        """What to call whenever this plan's counts change."""
        self._plan = plan
        return lambda _: self._print_lines()

    def finish(self, plan: Plan) -> None:
        self._finished.append(plan)
        self._print_lines()

    def _rows(self) -> list[tuple[Plan, Point]]:
        runs = zip(self._store.plans, self._store.runs, strict=True)
        return [(plan, point) for plan, run in runs for point in [*run.points] if point.frames]

    def _print_lines(self) -> None:
        for plan, point in self._rows()[max(self._printed, 0) :] if self._as_lines else ():
            # A search may come back to a point.
            if not (
                plan in self._finished
                or (plan is self._plan and point.finished and not plan.target_fer)
            ):
                return
            for cells in [self._heads] * (self._printed < 0) + [self._cells(plan, point)]:
                print(aligned(cells, self._widths, 2 - self._first), flush=True)
                self._printed += 1

    def _cells(self, plan: Plan, point: Point) -> list[str]:
        return [
            printable(plan.code.name),
            printable(point.decoder),
            f"{getattr(point, plan.axis):g}",
            str(point.frames),
            str(point.frame_errors),
            with_interval(point.fer, point.fer_interval),
            with_interval(point.ber, point.ber_interval),
            str(point.undetected_errors),
            f"{point.mean_iterations:.1f}",
            f"{point.mbit_per_s:.{1 if point.mbit_per_s >= 1 else 3}f}",
        ][self._first :]

    def _render(self) -> Group:
        plan, rows = self._plan, self._rows()
        room = max(self._console.height // 2 - 2, 1)
        table = make_table(
            self._heads, [self._cells(*row) for row in rows[-room:]], 2 - self._first
        )
        running = [point for own, point in rows if own is plan and not point.finished]
        if not running or plan.target_fer:
            return Group(table)
        share = min(done_share(plan, point) for point in running)
        left = "time unknown until the first error"
        if share > 0:
            seconds = min(running[0].seconds * (1 - share) / share, 1e9)
            left = f"{datetime.timedelta(seconds=round(seconds))} left"
        place = (
            f"point {plan.values.index(getattr(running[0], plan.axis)) + 1} of {len(plan.values)}"
        )
        line = Table.grid(padding=(0, 1))
        line.add_row(place, ProgressBar(1, share, width=24), f"{share:.0%}", left)
        return Group(table, line)
