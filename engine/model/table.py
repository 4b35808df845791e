"""Named columns as a reader found them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from engine.arrays import Floats, Ints, Mask
from engine.errors import InputError, suggest
from engine.model.names import spellings

BLANKS = ["", "-", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None"]
"""What stands for a blank among numbers. Among text, such a word is itself."""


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

    def words(self) -> Mask:
        """Which of `names` cannot be read as numbers."""
        return pl.Series(self.names).cast(pl.Float64, strict=False).is_null().to_numpy()

    def first_word(self) -> tuple[int, str]:
        """The first row that holds no number, and its text. A word that could be a blank is the last resort."""
        words = self.words()
        telling = words & ~np.isin(self.names, BLANKS)
        row = int(np.argmax((telling if telling.any() else words)[self.codes] & (self.codes >= 0)))
        return row, self.names[self.codes[row]]


Column = Floats | Category


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length; a blank number is NaN.

    Attributes:
        lines: Each row's line in the file `source`, or its row if that is what `counted_in` says.
        stated: What the file itself says of its grid, under the keys of [model].
        notes: What the reader assumed, one sentence each.
        warnings: What it did that may not be wanted, with the cure.
        has_blanked_codes: Whether a blank may have been a code that the settings call missing.
    """

    source: str
    columns: Mapping[str, Column]
    lines: Ints | range
    counted_in: str = "line"
    stated: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    has_blanked_codes: bool = False

    @classmethod
    def from_frame(cls, source: str, frame: pl.DataFrame, lines: Ints | range | None = None) -> "Table":
        columns = {series.name: _column(series) for series in frame}
        if lines is None:
            return cls(source, columns, range(1, len(frame) + 1), counted_in="row")
        return cls(source, columns, lines)

    def take(self, rows: Ints) -> "Table":
        columns = {
            name: Category(column.codes[rows], column.names) if isinstance(column, Category) else column[rows]
            for name, column in self.columns.items()
        }
        return replace(self, columns=columns, lines=np.asarray(self.lines)[rows])

    def with_columns(self, columns: Mapping[str, Column]) -> "Table":
        """With these columns added, or in place of those of the same names."""
        return replace(self, columns={**self.columns, **columns})

    def without(self, names: Iterable[str]) -> "Table":
        gone = set(names)
        return replace(self, columns={name: column for name, column in self.columns.items() if name not in gone})

    @property
    def numeric(self) -> dict[str, Floats]:
        return {name: column for name, column in self.columns.items() if not isinstance(column, Category)}

    def to_frame(self) -> pl.DataFrame:
        return pl.DataFrame({name: _series(column) for name, column in self.columns.items()})

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int | np.integer) -> str:
        return f"{self.source}, {self.counted_in} {self.lines[int(row)]}"

    def places(self, rows: Ints) -> str:
        """The first few of these rows, by name."""
        listed = ", ".join(str(self.lines[row]) for row in rows[:5].tolist())
        more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
        noun = f"{self.counted_in}s" if len(rows) > 1 else self.counted_in
        return f"{self.source}, {noun} {listed}{more}"

    def find(self, candidates: Iterable[str]) -> str | None:
        """The first of these lower-case names that a column bears, whatever its case, accents, spacing or unit."""
        names = list(self.columns)[::-1]  # Of two that read the same, the first is found.
        known = {spelling: name for name in names for spelling in spellings(name)}
        known |= {name.lower(): name for name in names}
        return next((known[name] for name in candidates if name in known), None)

    def could_be_centres(self, axes: list[Floats]) -> bool:
        """For unnamed columns: whether the rows are in different places, and lie in a few benches."""
        places = np.stack(axes, axis=1)[:: len(self) // 50_000 + 1]
        rows = len(places)
        nx, ny, nz = (len(np.unique(axis)) for axis in places.T)
        apart = len(np.unique(places, axis=0)) >= 0.9 * rows
        fills_its_grid = rows > len(self.columns) and 8 * rows > nx * ny * nz
        values_repeat = 2 * nz <= rows and nx < rows
        return apart and (rows > 300 or fills_its_grid) and values_repeat

    def resolve(self, name: str) -> str:
        found = name if name in self.columns else self.find([name.lower()])
        if found is None:
            raise InputError(f"{self.source} has no column {name!r}. {suggest(name, self.columns)}")
        return found

    def numbers(self, name: str, *, blanks: bool = False) -> Floats:
        """A column that must hold numbers, and unless `blanks` is set must hold one in every row."""
        column = self.columns[self.resolve(name)]
        if isinstance(column, Category):
            row, text = column.first_word()
            cure = " If it stands for no value, make it a blank." if blanks else ""
            if any(re.fullmatch(r"[-+]?\d+,\d{3}", each) for each in column.names):
                cure = " The column's commas could mark thousands or decimals. Export it with no grouping."
            raise InputError(f"{self.place(row)}: column {name!r} holds {text[:40]!r}, which is not a number.{cure}")
        accepted = ~np.isinf(column) if blanks else np.isfinite(column)
        if not accepted.all():
            row = int(np.argmin(accepted))
            blank = "is blank or holds a code that model.missing lists" if self.has_blanked_codes else "is blank"
            found = blank if np.isnan(column[row]) else f"holds {column[row]}"
            raise InputError(f"{self.place(row)}: column {name!r} {found}, and it needs a number.")
        return column


def _column(series: pl.Series) -> Column:
    series = series.alias("")  # Polars takes a name such as ^a.*$ for a pattern.
    if series.dtype.is_numeric() or series.dtype in (pl.Boolean, pl.Null):
        return series.cast(pl.Float64).to_numpy()
    text = series.dt.to_string("polars") if series.dtype == pl.Duration else series.cast(pl.String)
    names = text.unique().drop_nulls().sort().to_list()
    codes = text.cast(pl.Enum(names)).to_physical().cast(pl.Int32).fill_null(-1)
    return Category(codes.to_numpy(), tuple(names))


def _series(column: Column) -> pl.Series:
    if isinstance(column, Category):
        return pl.Series([None, *column.names], dtype=pl.String).gather(column.codes + 1)
    return pl.Series(column)
