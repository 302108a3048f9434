"""Threads for array work: numpy and GEOS release the interpreter lock."""

import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from rnimap.common.progress import counted

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

MOST_THREADS = 4
_worker = threading.local()


def stop_if_abandoned() -> None:
    """Long jobs call this, so that Ctrl-C or a failure elsewhere ends them at once."""
    abandoned = getattr(_worker, "abandoned", None)
    if abandoned is not None and abandoned.is_set():
        raise InterruptedError


def in_threads(
    work: Callable[[Job], Outcome], jobs: Iterable[Job], sizes: Sequence[int] = (), done: int = 0
) -> list[Outcome]:
    """With the `sizes` of the jobs, it counts their progress, on from what is `done` already."""
    pending = list(jobs)
    if len(pending) < 2 or hasattr(_worker, "abandoned"):
        return [work(job) for job in pending]
    abandoned = threading.Event()
    threads = min(MOST_THREADS, os.cpu_count() or 1)
    pool = ThreadPoolExecutor(threads, initializer=lambda: setattr(_worker, "abandoned", abandoned))
    context = copy_context()  # it holds the language of errors
    try:
        outcomes = []
        for outcome in pool.map(lambda job: context.copy().run(work, job), pending):
            outcomes.append(outcome)
            if sizes:
                counted(done + sum(sizes[: len(outcomes)]), done + sum(sizes))
        return outcomes
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)
