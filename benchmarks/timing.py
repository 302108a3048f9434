"""Timing whole processes, on Linux and macOS.

It imports little, since a child's peak memory starts from its parent's.
"""

import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_SAMPLE_EVERY_S = 1.0

Command = tuple[object, ...]
"""The arguments of a Python process."""


class RunFailed(Exception):
    """With what the process printed."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    gigabytes: float


def measure(*arguments: object, passing: tuple[int, ...] = (0,)) -> Cost:
    """`passing` are the exit statuses that mean no failure."""
    start = time.perf_counter()
    with tempfile.TemporaryFile() as messages:
        process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=messages, stderr=messages)
        has_ended = threading.Event()
        with ThreadPoolExecutor(1) as beside:
            with_copies_bytes = beside.submit(_greatest_memory_bytes, process.pid, has_ended)
            try:
                _, status, usage = os.wait4(process.pid, 0)
            finally:
                has_ended.set()
        if os.waitstatus_to_exitcode(status) not in passing:
            messages.seek(0)
            raise RunFailed(messages.read().decode())
    peak_bytes = max(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), with_copies_bytes.result())
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_bytes / 1e9)


def _greatest_memory_bytes(process_id: int, has_ended: threading.Event) -> int:
    """The system's own peak is that of the largest process, so forked copies are added up from samples."""
    greatest = 0
    while not has_ended.wait(_SAMPLE_EVERY_S):
        with suppress(OSError, TypeError):  # A copy has just ended, or this is not Linux.
            if len(family := _with_descendants(process_id)) > 1:
                summaries = (Path(f"/proc/{each}/smaps_rollup").read_text() for each in family)
                greatest = max(greatest, sum(int(re.search(r"Pss: +(\d+)", text)[1]) * 1024 for text in summaries))
    return greatest


def _with_descendants(process_id: int) -> list[int]:
    children = Path(f"/proc/{process_id}/task/{process_id}/children").read_text().split()
    return [process_id, *(each for child in children for each in _with_descendants(int(child)))]


def compare(runs: dict[str, Command], repeats: int) -> list[Cost]:
    """Medians of interleaved runs, so that a slow spell of the machine falls on all alike. Each is printed."""
    rounds = [[measure(*command) for command in runs.values()] for _ in range(repeats)]
    costs = []
    for name, tries in zip(runs, zip(*rounds, strict=True), strict=True):
        seconds = [each.seconds for each in tries]
        cpu_seconds = statistics.median(each.cpu_seconds for each in tries)
        cost = Cost(statistics.median(seconds), cpu_seconds, max(each.gigabytes for each in tries))
        spread = f"({min(seconds):.1f} to {max(seconds):.1f})"
        print(f"  {name:44} {cost.seconds:6.1f} s {spread:18} {cpu_seconds:6.1f} s of CPU {cost.gigabytes:5.2f} GB")
        costs.append(cost)
    return costs


def machine() -> str:
    if sys.platform == "darwin":
        name = subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
    else:
        model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        name = model[1] if model else platform.machine()
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"
