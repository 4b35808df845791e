"""Text as a column of lines, so that millions of them are parsed without a loop."""

import numpy as np
import polars as pl


def lines_of(text: str) -> pl.Series:
    """Without the spaces around each."""
    return pl.Series("line", [text]).str.split("\n").explode().str.strip_chars()


def numbers(fields: pl.Series, line_numbers: pl.Series | np.ndarray, kind: type[pl.DataType]) -> np.ndarray:
    """Each field as a number of this kind. `line_numbers` count from 0.

    Raises:
        ValueError: One is not, and the message names its line.
    """
    values = fields.cast(kind, strict=False)
    if values.has_nulls():
        values = fields.str.strip_chars().cast(kind, strict=False)
    if values.has_nulls():
        row = int(values.is_null().arg_true()[0])
        found = f"has {fields[row].strip()[:30]!r}" if fields[row] else "has nothing"
        raise ValueError(f"line {line_numbers[row] + 1} {found} where a number should be")
    return values.to_numpy()
