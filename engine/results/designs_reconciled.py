"""Pairs each design with its shell, once for all the plans that share it."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from engine.design.designs import Designs
from engine.pits.pushbacks import Pushbacks
from engine.project import Project
from engine.results.design_result import DesignResult


@dataclass(frozen=True)
class _Kept:
    project: Project
    pushbacks: Pushbacks
    results: list[DesignResult]


_KEPT: WeakKeyDictionary[Designs, _Kept] = WeakKeyDictionary()
"""Each better schedule is a new plan with the same designs, and to check and reconcile those takes seconds."""


def results_of(designs: Designs, project: Project, pushbacks: Pushbacks) -> list[DesignResult]:
    kept = _KEPT.get(designs)
    if kept is None or kept.pushbacks is not pushbacks or not _measure_alike(kept.project, project):
        criteria = project.design_asked.criteria
        results = [
            DesignResult(project, pit, pushbacks.mined_by(pit.pushback), criteria, inside)
            for pit, inside in zip(designs.pits, (*designs.pits[1:], None), strict=True)
        ]
        _KEPT[designs] = kept = _Kept(project, pushbacks, results)
    return list(kept.results)


def _measure_alike(first: Project, second: Project) -> bool:
    """Whether the two give a design the same check and the same reconciliation."""
    one, other = (
        project.settings.model_dump(exclude={"schedule": True, "finance": True, "design": {"reschedule"}})
        for project in (first, second)
    )
    return first.model is second.model and first.factors == second.factors and one == other
