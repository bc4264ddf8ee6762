# SPDX-License-Identifier: GPL-3.0-or-later
"""Results go to standard output, and everything else to standard error."""

import contextlib
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
from rich.table import Table
from rich.text import Text

from ..codes import progress
from ..output.storage import StreamOutput
from ..output.text import printable

LOST_DATA = 1
INTERRUPTED = 130
"""Exit statuses"""


def note(message: object) -> None:
    print(printable(message), file=sys.stderr, flush=True)


@contextlib.contextmanager
def showing_progress() -> Iterator[Callable[..., None]]:
    """A bar on a terminal, for the caller's steps and for a code that takes long to set up."""
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("")

    def show(step: str, share: float | None = None) -> None:
        if sys.stderr.isatty():
            bar.columns = bar.columns[: 1 if share is None else None]
            bar.update(task, description=step, completed=100 * (share or 0))
            bar.start()

    try:
        with progress.listening(show):
            yield show
    finally:
        if bar.live.is_started:
            bar.stop()


@contextlib.contextmanager
def data_output(name: str) -> Iterator[StreamOutput]:
    """If the name is "-", the data take standard output, and all else goes to standard error."""
    sys.stdout.flush()
    with (
        contextlib.closing(StreamOutput(sys.stdout.fileno() if name == "-" else name)) as output,
        contextlib.redirect_stdout(sys.stderr if name == "-" else sys.stdout),
    ):
        yield output


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps({"version": 1} | document))


def print_facts(facts: dict[str, Any]) -> None:
    width = max(map(len, facts))
    for name, value in facts.items():
        print(f"{name:<{width}}  {printable(value)}")


def make_table(heads: Sequence[str], rows: Iterable[Sequence[Any]], text_columns: int = 1) -> Table:
    """The first columns are text, and the others figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for i, head in enumerate(heads):
        table.add_column(
            Text(head), justify="left" if i < text_columns else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table


def print_table(heads: Sequence[str], rows: Iterable[Sequence[Any]], text_columns: int = 1) -> None:
    if sys.stdout.isatty():
        Console().print(make_table(heads, rows, text_columns))
        return
    lines = [[printable(cell) for cell in row] for row in (heads, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print(aligned(line, widths, text_columns))


def aligned(cells: Sequence[str], widths: Sequence[int], text_columns: int = 1) -> str:
    pairs = enumerate(zip(cells, widths, strict=True))
    return "  ".join(c.ljust(w) if i < text_columns else c.rjust(w) for i, (c, w) in pairs).rstrip()
