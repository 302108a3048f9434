"""Doing work in a forked copy of this process, for the command line on Linux.

Threads spend much of their time waiting for Python's lock. A copy does not, and needs no arguments sent to it. But
forking is unsafe on other systems, and within a program that is not ours. There the work is done in this process.
"""

import ctypes
import gc
import os
import pickle
import signal
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Generic, NoReturn, TypeVar

Outcome = TypeVar("Outcome")

_OPEN_FILES = Path("/proc/self/fd")
_SET_PARENT_DEATH_SIGNAL = 1
"""Linux's PR_SET_PDEATHSIG. With it no copy outlives its parent, which may itself be a copy that was killed."""
_may_fork = ContextVar("may_fork", default=False)


@contextmanager
def forking() -> Iterator[None]:
    token = _may_fork.set(sys.platform == "linux" and (os.cpu_count() or 1) > 1)
    try:
        yield
    finally:
        _may_fork.reset(token)


def may_fork() -> bool:
    return _may_fork.get() and threading.current_thread() is threading.main_thread()


@contextmanager
def aside(work: Callable[[], Outcome], pays: bool = True) -> Iterator[Callable[[], Outcome]]:
    """Start `work` in a copy, if that `pays`, while the block runs. Yields a function to call for its outcome.

    The outcome must pickle, and whatever else the work changes in memory is lost. If there is no copy, or it fails for
    any reason, that function does the work here. So an error is raised as usual.
    """
    with ExitStack() as stack:
        outcome = work
        if pays and may_fork():
            with suppress(OSError):  # There may be no room for the reply, or for the process.
                copy = _Copy(work, stack.enter_context(tempfile.TemporaryFile()))
                stack.callback(copy.stop)
                outcome = copy.outcome
        yield outcome


class _Copy(Generic[Outcome]):
    def __init__(self, work: Callable[[], Outcome], reply: IO[bytes]) -> None:
        self._work, self._reply = work, reply
        with _files_opened_again() as second_descriptors, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # The other threads are idle, or draw the progress.
            self._process_id = os.fork()
            if self._process_id == 0:
                self._live(second_descriptors)
        self._has_ended = False

    def _live(self, second_descriptors: dict[int, int]) -> NoReturn:
        """All that the copy does. It must never return into the program, print, or clean up its files."""
        status = 1
        try:
            ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
            gc.freeze()
            sys.stdout = sys.stderr = None
            for first, second in second_descriptors.items():
                os.dup2(second, first)
            pickle.dump(self._work(), self._reply, pickle.HIGHEST_PROTOCOL)
            self._reply.flush()
            status = 0
        finally:
            os._exit(status)

    def outcome(self) -> Outcome:
        self._wait()
        self._reply.seek(0)
        with suppress(EOFError, pickle.UnpicklingError):  # The reply is missing, or cut short.
            outcome: Outcome = pickle.load(self._reply)
            return outcome
        return self._work()

    def stop(self) -> None:
        if not self._has_ended:
            with suppress(ProcessLookupError):
                os.kill(self._process_id, signal.SIGKILL)
            self._wait()

    def _wait(self) -> None:
        with suppress(ChildProcessError):  # Whoever started us may have had the system collect our children.
            os.waitpid(self._process_id, 0)
        self._has_ended = True


@contextmanager
def _files_opened_again() -> Iterator[dict[int, int]]:
    """For each file that is open for reading, a second descriptor at the same position.

    A copy would otherwise share that position, and two processes that read one terrain model would get wrong bytes.
    """
    second_descriptors = {}
    try:
        for link in list(_OPEN_FILES.iterdir()):
            # The link's own permissions are those with which the file was opened.
            if link.is_file() and not link.lstat().st_mode & 0o200:
                first = int(link.name)
                second_descriptors[first] = os.open(link, os.O_RDONLY)
                os.lseek(second_descriptors[first], os.lseek(first, 0, os.SEEK_CUR), os.SEEK_SET)
        yield second_descriptors
    finally:
        for second in second_descriptors.values():
            os.close(second)
