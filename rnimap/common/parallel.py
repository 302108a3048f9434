"""Sharing jobs among the cores: in threads, since numpy and GEOS release Python's lock, or in forked processes."""

import math
import os
import threading
import time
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
_WORTH_A_FORK_S = 0.7
"""A fork costs about a tenth of this, mostly in copying the pages of memory that either process touches."""
_MOST_TICKETS = 256
"""A ticket is one byte in a pipe, so only one process can take it. It stands for a run of jobs."""
_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)
"""Only a worker has one. It starts no threads of its own."""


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
    if len(pending) < 2:
        return [work(job) for job in pending]
    if _abandoned.get() is not None:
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


def in_processes(
    work: Callable[[Job], Outcome],
    jobs: Iterable[Job],
    sizes: Sequence[int] = (),
    done: int = 0,
    are_long: bool = False,
) -> list[Outcome]:
    """The same for jobs that may be done `aside`. Where no process may be forked, it uses threads.

    Unless the jobs `are_long`, this process starts alone, until their pace shows that others would pay.
    """
    pending = list(jobs)
    if len(pending) < 2 or not may_fork():
        return in_threads(work, pending, sizes, done)
    context = _workers_context(threading.Event(), may_count=not sizes)  # A process is killed, and needs no signal.

    def do(number: int) -> Outcome:
        outcome = context.run(work, pending[number])
        if sizes:
            counted(done + sum(sizes[: number + 1]), done + sum(sizes))
        return outcome

    outcomes: list[Outcome] = []
    start_s = time.monotonic()
    while not are_long and len(outcomes) < len(pending):
        outcomes.append(do(len(outcomes)))
        left_s = (time.monotonic() - start_s) * (len(pending) / len(outcomes) - 1)
        are_long = left_s > _WORTH_A_FORK_S
    return outcomes + _among_copies(do, range(len(outcomes), len(pending)))


def _among_copies(do: Callable[[int], Outcome], numbers: range) -> list[Outcome]:
    """Each process takes the next ticket when it is free. The jobs of a copy that has failed are done last."""
    run_length = max(math.ceil(len(numbers) / _MOST_TICKETS), 1)
    runs = [numbers[start : start + run_length] for start in range(0, len(numbers), run_length)]
    reader, writer = os.pipe()
    os.write(writer, bytes(range(len(runs))))
    os.close(writer)
    with os.fdopen(reader, "rb", buffering=0) as tickets, ExitStack() as copies:

        def take_jobs() -> dict[int, Outcome]:
            return {number: do(number) for (ticket,) in iter(lambda: tickets.read(1), b"") for number in runs[ticket]}

        of_copies = [copies.enter_context(aside(take_jobs)) for _ in range(min(_worker_count(), len(runs)) - 1)]
        outcomes = take_jobs()
        for of_copy in of_copies:
            outcomes |= of_copy()
    return [outcomes[number] if number in outcomes else do(number) for number in numbers]


def _workers_context(abandoned: threading.Event, may_count: bool) -> Context:
    """A copy of the caller's, which holds the language of errors."""
    context = copy_context()
    context.run(_abandoned.set, abandoned)
    if not may_count:
        context.run(stop_counting)
    return context


def _worker_count() -> int:
    return min(MOST_WORKERS, os.cpu_count() or 1)
