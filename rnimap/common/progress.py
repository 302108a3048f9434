"""Counts of the work done in the present step, for whoever watches."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[int, int], None]
"""It is given the count done and the total."""
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def stop_counting() -> None:
    """For the rest of this context."""
    _watcher.set(None)


def counted(done: int, total: int) -> None:
    if watcher := _watcher.get():
        watcher(done, total)
