"""Compares the shell families by the NPV of mining each, shell by shell and bench by bench."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.results.plan import Plan
from engine.results.tables import Row
from engine.scheduling.pit_by_pit import PitByPit

_FEW_BLOCKS = 500
"""Up to this many, blocks are mined one at a time, the best of a bench first, as in Ramazan and Dagdelen's table 1."""


def family_rows(plans: Iterable[Plan]) -> list[Row]:
    """`rounded_npv` has each block's value rounded to a whole number, as that table has."""
    rows = []
    for plan in plans:
        project, shells = plan.project, plan.shells
        assert shells is not None and plan.pushbacks is not None
        label, bench = (
            np.where(plan.pushbacks.label > 0, shells.label, 0),
            project.model.grid.benches(project.model.cells),
        )
        if len(blocks := np.flatnonzero(label)) <= _FEW_BLOCKS:
            order = np.lexsort((-project.valuation.value[blocks], bench[blocks], label[blocks]))
            label[blocks[order]] = np.arange(1, len(blocks) + 1)
        problems = project.problem, replace(project.problem, values=project.problem.values.round())
        npv, rounded = (
            float(np.append(0, PitByPit(each, project.valuation.best, label, bench).best())[-1]) for each in problems
        )
        by_pushbacks = float(np.append(0, project.cases(plan.pushbacks.label).best())[-1])
        rows.append(
            {
                "method": shells.method,
                "shells": len(shells),
                "npv": npv,
                "rounded_npv": rounded,
                "pushbacks_npv": by_pushbacks,
            }
        )
    return rows
