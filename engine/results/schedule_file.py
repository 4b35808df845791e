"""Reads a schedule from a result folder, a `blocks.csv` or a MineLib `.sol`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.model.table import Table
from engine.project import Project
from engine.readers.delimited import read_delimited
from engine.readers.minelib import read_solution
from engine.results import atomic, reclaim_file
from engine.results.reclaim_file import ReclaimFile, places_of, read_reclaim, unknown_name
from engine.scheduling.problem import Schedule


class _Sheet(NamedTuple):
    """The rows of one CSV file, and the block of each."""

    table: Table
    blocks: Ints


@dataclass(frozen=True, eq=False)
class ScheduleFile:
    """A schedule, and the sheets that it was read from. A `.sol` has none. `reclaim` is its table of stockpiles."""

    schedule: Schedule
    sheets: tuple[_Sheet, ...] = ()
    reclaim: ReclaimFile | None = None

    def column(self, name: str) -> Iterator[tuple[_Sheet, Ints]]:
        """Each sheet that has this column of whole numbers, with the number in each of its rows."""
        for sheet in self.sheets:
            if sheet.table.find([name]):
                yield sheet, _whole_numbers(sheet.table, name)

    def labels(self, name: str) -> Ints:
        """Each block's number in this column, or -1 if the file gives it none."""
        label = np.full(len(self.schedule.period), -1)
        for sheet, numbers in self.column(name):
            if (numbers < 0).any():
                raise InputError(f"{sheet.table.place(np.argmax(numbers < 0))}: {name} must be 0 or more.")
            label[sheet.blocks] = numbers
        return label


def read_schedule(project: Project, path: Path, reclaim: Path | None = None) -> ScheduleFile:
    """What it reclaims is in the file `reclaim`, or else in the `stockpiles.csv` of its folder, if there is one."""
    file = _read_blocks(project, path)
    beside = (path if path.is_dir() else path.parent) / reclaim_file.NAME
    if reclaim is None and not (project.settings.stockpiles and beside.is_file()):
        return file
    table = read_reclaim(project, reclaim or beside)
    return replace(file, schedule=replace(file.schedule, reclaimed=table.reclaimed), reclaim=table)


def _read_blocks(project: Project, path: Path) -> ScheduleFile:
    model = project.model
    if path.suffix.lower() == ".sol":
        return ScheduleFile(Schedule("file", *read_solution(path, len(model), len(project.valuation.destinations))))
    if path.is_dir():
        atomic.finish(path)
        path = path / "blocks.csv"
    sheets = [_read_sheet(project, path)]
    if model.rows is not None and (added := path.with_name("added_blocks.csv")).is_file():
        sheets.insert(0, _read_sheet(project, added))
    period, destination = np.zeros((2, len(model)), np.int64)
    for table, blocks in sheets:
        _enter(project, table, blocks, period, destination)
    return ScheduleFile(Schedule("file", period, destination), tuple(sheets))


def _read_sheet(project: Project, path: Path) -> _Sheet:
    """Rows that lie in air are left out."""
    table = read_delimited(path)
    blocks = _blocks_of_rows(project, table)
    in_rock = np.flatnonzero(blocks >= 0)
    return _Sheet(table.take(in_rock), blocks[in_rock])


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
    known = project.valuation.destinations
    found = places_of(table, name, known)
    if (unknown := mined & (found < 0)).any():
        raise unknown_name(table, "destination", known, int(np.argmax(unknown)))
    return np.maximum(found, 0)
