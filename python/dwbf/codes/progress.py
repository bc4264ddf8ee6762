# SPDX-License-Identifier: GPL-3.0-or-later
"""How far the long steps of setting up a code have come."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

Listener = Callable[[str, float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(step: str, share: float) -> None:
    if listener := _listener.get():
        listener(step, share)


@contextlib.contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
