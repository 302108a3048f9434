"""Writing a large file in a second process, since encoders hold Python's lock and threads would gain nothing.

This is not `multiprocessing`, which on Windows and macOS runs the caller's script again.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def done_aside(work: Callable[[], None], scratch: Path) -> Iterator[None]:
    """Do `work`, which must pickle and may be repeated, while the block runs.

    If the process fails, the work is done again here, so that any error is raised as usual.
    """
    helper = _started(work, scratch)
    try:
        yield
        has_succeeded = helper is not None and helper.wait() == 0
    finally:
        if helper is not None:  # It must let go of its files before they are removed.
            helper.kill()
            helper.wait()
    if not has_succeeded:
        work()


def _started(work: Callable[[], None], scratch: Path) -> subprocess.Popen[bytes] | None:
    """None if there is no second core, or no Python to start: within QGIS, `sys.executable` may be QGIS itself."""
    if (os.cpu_count() or 1) < 2 or not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    task = scratch / "task.pickle"
    task.write_bytes(pickle.dumps(work))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    nothing = subprocess.DEVNULL
    try:
        command = [sys.executable, "-P", "-m", __name__, str(task)]
        return subprocess.Popen(command, env=environment, stdin=nothing, stdout=nothing, stderr=nothing)
    except OSError:
        return None


if __name__ == "__main__":
    pickle.loads(Path(sys.argv[1]).read_bytes())()
