"""Runs a PuLP problem on any solver, and hides what differs between PuLP 3 and 4."""

import inspect
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pulp

from engine.arrays import Floats
from engine.errors import InputError
from engine.scheduling import highs_process
from engine.scheduling.highs_process import Answer, Job
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.papers.earliest_starts import raise_if_stopped

_PULP_4 = hasattr(pulp, "LpSolveStats")


@dataclass(frozen=True)
class Run:
    """How to solve. `deadline` is on the clock of `time.monotonic`, and `gap` is relative."""

    solver: str
    seed: int
    incumbent: Incumbent
    deadline: float
    gap: float = 1e-6

    @property
    def seconds(self) -> float:
        return max(min(self.deadline - time.monotonic(), self.incumbent.remaining), 0.0)

    def solve(
        self,
        lp: pulp.LpProblem,
        variables: Sequence[pulp.LpVariable],
        start: Floats | None = None,
        improved: Callable[[Floats], object] | None = None,
    ) -> Answer:
        """`start`, the answer and whatever HiGHS hands to `improved` are all values of `variables`."""
        raise_if_stopped(self.incumbent)
        if self.solver == "HiGHS":
            highs = _Highs(self, variables, start, improved)
            lp.solve(highs)
            return highs.answer
        if start is not None:
            for variable, value in zip(variables, start.tolist(), strict=True):
                variable.setInitialValue(value)
        limit = max(math.ceil(self.seconds), 1) if math.isfinite(self.seconds) else None
        wanted = {"timeLimit": limit, "gapRel": self.gap, "warmStart": start is not None}
        try:
            known = inspect.signature(type(pulp.getSolver(self.solver, msg=False))).parameters
            options = {key: value for key, value in wanted.items() if key in known}
            result = lp.solve(pulp.getSolver(self.solver, msg=False, **options))
        except pulp.PulpSolverError as error:
            raise InputError(f"The solver {self.solver} failed: {error}. HiGHS comes with Highwall.") from error
        if _PULP_4:
            solved, infeasible = result.has_solution, result.status == pulp.LpSolveStatus.Infeasible
        else:
            solved, infeasible = lp.sol_status > 0, result == pulp.LpStatusInfeasible
        if solved:
            return Answer(np.array([variable.varValue or 0.0 for variable in variables]))
        # CBC calls a problem infeasible when the time runs out in its preprocessing.
        return Answer(None, infeasible and self.seconds > 0)


def solver_named(name: str) -> str:
    """The name, which may be in any case, as PuLP spells it."""
    if name.lower() == "highs":
        return "HiGHS"
    available: list[str] = pulp.listSolvers(onlyAvailable=True)
    for known in available:
        if known.lower() == name.lower():
            return known
    raise InputError(f"The solver {name!r} is not available to PuLP. Choose from: {', '.join(available)}.")


class _Highs(pulp.HiGHS):
    """HiGHS that takes a start, reports each better solution and stops when told to."""

    def __init__(
        self,
        run: Run,
        variables: Sequence[pulp.LpVariable],
        start: Floats | None,
        improved: Callable[[Floats], object] | None,
    ) -> None:
        super().__init__(msg=False)
        self._run, self._variables, self._start, self._improved = run, variables, start, improved
        self.answer = Answer(None)

    def createAndConfigureSolver(self, lp: pulp.LpProblem) -> None:
        """Only PuLP 3 calls this. It goes on to load one row at a time, which is too slow to sit out."""
        super().createAndConfigureSolver(lp)
        lp.solverModel = _Interruptible(self._run.incumbent, lp.solverModel.getOptions())

    def callSolver(self, lp: pulp.LpProblem, **_: Any) -> None:
        highs, incumbent = lp.solverModel, self._run.incumbent
        raise_if_stopped(incumbent)
        columns = np.array([variable.id if _PULP_4 else variable.index for variable in self._variables], np.int32)
        options = {
            "output_flag": False,
            "threads": 1,
            "random_seed": self._run.seed % 2**31,
            "mip_rel_gap": self._run.gap,
            "mip_abs_gap": 0.0,
            "time_limit": self._run.seconds,
        }
        job = Job(options, columns, self._start)
        self.answer = highs_process.solve(highs, job, self._improved, lambda: incumbent.stopped)

    def findSolutionValues(self, lp: pulp.LpProblem, *_: Any) -> tuple[Any, Any]:
        """Skip PuLP's slow copy of every value and slack: `answer` holds all that is needed."""
        if _PULP_4:
            return pulp.LpSolveStatus.NotSolved, False
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound


class _Interruptible(highspy.Highs):
    def __init__(self, incumbent: Incumbent, options: Any) -> None:
        super().__init__()
        self.passOptions(options)
        self._incumbent = incumbent

    def addCol(self, *column: Any) -> Any:
        raise_if_stopped(self._incumbent)
        return super().addCol(*column)

    def addRow(self, *row: Any) -> Any:
        raise_if_stopped(self._incumbent)
        return super().addRow(*row)
