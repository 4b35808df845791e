"""Reads MineLib's lines of numbers, where `%` starts a comment and spaces, tabs and colons separate."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from engine.arrays import Floats, Ints, Mask
from engine.errors import InputError
from engine.readers.text import read_utf8


def read_fields(path: Path) -> pl.DataFrame:
    """The file's non-empty lines, as the columns `line` (from 1) and `fields`."""
    text = pl.Series("fields", read_utf8(path).decode().split("\n"))
    fields = text.str.replace("%.*", "").str.extract_all(r"[^\s:]+")
    return fields.to_frame().with_row_index("line", 1).filter(pl.col("fields").list.len() > 0)


@dataclass(frozen=True, eq=False)
class NumberLines:
    """Row `i` is line `lines[i]` of `source`, and holds `numbers[starts[i]:starts[i + 1]]`."""

    source: str
    lines: Ints
    starts: Ints
    numbers: Floats

    @classmethod
    def parse(cls, source: str, rows: pl.DataFrame) -> "NumberLines":
        starts = np.concatenate([[0], np.cumsum(rows["fields"].list.len().to_numpy(), dtype=np.int64)])
        fields = rows["fields"].explode().drop_nulls()
        numbers = fields.cast(pl.Float64, strict=False).to_numpy()
        parsed = cls(source, rows["line"].to_numpy(), starts, numbers)
        if (bad := ~np.isfinite(numbers)).any():
            first = int(np.argmax(bad))
            raise parsed.error(parsed.row_of(first), f"{fields[first][:40]!r} is not a number")
        return parsed

    def row_of(self, position: int) -> int:
        return int(np.searchsorted(self.starts, position, side="right")) - 1

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.source}, line {self.lines[row]}: {problem}.")

    def refuse(self, bad_rows: Mask, problem: str) -> None:
        if bad_rows.any():
            raise self.error(int(np.argmax(bad_rows)), problem)

    def matrix(self, *fields: str) -> Floats:
        """The rows as a matrix; each must hold exactly these fields."""
        self.refuse(np.diff(self.starts) != len(fields), f"expected {len(fields)} fields ({', '.join(fields)})")
        return self.numbers.reshape(-1, len(fields))

    def ids(self, values: Floats, count: int, what: str) -> Ints:
        """One value per row, each of which must number one of `count` things from 0."""
        if (bad := is_not_id(values, count)).any():
            row = int(np.argmax(bad))
            raise self.error(row, f"there is no {what} {values[row]:.12g}; they run from 0 to {count - 1}")
        return values.astype(np.int64)


def is_not_id(values: Floats, count: int) -> Mask:
    return (values < 0) | (values >= count) | (values != np.rint(values))


def repeats(ids: Ints) -> Mask:
    """The entries that an earlier entry equals."""
    repeated = np.ones(len(ids), bool)
    repeated[np.unique(ids, return_index=True)[1]] = False
    return repeated
