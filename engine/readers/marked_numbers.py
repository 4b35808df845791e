"""Turns into numbers the columns that are text only for their marks: assay limits such as <0.01, and per cent signs."""

from dataclasses import replace

import numpy as np
import polars as pl

from engine.arrays import Floats
from engine.model import names
from engine.model.table import BLANKS, Category, Table
from engine.readers.delimited_layout import GROUP_MARK, SPACED_NUMBER

_MARKED = r"^(?<limit>[<>≤≥]?)=?\s*(?<digits>[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(?<percent>%?)$"
_BELOW_DETECTION = r"(?i)^(<\s*(l?dl?|lod|lor|lq)|b\.?d\.?l\.?)$"
_NONE_OR_TRACE = r"(?i)^(n\.?d\.?|tr(ace)?\.?)$"
_MAY_GROUP_THOUSANDS = r"^[1-9]\d{0,2},\d{3}$"
_GROUPS_THOUSANDS = r"^[1-9]\d{0,2}(,\d{3})+\.\d+$|^[1-9]\d{0,2}(,\d{3}){2,}$"


def with_marked_numbers(table: Table) -> Table:
    for name, column in table.columns.items():
        if isinstance(column, Category) and (parts := _parts(name, column)) is not None:
            table = _with_numbers(table, name, column, parts)
    return table


def _parts(name: str, column: Category) -> pl.DataFrame | None:
    """Each of the column's names, taken apart. None unless all are numbers, and some of them have marks."""
    texts = _ungrouped(pl.Series(column.names, dtype=pl.String).str.strip_chars())
    below_detection, none_or_trace = texts.str.contains(_BELOW_DETECTION), texts.str.contains(_NONE_OR_TRACE)
    parts = texts.str.extract_groups(_MARKED).struct.unnest().with_columns(undetected=below_detection | none_or_trace)
    digits = parts["digits"].drop_nulls()
    if not (parts["digits"].is_not_null() | parts["undetected"] | texts.is_in(BLANKS)).all():
        return None
    if _has_unclear_commas(digits) or names.sounds_like_codes(name):
        return None
    is_assay = bool(names.metal(name) and names.stated_grade_unit(name))
    # Among whole numbers, TR and ND are as likely to be rock codes.
    has_traces = none_or_trace.any() and (is_assay or digits.str.contains("[.,]").any())
    has_marks = (parts["limit"] != "").any() or (parts["percent"] != "").any() or below_detection.any() or has_traces
    # With no plain number, <5 and >5 are classes, unless an assay is under its limit everywhere.
    is_all_under = names.metal(name) is not None and len(digits) > 0 and (parts["limit"].drop_nulls() == "<").all()
    return parts if has_marks and ((parts["limit"] == "").any() or is_all_under) else None


def _ungrouped(texts: pl.Series) -> pl.Series:
    is_spaced = texts.str.contains(f"^[-+]?{SPACED_NUMBER}$")
    texts = texts.str.replace_all(GROUP_MARK, "").zip_with(is_spaced, texts)
    if texts.str.contains(_GROUPS_THOUSANDS).any():
        is_grouped = texts.str.contains(f"{_GROUPS_THOUSANDS}|{_MAY_GROUP_THOUSANDS}")
        return texts.str.replace_all(",", "", literal=True).zip_with(is_grouped, texts)
    return texts


def _has_unclear_commas(digits: pl.Series) -> bool:
    with_commas = digits.filter(digits.str.contains(",", literal=True))
    if with_commas.is_empty():
        return False
    return digits.str.contains(".", literal=True).any() or with_commas.str.contains(_MAY_GROUP_THOUSANDS).all()


def _with_numbers(table: Table, name: str, column: Category, parts: pl.DataFrame) -> Table:
    under = parts["limit"].is_in(["<", "≤"]).fill_null(False).to_numpy()
    over = parts["limit"].is_in([">", "≥"]).fill_null(False).to_numpy()
    undetected = parts["undetected"].to_numpy()
    numbers: Floats = parts["digits"].str.replace(",", ".", literal=True).cast(pl.Float64).to_numpy()
    numbers = np.where(undetected, 0.0, np.where(under, numbers / 2, numbers))

    rows_of_each = np.bincount(column.codes[column.codes >= 0], minlength=len(column.names))
    warnings = []
    for marked, meaning in [
        (under, "under a detection limit, and count as half of it"),
        (undetected, "under a detection limit that is not given, and count as zero"),
        (over, "over an assay's upper limit, and count as that limit"),
    ]:
        if marked.any():
            example = column.names[np.argmax(marked)]
            warnings.append(
                f"In column {name!r}, {rows_of_each[marked].sum():,} values such as {example!r} are {meaning}. "
                "To count them otherwise, replace them in the file."
            )
    notes = []
    if (parts["percent"] == "%").any():
        notes.append(f"Column {name} shows percentages, which are read as shown: 0.85% is 0.85.")
        unsigned = (parts["percent"] == "").fill_null(False).to_numpy() & (numbers > 0) & ~under
        if unsigned.any():
            example = column.names[unsigned.argmax()]
            warnings.append(
                f"In column {name!r}, {rows_of_each[unsigned].sum():,} values such as {example} lack the others' per "
                "cent sign, and are read as percentages too. If they are fractions, give the whole column one format."
            )
    table = table.with_columns({name: np.append(numbers, np.nan)[column.codes]})  # A blank's code is -1.
    return replace(table, notes=(*table.notes, *notes), warnings=(*table.warnings, *warnings))
