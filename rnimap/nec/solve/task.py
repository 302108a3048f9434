"""Running the solver in a process of its own, so that its crash is an error and never a smaller zone."""

import importlib.util
import os
import pickle
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from rnimap.common.arrays import Floats
from rnimap.common.errors import InputError
from rnimap.common.language import language, say
from rnimap.common.notes import Note
from rnimap.common.parallel import stop_if_abandoned
from rnimap.common.progress import counted
from rnimap.nec.solve.region import Region
from rnimap.nec.solve.sampling import Samples
from rnimap.nec.wire_model import TOUCHING_M, WireModel
from rnimap.physics.formula import LIGHT_SPEED_M_MHZ

HIGH_WAVELENGTHS = 3
"""A model this far above its ground is solved in free space, and its image is added in phase."""
COUNT_FILE = "count"
"""Beside its answer, the worker keeps its progress in a file of this name."""
_POLL_S = 0.1


@dataclass(frozen=True)
class SolverCase:
    """`weights` is (level, sum, field): what turns E and H for one watt into shares of their limits."""

    model: WireModel
    frequency_mhz: float
    weights: Floats

    @property
    def is_high_above_ground(self) -> bool:
        """The ground then leaves the currents alone, and makes more lobes than samples could follow."""
        lowest_m = self.model.wires.ends_m[:, 2].min()
        return self.model.setup.has_ground and bool(lowest_m > HIGH_WAVELENGTHS * self.wavelength_m)

    @property
    def wavelength_m(self) -> float:
        return LIGHT_SPEED_M_MHZ / self.frequency_mhz

    @property
    def lobe_rad(self) -> float:
        """The angle between the lobes in elevation: the wavelength over the height of the structure and its image."""
        z_m = self.model.wires.ends_m[:, 2]
        has_image = self.model.setup.has_ground and not self.is_high_above_ground
        height_m = 2 * z_m.max() if has_image else z_m.max() - z_m.min()
        return self.wavelength_m / max(float(height_m), TOUCHING_M)


@dataclass(frozen=True)
class Task:
    cases: list[SolverCase]
    region: Region


def require_solver() -> None:
    try:
        found = importlib.util.find_spec("PyNEC") is not None
    except (ImportError, ValueError):
        found = False
    if not found:
        raise InputError(say("solver.missing"))


def write_count(path: Path, done: int, total: int) -> None:
    with suppress(OSError):  # Progress is not worth a failed run.
        path.write_text(f"{done} {total}\n")


def _relay_count(path: Path) -> None:
    with suppress(OSError, ValueError):  # The file may be absent, or empty while it is being written.
        done, total = map(int, path.read_text().split())
        counted(done, total)


def run_task(task: Task) -> tuple[Samples, list[Note]]:
    """The worst share of all the cases at each position, and the doubts about them."""
    with tempfile.TemporaryDirectory(prefix="rnimap-") as folder:
        question, answer = Path(folder, "task"), Path(folder, "answer")
        question.write_bytes(pickle.dumps(task))
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        # Antennas are solved side by side, and threads only slow the many small products of matrices.
        environment.setdefault("OPENBLAS_NUM_THREADS", "1")
        command = [sys.executable, "-P", "-m", "rnimap.nec.solve.worker", str(question), str(answer), language().code]
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as worker:
            try:
                while worker.poll() is None:
                    stop_if_abandoned()
                    _relay_count(Path(folder, COUNT_FILE))
                    try:
                        worker.wait(_POLL_S)
                    except subprocess.TimeoutExpired:
                        continue
            finally:
                worker.kill()
        if worker.returncode or not answer.exists():
            raise InputError(say("solver.crashed", status=worker.returncode))
        outcome: tuple[Samples, list[Note]] | str = pickle.loads(answer.read_bytes())
    if isinstance(outcome, str):
        raise InputError(outcome)
    return outcome
