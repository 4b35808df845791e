"""Rechecks a schedule from a file against a project."""

import json
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.model.settings import Settings
from engine.pipeline import plan
from engine.project import Project
from engine.results.folder import MadeUnder, is_result, made_under
from engine.results.schedule_file import ScheduleFile, read_schedule
from engine.scheduling.checker import Check, Violation, check
from engine.scheduling.formulate import pushback_keys
from engine.scheduling.methods import METHODS
from engine.scheduling.rule_warnings import with_warnings


def verify(project: Project, schedule: str | PathLike[str]) -> Check:
    """Recompute the NPV of a result folder, a `blocks.csv` or a MineLib `.sol`, and list the rules it breaks.

    A result folder is held to the rules that its own method keeps, and any other file to those of the project's
    method. Each other rule that is set gives one of the `warnings`. What the files claim is checked too: the
    `exposed` column, and a result folder's NPV.

    Raises:
        InputError: The file is not a schedule for this project's blocks.
    """
    path = Path(schedule)
    if is_result(path):
        origin = made_under(path)
        project = _with_pushback_rules_of(origin.settings, project)
    else:
        origin = MadeUnder(project.settings, METHODS[project.settings.schedule.method].keeps)
    problem = project.problem  # A mistake in the project is named before any in the file.
    file = read_schedule(project, path)
    if pushback_keys(project.settings):
        problem = project.problem_with(_pushbacks(project, file))

    given = replace(file.schedule, method=origin.settings.schedule.method, keeps=origin.keeps)
    checked = with_warnings(check(problem, given, project.model.describe), problem, given, origin.settings)
    false_claims = [*_false_exposure(project, file, checked), *_false_npv(path, checked)]
    return replace(checked, violations=(*checked.violations, *false_claims))


def _with_pushback_rules_of(saved: Settings, project: Project) -> Project:
    """A result brings its own pushbacks, and with them each rule on them that the project does not set itself."""
    changes: dict[str, dict[str, Any]] = {}
    for key in pushback_keys(saved):
        if key not in pushback_keys(project.settings):
            table, name = key.split(".")
            changes.setdefault(table, {})[name] = attrgetter(key)(saved)
    return project.with_settings(**changes) if changes else project


def _pushbacks(project: Project, file: ScheduleFile) -> Ints:
    """As the file gives them. A block for which it gives none has the project's own."""
    label = file.labels("pushback")
    if (label < 0).any():
        own = plan(project, "pushbacks").pushbacks
        assert own is not None
        label = np.where(label < 0, own.label, label)
    return label


def _false_exposure(project: Project, file: ScheduleFile, checked: Check) -> Iterator[Violation]:
    for sheet, claimed in file.column("exposed"):
        if (is_false := (claimed != 0) & (claimed != checked.exposed[sheet.blocks])).any():
            row = np.argmax(is_false)
            block, period = project.model.describe(sheet.blocks[row]), int(claimed[row])
            yield Violation(
                "exposed ore", period, f"{block} is marked exposed at the end of period {period}, and is not"
            )


def _false_npv(path: Path, checked: Check) -> Iterator[Violation]:
    try:
        claimed = float(json.loads((path / "summary.json").read_text(encoding="utf-8"))["schedule"]["npv"])
    except (OSError, ValueError, KeyError, TypeError):
        return
    if not np.isclose(claimed, checked.npv, rtol=1e-7):
        yield Violation("npv", None, f"summary.json gives an NPV of {claimed:,.2f}, and it is {checked.npv:,.2f}")
