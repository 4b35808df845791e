"""Rechecks a schedule from a file, and a result's designs, against a project."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import attrgetter
from os import PathLike
from pathlib import Path

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.model.settings import Settings
from engine.pipeline import plan
from engine.pits.pushbacks import Pushbacks
from engine.project import Project
from engine.results.archive import is_zipped_result, unzipped
from engine.results.design_claims import with_designs_checked
from engine.results.folder import FILES, MadeUnder, has_designs, is_result, made_under, read_result, saved_bound
from engine.results.schedule_file import ScheduleFile, read_schedule
from engine.results.study_claims import false_balances, false_finance
from engine.scheduling.checker import Check, Violation, check
from engine.scheduling.checker.findings import about
from engine.scheduling.checker.minability import measure
from engine.scheduling.faults import is_rounding
from engine.scheduling.formulate import pushback_keys, pushback_kinds
from engine.scheduling.methods import METHODS
from engine.scheduling.problem import Schedule
from engine.scheduling.rule_warnings import with_warnings
from engine.scheduling.rules import GivenPushbacks, NestedPushbacks, Rule
from engine.scheduling.rules.base import is_set
from engine.scheduling.rules.given_pushbacks import giving_keys
from engine.stages import final_pit_keys


def verify(project: Project, schedule: str | PathLike[str], *, reclaim: str | PathLike[str] | None = None) -> Check:
    """Recompute the NPV of a result folder, a `blocks.csv` or a MineLib `.sol`, and list the rules it breaks.

    A result folder is held to the rules that its own method keeps, and any other file to those of the project's
    method. Each other rule that is set gives one of the `warnings`. What the files claim is checked too: the
    `exposed` column, the `pushback` column if the project gives its own, and a result folder's NPV and bound. The
    `minability` is measured unless the file has no pushbacks and no rule needs any. The `assumptions` say what was
    taken on trust.

    What is reclaimed is read from the table `reclaim`, or else from the `stockpiles.csv` in or beside the schedule.
    It has the columns `stockpile`, `period` and `reclaimed`. The mixing is worked out afresh, and each balance and
    figure of finance that the files give is held to it.

    A result's designs are measured and reconciled again, and so is its schedule after design. Each fault, and each
    false figure of its summary, is a violation of rule "design". What is returned then also has `designs`, as in
    the summary, `npv_after_design` and `has_schedule`.

    Raises:
        InputError: The file is not a schedule for this project's blocks.
    """
    path = Path(schedule)
    if is_zipped_result(path):
        with unzipped(path, FILES) as folder:
            return verify(project, folder, reclaim=reclaim)
    if is_result(path):
        origin = made_under(path)
    else:
        origin = MadeUnder(project.settings, METHODS[project.settings.schedule.method].keeps)
    if not (is_result(path) and has_designs(path)):
        return _check_schedule(project, path, origin, reclaim)
    saved = read_result(path)
    checked = None if saved.schedule is None else _check_schedule(project, path, origin, reclaim)
    return with_designs_checked(checked, _with_pushback_rules_of(origin.settings, project), saved, path)


def _check_schedule(project: Project, path: Path, origin: MadeUnder, reclaim: str | PathLike[str] | None) -> Check:
    ruled = _with_pushback_rules_of(origin.settings, project)
    problem = ruled.problem  # A mistake in the project is named before any in the file.
    file = read_schedule(project, path, None if reclaim is None else Path(reclaim))
    read = replace(file.schedule, method=origin.settings.schedule.method, keeps=origin.keeps)
    false_claims: list[Violation] = []
    notes: tuple[str, ...] = ()
    pushback: Ints | None
    if project.settings.pushbacks.are_given:
        given = _worked_out(project)
        pushback, notes = given.label, given.notes
        if _is_held_to(read, [GivenPushbacks]):
            false_claims += _false_pushbacks(project, file, pushback)
    else:
        pushback = _pushbacks_in(file, read, ruled)

    assumptions = list(_not_checked(project, origin.settings, file, read, pushback))
    if project.settings.stockpiles:
        assumptions += _on_reclaim(file, is_expected=reclaim is not None or path.is_dir())
    minability = None
    if pushback is not None:
        problem = ruled.problem_with(pushback)
        period = np.where(read.period <= problem.periods, read.period, 0)
        minability = measure(project.model, period, pushback, ruled.settings.pushbacks.min_width)
    elif _is_held_to(read, pushback_kinds()):
        false_claims.append(_no_pushbacks(read.method))

    checked = with_warnings(check(problem, read, project.model.describe), problem, read, origin.settings)
    false_claims += _false_exposure(project, file, checked)
    false_figures = list(_false_figures(path, checked, read.pick(problem.values)))
    false_claims += false_figures or _false_study(project, path, file, checked)
    return replace(
        checked,
        violations=(*checked.violations, *false_claims),
        warnings=(*notes, *checked.warnings),
        minability=minability,
        assumptions=tuple(assumptions),
    )


def _with_pushback_rules_of(saved: Settings, project: Project) -> Project:
    """A result brings its own pushbacks, and with them each rule on them that the project does not set itself.

    The project that is returned states the rules. It cannot work out pushbacks that only the result was given.
    """
    keys = [kind.key for kind in pushback_kinds() if kind.key]
    if not project.settings.pushbacks.are_given:
        keys += giving_keys(saved)
    settings = project.settings
    for key in keys:
        table, name = key.split(".")
        # A project may spell out the default count, and mean it.
        is_spelt_out = name in getattr(settings, table).model_fields_set and attrgetter(key)(settings)
        if is_set(saved, key) and not (is_set(settings, key) or is_spelt_out):
            section = getattr(settings, table).model_copy(update={name: attrgetter(key)(saved)})
            settings = settings.model_copy(update={table: section})
    return project if settings is project.settings else replace(project, settings=settings)


def _is_held_to(schedule: Schedule, kinds: Iterable[type[Rule]]) -> bool:
    return schedule.keeps is None or any(kind.kind in schedule.keeps for kind in kinds)


def _pushbacks_in(file: ScheduleFile, schedule: Schedule, project: Project) -> Ints | None:
    """The file's pushbacks. Where a rule needs more than it has, they are cut from shells, if its method's were."""
    label, settings = file.labels("pushback"), project.settings
    are_cut_from_shells = not (settings.pushbacks.are_given or METHODS[schedule.method].shapes_pushbacks)
    are_needed = pushback_keys(settings) or _is_held_to(schedule, pushback_kinds())
    if are_cut_from_shells and are_needed and (label < 0).any():
        return np.where(label < 0, _worked_out(project).label, label)
    return None if ((label < 0) & (schedule.period != 0)).any() else label.clip(min=0)


def _not_checked(
    project: Project, saved: Settings, file: ScheduleFile, schedule: Schedule, pushback: Ints | None
) -> Iterator[str]:
    if not schedule.period.any() and not (schedule.reclaimed is not None and schedule.reclaimed.any()):
        yield "The file mines nothing, so only minimums could be broken."
    if pushback is not None and not project.settings.pushbacks.are_given and any(file.column("pushback")):
        yield (
            "The file's pushback column is taken as it stands, and is not compared with the project's shells. To hold "
            "it to pushbacks of your own, set pushbacks.column or pushbacks.surfaces."
        )
    if keys := dict.fromkeys([*final_pit_keys(project.settings), *final_pit_keys(saved)]):
        yield f"The schedule is not held to the final pit of {' and '.join(keys)}, so it may beat a bound on that pit."


def _on_reclaim(file: ScheduleFile, *, is_expected: bool) -> Iterator[str]:
    """Only a table that was named, or is part of a folder, is sure to be the one that was meant."""
    if file.reclaim is None:
        yield (
            "Nothing is reclaimed, because there is no stockpiles.csv with the schedule. Put one beside it, or name "
            "one with --reclaim. It has the columns stockpile, period and reclaimed."
        )
    elif not is_expected:
        yield "What is reclaimed is read from the stockpiles.csv beside the schedule."


def _worked_out(project: Project) -> Pushbacks:
    pushbacks = plan(project, "pushbacks").pushbacks
    assert pushbacks is not None
    return pushbacks


def _no_pushbacks(method: str) -> Violation:
    return Violation(
        NestedPushbacks.kind,
        None,
        f"the file has no pushback column, and method {method} gives every mined block a pushback. Add the column, or "
        "check it without the rules on pushbacks: --set schedule.method=optimise",
    )


def _false_pushbacks(project: Project, file: ScheduleFile, given: Ints) -> Iterator[Violation]:
    """A file may leave a block that it does not mine out of every pushback."""
    claimed, period = file.labels("pushback"), file.schedule.period
    blocks = np.flatnonzero((claimed >= 0) & (claimed != given) & ((claimed > 0) | (period > 0)))
    if len(blocks):
        first, (key,) = blocks[0], giving_keys(project.settings)
        found, own = (f"pushback {label[first]}" if label[first] else "no pushback" for label in (claimed, given))
        fault = f"is marked as in {found}, but {key} puts it in {own}"
        yield Violation(GivenPushbacks.kind, int(period[first]) or None, about(blocks, project.model.describe, fault))


def _false_exposure(project: Project, file: ScheduleFile, checked: Check) -> Iterator[Violation]:
    for sheet, claimed in file.column("exposed"):
        if (is_false := (claimed != 0) & (claimed != checked.exposed[sheet.blocks])).any():
            row = np.argmax(is_false)
            block, period = project.model.describe(sheet.blocks[row]), int(claimed[row])
            yield Violation(
                "exposed ore", period, f"{block} is marked exposed at the end of period {period}, and is not"
            )


def _false_study(project: Project, path: Path, file: ScheduleFile, checked: Check) -> list[Violation]:
    """For files whose NPV is right. Under a wrong one, every other figure would be wrong as well."""
    try:
        summary = json.loads(found.read_text(encoding="utf-8")) if (found := path / "summary.json").is_file() else {}
        return [
            *false_balances(project, file.schedule, checked, file.reclaim, summary),
            *false_finance(project, checked, summary),
        ]
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return [Violation("summary", None, "summary.json is damaged, so its stockpiles and finance cannot be checked")]


def _false_figures(path: Path, checked: Check, values: Floats) -> Iterator[Violation]:
    """Only a folder has a summary, and it need not. A bound for another NPV is for another project too."""
    if not (path / "summary.json").is_file():
        return
    try:
        claims = json.loads((path / "summary.json").read_text(encoding="utf-8")).get("schedule")
        if claims is None:
            return
        npv = float(claims["npv"])
        bound = np.inf if claims.get("bound") is None else float(claims["bound"])
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        yield Violation("npv", None, "summary.json is damaged, so the NPV that it gives cannot be checked")
        return
    if not np.isclose(npv, checked.npv, rtol=1e-7):
        yield Violation("npv", None, f"summary.json gives an NPV of {npv:,.2f}, and it is {checked.npv:,.2f}")
        return
    for name, claimed in (("summary.json", bound), ("plan.json", saved_bound(path) if is_result(path) else None)):
        if claimed is not None and claimed < checked.npv and not is_rounding(checked.npv - claimed, values):
            yield Violation("bound", None, f"{name} gives a bound of {claimed:,.2f}, under the NPV of {npv:,.2f}")
            return
