"""The tables that a planner reads, one at a time."""

import polars as pl

from engine.errors import InputError, suggest
from engine.exports.formats import TABLE_NAMES
from engine.results.plan import Plan
from engine.results.sheets import bench_sheet, stage_sheets


def named_table(plan: Plan, name: str) -> pl.DataFrame:
    """One of `TABLE_NAMES`, or an error that says why the plan does not have it."""
    if name not in TABLE_NAMES:
        raise InputError(f"There is no table {name!r}. {suggest(name, TABLE_NAMES)}")
    if name == "benches" and plan.schedule:
        return bench_sheet(plan)
    found = stage_sheets(plan)
    if name not in found:
        lacking = name if name in ("shells", "pushbacks") else "schedule"
        raise InputError(f"There is no table of {name}: the result has no {lacking}.")
    return found[name]
