"""Sharing jobs among the cores: in threads, since numpy and GEOS release Python's lock, or in forked processes."""

import math
import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from contextvars import Context, ContextVar, copy_context
from typing import TypeVar

from rnimap.common.forking import aside, may_fork
from rnimap.common.progress import counted, stop_counting

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

MOST_WORKERS = 4
_MOST_TICKETS = 256
"""A ticket is one byte in a pipe, so only one process can take it. It stands for a run of jobs."""
_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)
"""Only a worker has one. Its own jobs are not shared out again."""


def stop_if_abandoned() -> None:
    """Long jobs call this, so that Ctrl-C or a failure elsewhere ends them at once."""
    abandoned = _abandoned.get()
    if abandoned is not None and abandoned.is_set():
        raise InterruptedError


def in_threads(
    work: Callable[[Job], Outcome], jobs: Iterable[Job], sizes: Sequence[int] = (), done: int = 0
) -> list[Outcome]:
    """With the `sizes` of the jobs, it counts their progress, on from what is `done` already."""
    pending = list(jobs)
    if len(pending) < 2 or _abandoned.get() is not None:
        return _counted(map(work, pending), sizes, done)
    abandoned = threading.Event()
    pool = ThreadPoolExecutor(_worker_count())
    context = _workers_context(abandoned, may_count=False)
    try:
        return _counted(pool.map(lambda job: context.copy().run(work, job), pending), sizes, done)
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)


def _counted(outcomes: Iterable[Outcome], sizes: Sequence[int], done: int) -> list[Outcome]:
    finished = []
    for outcome in outcomes:
        finished.append(outcome)
        if sizes:
            counted(done + sum(sizes[: len(finished)]), done + sum(sizes))
    return finished


def in_processes(work: Callable[[Job], Outcome], jobs: Iterable[Job], sizes: Sequence[int] = ()) -> list[Outcome]:
    """For jobs that take a tenth of a second or more, and may be done `aside`. Where they may not, it uses threads."""
    pending = list(jobs)
    if len(pending) < 2 or _abandoned.get() is not None or not may_fork():
        return in_threads(work, pending, sizes)
    context = _workers_context(threading.Event(), may_count=not sizes)  # A process is killed, and needs no signal.
    jobs_per_ticket = math.ceil(len(pending) / _MOST_TICKETS)
    reader, writer = os.pipe()
    os.write(writer, bytes(range(math.ceil(len(pending) / jobs_per_ticket))))
    os.close(writer)
    with os.fdopen(reader, "rb", buffering=0) as tickets, ExitStack() as copies:

        def take_jobs() -> dict[int, Outcome]:
            outcomes = {}
            while ticket := tickets.read(1):
                for number in range(ticket[0] * jobs_per_ticket, len(pending))[:jobs_per_ticket]:
                    outcomes[number] = context.run(work, pending[number])
                if sizes:
                    counted(sum(sizes[: number + 1]), sum(sizes))
            return outcomes

        of_copies = [copies.enter_context(aside(take_jobs)) for _ in range(min(_worker_count(), len(pending)) - 1)]
        outcomes = take_jobs()
        for of_copy in of_copies:
            outcomes |= of_copy()
    return [outcomes[number] if number in outcomes else work(job) for number, job in enumerate(pending)]


def _workers_context(abandoned: threading.Event, may_count: bool) -> Context:
    """A copy of the caller's, which holds the language of errors."""
    context = copy_context()
    context.run(_abandoned.set, abandoned)
    if not may_count:
        context.run(stop_counting)
    return context


def _worker_count() -> int:
    return min(MOST_WORKERS, os.cpu_count() or 1)
