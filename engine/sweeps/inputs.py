"""All that a worker needs to run any scenario of a sweep, and the running of one."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.project import Project
from engine.results.archive import is_zipped_result, unzipped
from engine.results.folder import FILES
from engine.results.rows import Level, ScenarioFigures
from engine.results.schedule_file import read_schedule
from engine.results.sweep import REALISATION
from engine.results.tables import pit_row
from engine.scheduling.problem import Schedule
from engine.sweeps.fixed_schedule import FixedSchedule
from engine.sweeps.realisations import Realisations, read_realisations
from engine.sweeps.scenarios import Scenario


@dataclass(frozen=True, eq=False)
class Finished:
    """A scenario's figures, and its pit as one bit for each block."""

    figures: ScenarioFigures
    packed_pit: Ints


@dataclass(frozen=True)
class Failed:
    """Why a scenario could not be run."""

    reason: str

    @classmethod
    def of(cls, error: BaseException) -> "Failed":
        return cls(str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")


Outcome = Finished | Failed


@dataclass(frozen=True, eq=False)
class SweepInputs:
    """The project to vary, its realisations, and any schedule that is to be valued as it stands in each scenario."""

    project: Project
    realisations: Realisations
    schedule: FixedSchedule | None

    @classmethod
    def of(cls, project: Project, schedule: str | PathLike[str] | None) -> "SweepInputs":
        if not project.has_values:
            # `Project.check` lets this pass, since grade shells need no values. Asking for them raises the usual error.
            _ = project.valuation
        fixed = None
        if schedule is not None:
            read = _schedule_in(Path(schedule), project)
            if read.period.min() < 0 or read.period.max() > project.problem.periods:
                raise InputError(f"{schedule} has periods outside the project's 1 to {project.problem.periods}.")
            fixed = FixedSchedule.of(project, read)
        # A copy leaves behind what the project has worked out, which a worker does not need.
        return cls(replace(project, sources=None, inputs=()), read_realisations(project), fixed)

    def run(self, scenario: Scenario) -> Outcome:
        try:
            return self._solve(self._project_in(scenario))
        except Exception as error:
            return Failed.of(error)

    def _solve(self, project: Project) -> Finished:
        pit = project.precedence.solver().solve(project.valuation.value)
        row = pit_row(project, pit)
        figures: ScenarioFigures = {
            "value": row["value"],
            "blocks": row["blocks"],
            "tonnes": row["tonnes"],
            "ore_tonnes": row["ore_tonnes"],
            "grade": row["grade"],
            "metal": row["metal"],
            "strip_ratio": row["strip_ratio"],
        }
        if self.schedule is not None:
            cash_flows = self.schedule.cash_flows(project)
            figures["npv"] = float(cash_flows @ project.problem.discount)
            figures["cash_flows"] = cash_flows.tolist()
        return Finished(figures, np.packbits(pit))

    def _project_in(self, scenario: Scenario) -> Project:
        project = self.project
        if REALISATION in scenario:
            columns = {**project.model.table.columns, **self.realisations[str(scenario[REALISATION])]}
            table = replace(project.model.table, columns=columns)
            project = replace(project, model=replace(project.model, table=table))
        for axis, level in scenario.items():
            if axis == "slope":
                project = project.with_settings(slopes={"angle": level, "zone": None, "zones": None})
            elif axis not in ("price", "cost", REALISATION):
                project = project.with_settings(**_as_tables(axis, level))
        return project.scaled(price=float(scenario.get("price", 1)), cost=float(scenario.get("cost", 1)))


def _schedule_in(path: Path, project: Project) -> Schedule:
    if is_zipped_result(path):
        with unzipped(path, FILES) as folder:
            return read_schedule(project, folder).schedule
    return read_schedule(project, path).schedule


def _as_tables(dotted_key: str, level: Level) -> dict[str, Any]:
    """One setting, as the project file nests it.

    >>> _as_tables("processes.mill.cost", 9)
    {'processes': {'mill': {'cost': 9}}}
    """
    table, dot, rest = dotted_key.partition(".")
    return {table: _as_tables(rest, level) if dot else level}
