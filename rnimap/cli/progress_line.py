"""The present step, its count and the time so far, on a terminal only."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from rnimap.cli.terminal import console
from rnimap.common.language import language, printable, say
from rnimap.common.progress import watching


@contextmanager
def showing_progress(quiet: bool = False, with_bar: bool = False) -> Iterator[Callable[[str], None]]:
    """Yields the function that names each step. Do slow imports inside it, and print only after it."""
    screen = console(stderr=True)
    texts = [TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[count]}")]
    columns = SpinnerColumn(), *texts, *([BarColumn(20)] if with_bar else []), TimeElapsedColumn()
    with Progress(*columns, console=screen, transient=True, disable=quiet or not screen.is_terminal) as shown:
        task = shown.add_task(say("step.starting"), total=None, count="")

        own_process = os.getpid()  # a forked copy leaves the screen alone

        def show_step(step: str) -> None:
            if os.getpid() == own_process:
                shown.update(task, description=printable(step), count="", refresh=True)

        def show_count(done: int, total: int) -> None:
            if os.getpid() != own_process:
                return
            fixed = language().fixed
            shown.update(task, count=say("step.count", done=fixed(done, 0), total=fixed(total, 0)))
            if with_bar:  # never quite full: rich would take the whole run for finished, and stop its clock
                shown.update(task, completed=done, total=total + 1)

        with watching(show_count):
            yield show_step
