"""Named columns as a reader found them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from engine.arrays import Floats, Ints
from engine.errors import InputError, suggest


@dataclass(frozen=True, eq=False)
class Category:
    """A column of text: row `i` holds `names[codes[i]]`, or nothing where the code is -1."""

    codes: Ints
    names: tuple[str, ...]

    @classmethod
    def of(cls, column: "Column") -> "Category":
        """Numbers, such as zone codes, are taken for the text that they print as."""
        if isinstance(column, Category):
            return column
        numbers, codes = np.unique(column, return_inverse=True)
        return cls(codes, tuple(f"{number:.10g}" for number in numbers))


Column = Floats | Category


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length; a blank number is NaN. `lines` gives each row's line in the file `source`."""

    source: str
    columns: Mapping[str, Column]
    lines: Ints | range

    @classmethod
    def from_frame(cls, source: str, frame: pl.DataFrame, lines: Ints | range) -> "Table":
        return cls(source, {series.name: _column(series) for series in frame}, lines)

    def to_frame(self) -> pl.DataFrame:
        return pl.DataFrame({name: _series(column) for name, column in self.columns.items()})

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int | np.integer) -> str:
        return f"{self.source}, line {self.lines[int(row)]}"

    def find(self, candidates: Iterable[str]) -> str | None:
        """The first of these lower-case names that a column bears, in any letter case."""
        by_lower = {name.lower(): name for name in reversed(list(self.columns))}
        return next((by_lower[name] for name in candidates if name in by_lower), None)

    def resolve(self, name: str) -> str:
        found = name if name in self.columns else self.find([name.lower()])
        if found is None:
            raise InputError(f"{self.source} has no column {name!r}. {suggest(name, self.columns)}")
        return found

    def numbers(self, name: str, *, blanks: bool = False) -> Floats:
        """A column that must hold numbers, and unless `blanks` is set must hold one in every row."""
        column = self.columns[self.resolve(name)]
        if isinstance(column, Category):
            is_text = pl.Series(column.names).cast(pl.Float64, strict=False).is_null().to_numpy()
            row = np.argmax(is_text[column.codes] & (column.codes >= 0))
            text = column.names[column.codes[row]]
            raise InputError(f"{self.place(row)}: column {name!r} holds {text[:40]!r}, which is not a number.")
        bad = np.isinf(column) if blanks else ~np.isfinite(column)
        if bad.any():
            row = np.argmax(bad)
            found = "is blank" if np.isnan(column[row]) else f"holds {column[row]}"
            raise InputError(f"{self.place(row)}: column {name!r} {found}, and it needs a number.")
        return column


def _column(series: pl.Series) -> Column:
    if series.dtype.is_numeric():
        return series.cast(pl.Float64).to_numpy()
    text = series.cast(pl.String)
    names = text.drop_nulls().unique().sort().to_list()
    codes = text.cast(pl.Enum(names)).to_physical().cast(pl.Int32).fill_null(-1)
    return Category(codes.to_numpy(), tuple(names))


def _series(column: Column) -> pl.Series:
    if isinstance(column, Category):
        return pl.Series([None, *column.names], dtype=pl.String).gather(column.codes + 1)
    return pl.Series(column)
