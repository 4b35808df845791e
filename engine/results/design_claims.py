"""Measures a saved result's designs again against a project, and holds its summary to what is found."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.model.blocks import BlockModel
from engine.project import Project
from engine.results.after_design import AfterDesign
from engine.results.design_result import DesignResult
from engine.results.design_rows import DesignRow, Reconciled
from engine.results.plan import Plan
from engine.scheduling.checker import Check, Violation

DESIGN = "design"
"""The `rule` of every violation that is found here."""

ON_A_DESIGN = "Design of pushback"
"""How each of its warnings starts."""

_FIGURES = (*Reconciled.__annotations__, "ramp_length")

_MEASURES = ("steepest_gradient", "overall_angles")
"""Where these are taken depends on what is asked, so they may also be those that the result's own settings give."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CheckWithDesigns(Check):
    """The check of a result that has designs.

    Attributes:
        designs: Their figures, as they are found now.
        npv_after_design: None unless they were scheduled again.
        has_schedule: If not, the `npv` is 0, and only the designs were checked.
    """

    designs: tuple[DesignRow, ...]
    npv_after_design: float | None
    has_schedule: bool


def with_designs_checked(checked: Check | None, project: Project, saved: Plan, folder: Path) -> CheckWithDesigns:
    """The check of the `saved` plan's schedule, if it has one, with that of its designs.

    They are held to the project's ground, slopes and lease, to the keys of [design] that it sets, and to the result's
    own for the rest.
    """
    assert saved.design is not None and saved.pushbacks is not None
    project = _with_design_keys_of(saved.project, project)
    place = _places_in(saved.project.model, project.model)

    def by_block(label: Ints) -> Ints:
        return np.where(place >= 0, label[place], 0).astype(label.dtype)

    pushbacks = replace(saved.pushbacks, label=by_block(saved.pushbacks.label))
    results = Plan(project, pushbacks=pushbacks, design=saved.design).design_results
    broken = [
        f"pushback {each.design.pushback}: {fault[0].lower()}{fault[1:-1]}"
        for each in results
        for fault in each.check.faults
    ]
    warnings = [
        f"{ON_A_DESIGN} {each.design.pushback}: {warning}"
        for each in results
        for warning in each.warnings
        if warning not in each.check.faults
    ]
    after = None
    notes = [
        f"design.{key} differs from the result's. It steers the search, and a design is not checked against it."
        for key in ("ramp_exit", "ramp_turn")
        if getattr(project.settings.design, key) != getattr(saved.project.settings.design, key)
    ]
    if (schedule := saved.design_schedule) and _schedules_alike(saved.project, project):
        schedule = replace(schedule, period=by_block(schedule.period), destination=by_block(schedule.destination))
        after = AfterDesign(project, results, schedule, shell_pushback=pushbacks.label)
        broken += [f"after design, {each.message}" for each in after.checked.violations]
    elif schedule:
        notes.append("The schedule after design is not checked, because the project's periods or destinations differ.")
    broken += _false_claims(folder / "summary.json", results, saved.design_results, after)

    nothing = np.zeros(len(project.model), np.int32)
    found = checked or Check(0.0, (), nothing, nothing)
    return CheckWithDesigns(
        **{
            **vars(found),
            "violations": (*found.violations, *(Violation(DESIGN, None, message) for message in broken)),
            "warnings": (*found.warnings, *warnings),
            "assumptions": (*found.assumptions, *notes),
        },
        designs=tuple(each.row for each in results),
        npv_after_design=after.npv if after else None,
        has_schedule=checked is not None,
    )


def _with_design_keys_of(saved: Project, project: Project) -> Project:
    settings, own = project.settings, project.settings.design
    design = saved.settings.design.model_copy(update={key: getattr(own, key) for key in own.model_fields_set})
    return replace(project, settings=settings.model_copy(update={"design": design}))


def _places_in(saved: BlockModel, model: BlockModel) -> Ints:
    """For each block of the model, the saved one in the same place, or -1."""
    cells = saved.grid.cells_at(model.grid.centres(model.cells))
    return np.append(saved.on_grid(np.arange(len(saved)), -1), -1)[cells]


def _schedules_alike(saved: Project, project: Project) -> bool:
    if not project.has_periods or project.valuation.destinations != saved.valuation.destinations:
        return False
    return project.problem.periods == saved.problem.periods


def _false_claims(
    path: Path, results: list[DesignResult], as_saved: list[DesignResult], after: AfterDesign | None
) -> list[str]:
    """A folder need not have a summary."""
    if not path.is_file():
        return []
    try:
        summary = json.loads(path.read_text(encoding="utf-8"))
        found = [
            claim
            for result, own, claims in zip(results, as_saved, summary["design"], strict=True)
            for claim in _false_figures(result.row, own, claims)
        ]
        if after and not found and not _agree(npv := summary["after_design"]["npv"], after.npv):
            found.append(f"summary.json gives an NPV after design of {npv:,.2f}, and it is {after.npv:,.2f}")
    except (OSError, ValueError, KeyError, TypeError):
        return ["summary.json is damaged, so the figures that it gives for the designs cannot be checked"]
    return found


def _false_figures(row: Mapping[str, Any], as_saved: DesignResult, claims: Mapping[str, Any]) -> Iterator[str]:
    """Only the first that is wrong is named, since others follow from it."""
    name = f"the design of pushback {row['pushback']}"
    if claims["sound"] and not row["sound"]:
        yield f"summary.json calls {name} sound, and it is not"
    for key in (*_FIGURES, *_MEASURES):
        if _agree(claims[key], row[key]) or (key in _MEASURES and _agree(claims[key], getattr(as_saved.check, key))):
            continue
        claimed, found = (np.round(np.array(each[key], float), 4).tolist() for each in (claims, row))
        yield f"summary.json gives {key} of {claimed} for {name}, and it is {found}"
        return


def _agree(claimed: Any, found: Any) -> bool:
    claimed, found = np.array(claimed, float), np.array(found, float)
    return claimed.shape == found.shape and bool(np.allclose(claimed, found, rtol=1e-6, atol=1e-6, equal_nan=True))
