"""Compares the shell families by the NPV of mining each, shell by shell and bench by bench."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.results.plan import Plan
from engine.results.rows import FamilyRow
from engine.scheduling.pit_by_pit import PitByPit

_FEW_BLOCKS = 500
"""Up to this many, blocks are mined one at a time, the best of a bench first, as in Ramazan and Dagdelen's table 1."""


def family_rows(plans: Iterable[Plan]) -> list[FamilyRow]:
    """A row for each plan. Each must have its pushbacks."""
    return [_family_row(plan) for plan in plans]


def _family_row(plan: Plan) -> FamilyRow:
    project, shells, pushbacks = plan.project, plan.shells, plan.pushbacks
    assert shells is not None and pushbacks is not None
    problem, valuation = project.problem, project.valuation
    bench = project.model.grid.benches(project.model.cells)
    phase = np.where(pushbacks.label > 0, shells.label, 0)
    blocks = np.flatnonzero(phase)
    if len(blocks) <= _FEW_BLOCKS:
        order = np.lexsort((-valuation.value[blocks], bench[blocks], phase[blocks]))
        phase[blocks[order]] = np.arange(1, len(blocks) + 1)
    rounded = replace(problem, values=problem.values.round())
    return {
        "method": shells.method,
        "shells": len(shells),
        "npv": PitByPit(problem, valuation.best, phase, bench).final_npv(),
        "rounded_npv": PitByPit(rounded, valuation.best, phase, bench).final_npv(),
        "pushbacks_npv": project.pit_by_pit(pushbacks.label).final_npv(),
    }
