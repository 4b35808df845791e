"""Rechecks a schedule from a file against a project."""

import json
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError, suggest
from engine.model.table import Category, Table
from engine.project import Project
from engine.readers.delimited import read_delimited
from engine.readers.minelib import read_solution
from engine.results import atomic
from engine.results.sheets import as_text
from engine.scheduling.check import Check, Violation, check
from engine.scheduling.problem import Schedule


def verify(project: Project, schedule: str | PathLike[str]) -> Check:
    """Recompute the NPV of a result folder, a `blocks.csv` or a MineLib `.sol`, and list the rules it breaks.

    What the files claim is checked too: the `exposed` column, and a result folder's NPV.

    Raises:
        InputError: The file is not a schedule for this project's blocks.
    """
    path, model = Path(schedule), project.model
    _ = project.problem  # A mistake in the project is named before any in the file.
    given, table, blocks = read_schedule(project, path)
    result = check(project.problem, given, model.describe)
    claims = []
    if table and table.find(["exposed"]):
        claimed = _whole_numbers(table, "exposed")
        if (false := (claimed != 0) & (claimed != result.exposed[blocks])).any():
            row = np.argmax(false)
            message = f"{model.describe(blocks[row])} is marked exposed at the end of period {claimed[row]}, and is not"
            claims.append(Violation("exposed ore", int(claimed[row]), message))
    if path.is_dir() and (npv := _claimed_npv(path)) is not None and not np.isclose(npv, result.npv, rtol=1e-7):
        claims.append(Violation("npv", None, f"summary.json gives an NPV of {npv:,.2f}, and it is {result.npv:,.2f}"))
    return replace(result, violations=(*result.violations, *claims))


def read_schedule(project: Project, path: Path) -> tuple[Schedule, Table | None, Ints]:
    """The schedule; and unless it is a `.sol`, the file's rows and the block of each."""
    model = project.model
    if path.suffix.lower() == ".sol":
        return (
            Schedule("file", *read_solution(path, len(model), len(project.valuation.destinations))),
            None,
            np.empty(0),
        )
    if path.is_dir():
        atomic.finish(path)
        path = path / "blocks.csv"
    table = read_delimited(path)
    blocks = _blocks_of_rows(project, table)
    period, destination = np.zeros(len(model), np.int64), np.zeros(len(model), np.int64)
    if model.rows is not None and (beside := path.with_name("added_blocks.csv")).is_file():
        added = read_delimited(beside)
        _enter(project, added, _blocks_of_rows(project, added), period, destination)
    table, blocks = table.take(np.flatnonzero(blocks >= 0)), blocks[blocks >= 0]
    _enter(project, table, blocks, period, destination)
    return Schedule("file", period, destination), table, blocks


def _claimed_npv(folder: Path) -> float | None:
    try:
        return float(json.loads((folder / "summary.json").read_text(encoding="utf-8"))["schedule"]["npv"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _whole_numbers(table: Table, name: str) -> Ints:
    values = table.numbers(name)
    if (broken := (values != np.rint(values)) | (np.abs(values) > 1e9)).any():
        raise InputError(f"{table.place(np.argmax(broken))}: {name} must be a whole number.")
    return values.astype(np.int64)


def _blocks_of_rows(project: Project, table: Table) -> Ints:
    """Rows are matched by position, so a file that a spreadsheet has sorted or filtered still checks."""
    model, grid = project.model, project.model.grid
    if not all(table.find([axis]) for axis in "xyz"):
        if len(table) != len(model):
            raise InputError(
                f"{table.source} has {len(table):,} rows and no x, y, z, but there are {len(model):,} blocks."
            )
        return np.arange(len(model))
    cells = grid.cells_at(np.stack([table.numbers(axis) for axis in "xyz"], axis=1))
    blocks = np.append(model.on_grid(np.arange(len(model)), -1), -1)[cells]
    # Where blocks are not the input's rows, a row may be air, and several may share a block.
    unknown = (blocks < 0) & (model.rows is None or _whole_numbers(table, "period") != 0)
    if unknown.any():
        raise InputError(f"{table.place(np.argmax(unknown))}: the model has no block at this position.")
    if model.rows is None and (twice := np.bincount(blocks)[blocks] > 1).any():
        raise InputError(f"{table.place(np.flatnonzero(twice)[-1])}: this block is listed twice.")
    return blocks


def _enter(project: Project, table: Table, blocks: Ints, period: Ints, destination: Ints) -> None:
    period[blocks] = when = _whole_numbers(table, "period")
    destination[blocks] = where = _destinations(project, table, blocks, when > 0)
    if (split := (period[blocks] != when) | (destination[blocks] != where)).any():
        raise InputError(f"{table.place(np.argmax(split))}: another row in the same block is mined differently.")


def _destinations(project: Project, table: Table, blocks: Ints, mined: np.ndarray) -> Ints:
    if (name := table.find(["destination"])) is None:
        return project.valuation.best[blocks]
    column = Category.of(table.columns[name])
    known = project.valuation.destinations
    places = {spelling: place for place, name in enumerate(known) for spelling in (name, as_text(name))}
    texts = [*column.names, ""]
    found = np.array([places.get(text, -1) for text in texts])[column.codes]
    if (unknown := mined & (found < 0)).any():
        row = np.argmax(unknown)
        text = texts[column.codes[row]]
        raise InputError(f"{table.place(row)}: there is no destination {text!r}. {suggest(text, known)}")
    return np.maximum(found, 0)
