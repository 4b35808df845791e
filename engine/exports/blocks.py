"""Blocks as a table; and that table, or another, as CSV and Parquet."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

import numpy as np
import polars as pl

from engine.arrays import Floats
from engine.exports.request import Request
from engine.exports.tables import named_table
from engine.model.names import SIZES
from engine.model.table import Column, Table
from engine.project import Project
from engine.results.plan import Plan
from engine.results.sheets import block_sheet, guarded

_GEOMETRY = ("x", "y", "z", "dx", "dy", "dz")


def block_table(plan: Plan) -> pl.DataFrame:
    """Results, then sizes, tonnes and values, then the input's columns. One whose name is taken gets a prefix."""
    computed = _computed_columns(plan.project)
    frame = block_sheet(plan).with_columns(**{name: pl.Series(column) for name, column in computed.items()})
    table = plan.project.model.table
    size_columns = [name for axis in "xyz" if (name := table.find(SIZES[axis]))]
    for column in table.without(size_columns).to_frame():
        name = column.name
        is_there_already = name.lower() in computed and np.array_equal(computed[name.lower()], column.to_numpy())
        if is_there_already:
            continue
        while name.lower() in map(str.lower, frame.columns):
            name = f"input_{name}"
        frame = frame.hstack([column.alias(name)])
    return frame.fill_nan(None)


def block_attributes(plan: Plan) -> Mapping[str, Column]:
    """The columns of `block_table` but the centres and sizes, for a format that has a geometry of its own."""
    return Table.from_frame("", block_table(plan).drop(_GEOMETRY)).columns


def _computed_columns(project: Project) -> dict[str, Floats]:
    model = project.model
    columns: dict[str, Floats] = {}
    for axis, size in zip("xyz", model.grid.block_size, strict=True):
        columns[f"d{axis}"] = np.full(len(model), size)
    if model.weighed:
        columns["tonnes"] = model.tonnes
    if project.has_values:
        value = project.valuation.value
        columns["value"] = np.where(np.isfinite(value), value, np.nan)
    return columns


def _requested(request: Request) -> pl.DataFrame:
    return block_table(request.plan) if request.table is None else named_table(request.plan, request.table)


def write_csv(request: Request, path: Path) -> None:
    with path.open("wb") as file:
        guarded(_requested(request)).write_csv(file)


def write_parquet(request: Request, path: Path) -> None:
    metadata = {"grid": asdict(request.plan.project.model.grid), "crs": request.crs}
    with path.open("wb") as file:
        _requested(request).write_parquet(file, metadata={"highwall": json.dumps(metadata)})
