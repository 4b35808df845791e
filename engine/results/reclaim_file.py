"""Reads what a schedule reclaims, from a table with a row for each stockpile and period."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError, suggest
from engine.model.table import Category, Table
from engine.project import Project
from engine.readers.delimited import read_delimited
from engine.results.sheets import as_text

NAME = "stockpiles.csv"
"""Its name in a result folder, or beside a schedule's own file."""

_COLUMNS = ("stockpile", "period", "reclaimed")


@dataclass(frozen=True, eq=False)
class ReclaimFile:
    """The table, with each row's stockpile and period as places from 0; and the tonnes by `[stockpile, period]`."""

    table: Table
    stockpile: Ints
    period: Ints
    reclaimed: Floats


def read_reclaim(project: Project, path: Path) -> ReclaimFile:
    """A period with no row reclaims nothing. Whether a pile holds what is asked of it is for the checker to say."""
    names, periods = list(project.settings.stockpiles), project.problem.periods
    if not names:
        raise InputError(f"{path.name} says what is reclaimed, but the project has no [stockpiles.NAME] table.")
    table = read_delimited(path)
    if lacking := [column for column in _COLUMNS if not table.find([column])]:
        raise InputError(f"{table.source} has no column {lacking[0]!r}. It needs the columns {', '.join(_COLUMNS)}.")
    stockpile, period = places_of(table, table.resolve("stockpile"), names), table.numbers("period")
    if (stockpile < 0).any():
        raise unknown_name(table, "stockpile", names, int(np.argmax(stockpile < 0)))
    if (astray := ~np.isin(period, np.arange(1, periods + 1))).any():
        raise InputError(f"{table.place(np.argmax(astray))}: period must be a whole number from 1 to {periods}.")
    place = period.astype(np.int64) - 1
    cells = stockpile * periods + place
    if (twice := np.bincount(cells)[cells] > 1).any():
        raise InputError(f"{table.place(np.flatnonzero(twice)[-1])}: this stockpile and period are listed twice.")
    reclaimed = np.zeros((len(names), periods))
    reclaimed[stockpile, place] = table.numbers("reclaimed")
    return ReclaimFile(table, stockpile, place, reclaimed)


def places_of(table: Table, column: str, known: Sequence[str]) -> Ints:
    """For each row, the place among the `known` names of the one in this column, or -1."""
    category = Category.of(table.columns[column])
    places = {spelling: place for place, name in enumerate(known) for spelling in (name, as_text(name))}
    return np.array([places.get(text, -1) for text in (*category.names, "")])[category.codes]


def unknown_name(table: Table, column: str, known: Sequence[str], row: int) -> InputError:
    category = Category.of(table.columns[table.resolve(column)])
    text = (*category.names, "")[category.codes[row]]
    return InputError(f"{table.place(row)}: there is no {column} {text!r}. {suggest(text, known)}")
