"""The tables that a planner reads, one at a time."""

import polars as pl

from engine.errors import InputError, suggest
from engine.exports.formats import TABLE_NAMES
from engine.results.plan import Plan
from engine.results.sheets import bench_sheet, design_sheets, stage_sheets, study_sheets


def named_table(plan: Plan, name: str) -> pl.DataFrame:
    """One of `TABLE_NAMES`, or an error that says why the plan does not have it."""
    if name not in TABLE_NAMES:
        raise InputError(f"There is no table {name!r}. {suggest(name, TABLE_NAMES)}")
    if name == "benches" and plan.schedule:
        return bench_sheet(plan)
    key = name.replace("-", "_")
    if name in ("shells", "pushbacks", "periods"):
        found = stage_sheets(plan)
    else:
        found = design_sheets(plan) if name.startswith("design") else study_sheets(plan)
    if key not in found:
        raise InputError(f"There is no table of {name}: the result has no {_lacking(plan, name)}.")
    return found[key]


def _lacking(plan: Plan, name: str) -> str:
    if name in ("shells", "pushbacks"):
        return name
    if name.startswith("design"):
        if plan.design is None:
            return "design"
        return "wall of five benches or more" if name == "design-walls" else "schedule after design"
    if name == "inventory":
        return "pit"
    if plan.schedule is None:
        return "schedule"
    return "[processes.NAME] table" if name == "feed" else "[stockpiles.NAME] table"
