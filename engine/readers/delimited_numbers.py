"""Reads the numbers in delimited text, however a country or a spreadsheet writes them."""

import re

import polars as pl

from engine.model.table import BLANKS
from engine.readers.delimited_layout import GROUP_MARK, SPACED_NUMBER, Layout


def typed(series: pl.Series, layout: Layout) -> pl.Series:
    """A column of text as `_converted` gives it. Where values repeat, it is far quicker to convert each once."""
    if series.head(1000).n_unique() > 500:
        return _converted(series, layout)
    distinct = series.unique().drop_nulls()
    if distinct.is_empty():
        return _converted(series, layout)
    converted = _converted(distinct, layout)
    if converted.equals(distinct, check_dtypes=True):
        return series
    return series.replace_strict(distinct, converted, return_dtype=converted.dtype)


def _converted(series: pl.Series, layout: Layout) -> pl.Series:
    """Numbers if every field is a number or a blank, or else trimmed text."""
    text = series.str.strip_chars().str.replace('^"(.*)"$', "$1").replace("", None)
    digits = text.replace(BLANKS, None).str.replace("−", "-", literal=True)
    digits = digits.str.replace(r"^(?:\(([\d., ]+)\)|([\d., ]+)-)$", "-${1}${2}")  # As accountants write a loss.
    blanks = digits.null_count()
    if (is_spaced := digits.str.contains(f"^[-+]?{SPACED_NUMBER}$")).any():
        digits = digits.str.replace_all(GROUP_MARK, "").zip_with(is_spaced.fill_null(False), digits)
    if digits.str.contains(",", literal=True).any():
        digits = _without_commas(digits, layout.separator)
    numbers = digits.cast(pl.Float64, strict=False)
    return numbers if numbers.null_count() == blanks else text


def _without_commas(digits: pl.Series, separator: str) -> pl.Series:
    """Commas are decimal marks, or else group thousands. A column that could be either stays text."""
    for group, mark in [(",", "."), (".", ",")]:
        grouped = digits.str.contains(rf"^[-+]?(\d{{1,3}}([{group}]\d{{3}})*)([{mark}]\d+)?$")
        if grouped.all() and digits.str.contains(rf"[{group}].*[.,]").any():
            return digits.str.replace_all(group, "", literal=True).str.replace(mark, ".", literal=True)
    might_group = separator == "," and digits.str.contains(r"^[-+]?[1-9]\d{0,2}(,\d{3})?$|^0$").all()
    if might_group or digits.str.contains(".", literal=True).any():
        return digits
    return digits.str.replace(",", ".", literal=True)


def marks_that_may_group(names: list[str], layout: Layout) -> tuple[str, ...]:
    """In a file with decimal commas, 1.250 is likely to be a thousand and a quarter; and with decimal points, 1,250."""
    fields = [field for row in layout.sample for field in row]
    warnings = []
    for mark, word, other_mark, other_word in [(".", "point", ",", "comma"), (",", "comma", ".", "point")]:
        is_read_as_decimal = mark == "." or layout.separator != ","
        has_other = any(re.fullmatch(rf"[-+]?\d+[{other_mark}](\d\d?|\d{{4,}})", field) for field in fields)
        for index, name in enumerate(names if is_read_as_decimal and has_other else []):
            marked = [row[index] for row in layout.sample if index < len(row) and mark in row[index]]
            if marked and all(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}", field) for field in marked):
                warnings.append(
                    f"Column {name!r} holds {marked[0]}, and its {word} is read as a decimal mark, though other "
                    f"columns have decimal {other_word}s. If it groups thousands, export the file with no grouping."
                )
    return tuple(warnings)
