"""Blocks as CSV and Parquet, and as MineLib solutions."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import polars as pl

from engine.exports.pits import Pit
from engine.model.names import SIZES
from engine.results.plan import Plan
from engine.results.sheets import block_sheet, guarded
from engine.scheduling.problem import Schedule

GEOMETRY = ("x", "y", "z", "dx", "dy", "dz")


def block_table(plan: Plan) -> pl.DataFrame:
    """Results, then sizes, tonnes and values, then the input's columns. One whose name is taken gets a prefix."""
    project, model = plan.project, plan.project.model
    added = {f"d{axis}": np.full(len(model), size) for axis, size in zip("xyz", model.grid.block_size, strict=True)}
    if model.weighed:
        added["tonnes"] = model.tonnes
    if project.has_values:
        added["value"] = np.where(np.isfinite(project.valuation.value), project.valuation.value, np.nan)
    frame = block_sheet(plan).with_columns(**{name: pl.Series(column) for name, column in added.items()})
    sizes = (model.table.find(SIZES[axis]) for axis in "xyz")
    for column in model.table.without(filter(None, sizes)).to_frame():
        name = column.name
        if name.lower() in added and np.array_equal(added[name.lower()], column.to_numpy()):
            continue
        while name.lower() in map(str.lower, frame.columns):
            name = f"input_{name}"
        frame = frame.hstack([column.alias(name)])
    return frame.fill_nan(None)


def write_table(plan: Plan, path: Path) -> None:
    with path.open("wb") as file:
        if path.suffix.lower() == ".csv":
            guarded(block_table(plan)).write_csv(file)
        else:
            about = {"grid": asdict(plan.project.model.grid), "crs": plan.project.settings.model.crs}
            block_table(plan).write_parquet(file, metadata={"highwall": json.dumps(about)})


def write_solution(schedule: Schedule | None, pits: list[Pit], path: Path) -> None:
    """Rows of id, destination, period and fraction for a schedule, and of ids for a pit. All count from 0."""
    if schedule is None:
        columns = {"id": np.flatnonzero(pits[-1].blocks)}
    else:
        mined = np.flatnonzero(schedule.period)
        where, when = schedule.destination[mined], schedule.period[mined] - 1
        columns = {"id": mined, "destination": where, "period": when, "fraction": np.ones_like(mined)}
    pl.DataFrame(columns).write_csv(path, separator=" ", include_header=False)
