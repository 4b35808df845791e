"""All that a worker needs to run any scenario of a sweep, and the running of one."""

import glob
import itertools
import math
import re
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.loading import load
from engine.model.walls import DEFAULT_SLOPE
from engine.project import Project
from engine.results.rows import ScenarioFigures
from engine.results.sweep import REALISATION
from engine.results.tables import pit_row
from engine.results.verify import read_schedule
from engine.scheduling.problem import Schedule

Scenario = dict[str, Any]
"""The level of each axis."""

MOST_SCENARIOS = 100_000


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
class Study:
    """`realisations` has, by name, the data that replaces some of the model's columns."""

    project: Project
    realisations: dict[str, dict[str, Floats]]
    schedule: Schedule | None

    @classmethod
    def of(cls, project: Project, schedule: str | PathLike[str] | None) -> "Study":
        if not project.has_values:
            # `Project.check` lets this pass, since grade shells need no values. Asking for them raises the usual error.
            _ = project.valuation
        fixed = None
        if schedule is not None:
            fixed = read_schedule(project, Path(schedule))[0]
            if fixed.period.min() < 0 or fixed.period.max() > project.problem.periods:
                raise InputError(f"{schedule} has periods outside the project's 1 to {project.problem.periods}.")
        # A copy leaves behind what the project has worked out, which a worker does not need.
        return cls(replace(project, sources=None, inputs=()), _realisations(project), fixed)

    def run(self, scenario: Scenario) -> Outcome:
        try:
            return self._solve(self._project(scenario))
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
            cash_flows = _cash_flows(project, self.schedule)
            figures["npv"] = float(cash_flows @ project.problem.discount)
            figures["cash_flows"] = cash_flows.tolist()
        return Finished(figures, np.packbits(pit))

    def _project(self, scenario: Scenario) -> Project:
        project = self.project
        if columns := self.realisations.get(scenario.get(REALISATION, "")):
            table = replace(project.model.table, columns={**project.model.table.columns, **columns})
            project = replace(project, model=replace(project.model, table=table))
        for axis, level in scenario.items():
            if axis == "slope":
                project = project.with_settings(slopes={"angle": level, "zone": None, "zones": None})
            elif axis not in ("price", "cost", REALISATION):
                for key in reversed(axis.split(".")):
                    level = {key: level}
                project = project.with_settings(**level)
        return project.scaled(price=scenario.get("price", 1), cost=scenario.get("cost", 1))


def _cash_flows(project: Project, schedule: Schedule) -> Floats:
    """Each block keeps its period and destination. Under ready-made values it has only the one that they imply."""
    mined = np.flatnonzero(schedule.period)
    valuation = project.valuation.of(mined)
    as_scheduled = valuation.values[schedule.destination[mined], np.arange(len(mined))]
    value = np.where(np.isfinite(as_scheduled), as_scheduled, valuation.value)
    periods = project.problem.periods
    cash_flows = np.bincount(schedule.period[mined] - 1, value, periods)
    if len(cash_flows) > periods or not np.isfinite(cash_flows).all():
        raise InputError("The schedule mines a block or a period that this scenario does not allow.")
    return cash_flows


def scenarios_of(study: Study) -> tuple[dict[str, Any], list[Scenario]]:
    """The base level of each setting that is varied, and every combination of levels."""
    settings, asked = study.project.settings, study.project.settings.sweep
    angle = settings.slopes.angle
    own: dict[str, Any] = {"price": 1, "cost": 1, "slope": DEFAULT_SLOPE if angle is None else angle}
    for key in asked.vary:
        own[key] = settings.model_dump()
        for part in key.split("."):
            own[key] = own[key].get(part) if isinstance(own[key], dict) else None
    given: dict[str, Any] = {"price": asked.prices, "cost": asked.costs, "slope": asked.slopes, **asked.vary}
    axes = {axis: list(dict.fromkeys(levels)) for axis, levels in given.items() if levels}
    base = {axis: _nearest(levels, own[axis]) for axis, levels in axes.items()}
    axes |= {REALISATION: list(study.realisations)} if study.realisations else {}
    if not axes:
        raise InputError("Nothing is varied. Give --prices, --costs, --slopes, --vary or --realisations, or [sweep].")
    if (count := math.prod(map(len, axes.values()))) > MOST_SCENARIOS:
        raise InputError(f"That is {count:,} scenarios, and the limit is {MOST_SCENARIOS:,}.")
    return base, [dict(zip(axes, levels, strict=True)) for levels in itertools.product(*axes.values())]


def _nearest(levels: list[Any], own: Any) -> Any:
    if all(isinstance(level, int | float) for level in (own, *levels)):
        return min(levels, key=lambda level: abs(level - own))
    return own if own in levels else levels[len(levels) // 2]


def _realisations(project: Project) -> dict[str, dict[str, Floats]]:
    settings, table = project.settings, project.model.table
    if (given := settings.sweep.realisations) is None:
        return {}
    value = settings.economics.value
    if not value and not any(process.recovery for process in settings.processes.values()):
        raise InputError("Realisations replace a grade or economics.value, and this project's values use neither.")
    if isinstance(given, dict) and (unknown := given.keys() - settings.products.keys()):
        raise InputError(f"sweep.realisations names an unknown product, {unknown.pop()!r}.")
    patterns = given if isinstance(given, dict) else {"" if value else next(iter(settings.products)): given}
    found: dict[str, dict[str, Floats]] = {}
    for product, pattern in patterns.items():
        names = _in_order([name for name in table.columns if fnmatchcase(name.lower(), pattern.lower())])
        if not names and isinstance(given, str):
            return _from_files(project, pattern)
        found = found or {name: {} for name in names}
        if not names or len(names) != len(found):
            raise InputError(f"{pattern!r} matches {len(names)} columns, and each product needs the same number.")
        replaced = table.resolve(settings.products[product].column if product else str(value))
        for name, columns in zip(names, found.values(), strict=True):
            # Through the settings, since a reblocked model merges a column according to its use.
            use = {"products": {product: {"column": name}}} if product else {"economics": {"value": name}}
            columns[replaced] = project.with_settings(**use).model.table.numbers(name, blanks=True)
    return found


def _from_files(project: Project, pattern: str) -> dict[str, dict[str, Floats]]:
    """Each is a model like the project's own, read under the same settings."""
    settings, folder = project.settings, project.path.parent if project.path else Path()
    names = _in_order(glob.glob(pattern, root_dir=folder))  # noqa: PTH207
    if not names or project.path is None:
        raise InputError(f"The realisations {pattern!r} match no column of the model, and no file beside the project.")
    used = [name for name in (settings.economics.value, *(each.column for each in settings.products.values())) if name]
    document, found = settings.model_dump(exclude_unset=True), {}
    for name in names:
        model = load(project.path, **document | {"model": document["model"] | {"file": name}}).model
        place = model.on_grid(np.arange(len(model)), -1).ravel()
        if model.grid != project.model.grid or (place[project.model.cells] < 0).any():
            raise InputError(f"The realisation {name} does not have the same blocks as the project's model.")
        rows = place[project.model.cells]
        found[name] = {project.model.table.resolve(each): model.table.numbers(each, blanks=True)[rows] for each in used}
    return found


def _in_order(names: list[str]) -> list[str]:
    """With au_2 before au_10."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(12), name))
