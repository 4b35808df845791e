"""Reads Parquet files, and tables that a script already holds."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from engine.errors import InputError
from engine.model.grid import MAX_CELLS
from engine.model.table import Table
from engine.readers.marked_numbers import with_marked_numbers
from engine.readers.text import reading


def read_parquet(path: Path, columns: list[str] | None) -> Table:
    with reading(path, "Parquet"):
        scan = pl.scan_parquet(path, glob=False)
        if (rows := scan.select(pl.len()).collect().item()) > MAX_CELLS:
            raise InputError(f"{path.name} has {rows:,} rows, and the limit is {MAX_CELLS:,}.")
        return _table(path.name, scan.collect(), columns)


def read_frame(source: str, frame: Any, columns: list[str] | None) -> Table:
    """`frame` is from polars or pandas. A pandas index with names counts as columns."""
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        return with_marked_numbers(_table(source, frame.lazy().collect(), columns))
    if not hasattr(frame, "reset_index") or not hasattr(frame, "columns"):
        raise InputError(f"A {type(frame).__name__} is neither a file's name nor a pandas or polars table.")
    if indexed := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(indexed)
    if len({str(name) for name in frame.columns}) < len(frame.columns):
        raise InputError(f"Two columns of {source} have the same name. Rename one of them.")
    series = [_from_pandas(str(name), column) for name, column in frame.items()]
    return with_marked_numbers(_table(source, pl.DataFrame(series), columns))


def _from_pandas(name: str, column: Any) -> pl.Series:
    """Polars would need pyarrow to do this."""
    column = column.infer_objects()
    if column.dtype.kind in "biuf":
        return pl.Series(name, column.to_numpy(float, copy=True, na_value=np.nan))
    codes, values = column.factorize()
    return pl.Series(name, [None, *map(str, values)], pl.String).gather(codes + 1)


def _table(source: str, frame: pl.DataFrame, columns: list[str] | None) -> Table:
    if columns:
        distinct = len(set(columns))
        if distinct != frame.width:
            raise InputError(f"{source} has {frame.width} columns, but columns under [model] names {distinct}.")
        frame = frame.rename(dict(zip(frame.columns, columns, strict=False)))
    if frame.is_empty():
        raise InputError(f"{source} holds no rows.")
    unusable = [name for name, kind in frame.schema.items() if kind.is_nested() or kind in (pl.Binary, pl.Object)]
    notes = tuple(f"Column {name} holds neither numbers nor text, and is left out." for name in unusable)
    usable = pl.DataFrame([series for series in frame if series.name not in unusable])
    return replace(Table.from_frame(source, usable), notes=notes)
