"""The solver's process: reads a task from one file, and writes the answer to another."""

import pickle
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from rnimap.common.arrays import Floats, Metres
from rnimap.common.errors import InputError
from rnimap.common.language import say, speaking
from rnimap.common.notes import Note
from rnimap.common.progress import watching
from rnimap.nec.solve import galerkin
from rnimap.nec.solve.sampling import Samples, sample
from rnimap.nec.solve.task import COUNT_FILE, SolverCase, Task, write_count
from rnimap.nec.solve.trust import balance_doubts
from rnimap.nec.wire_model import FREE_SPACE, card


def solve(task: Task) -> tuple[Samples, list[Note]]:
    solved = [_SolvedCase(case) for case in task.cases]
    samples = sample(task.region, lambda points_m: np.maximum.reduce([each.shares_at(points_m) for each in solved]))
    return samples, [doubt for each in solved for doubt in each.doubts]


class _SolvedCase:
    """One model at one frequency, with its currents found by the solver that suits it."""

    def __init__(self, case: SolverCase) -> None:
        from rnimap.nec.solve.solver import Solution, power_balance  # a broken PyNEC must fail where it is reported

        model = case.model
        self.adds_image = case.is_high_above_ground
        if self.adds_image:
            model = replace(model, setup=replace(model.setup, ground=card(FREE_SPACE)))
        self.solution: Solution | galerkin.GalerkinSolution
        if model.by_galerkin:
            self.solution = galerkin.GalerkinSolution(model, case.frequency_mhz)
            self.doubts = []
            self.weights = case.weights * galerkin.MARGIN
        else:
            self.solution = Solution(model, case.frequency_mhz)
            balance = power_balance(model, case.frequency_mhz)
            self.doubts = balance_doubts(balance)
            # Power that the model loses by error is put back. The field grows with its square root.
            self.weights = case.weights / np.sqrt(min(balance, 1))

    def shares_at(self, points_m: Metres) -> Floats:
        fields = self.solution.near_fields(points_m)
        if self.adds_image:  # in phase and at full strength: the crest of the lobes over any ground
            fields += self.solution.near_fields(points_m * [1, 1, -1])
        return np.asarray(fields[:, None, None] * self.weights)


def _outcome(task: Task) -> tuple[Samples, list[Note]] | str:
    """The answer, or the text of the error that stopped it."""
    try:
        return solve(task)
    except InputError as error:
        return str(error)
    except (RuntimeError, ImportError, np.linalg.LinAlgError) as error:
        return say("solver.failed", cause=error)


if __name__ == "__main__":
    question, answer, language_code = sys.argv[1:]
    with speaking(language_code), watching(partial(write_count, Path(answer).with_name(COUNT_FILE))):
        Path(answer).write_bytes(pickle.dumps(_outcome(pickle.loads(Path(question).read_bytes()))))
