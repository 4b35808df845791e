"""Finds what a schedule's files claim of its stockpiles and its finance that is not so."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from engine.project import Project
from engine.results.feed import Feeding
from engine.results.finance import accounts_of
from engine.results.reclaim_file import ReclaimFile
from engine.results.rows import StockpileBalance
from engine.scheduling.checker import Check, Violation
from engine.scheduling.problem import Schedule

_TOLERANCE = 1e-6
"""The relative room for rounding in a figure that has been through a file."""


def false_balances(
    project: Project, schedule: Schedule, checked: Check, file: ReclaimFile | None, summary: Mapping[str, Any]
) -> Iterator[Violation]:
    """The first false figure in the table of stockpiles, and the first in the summary. Either may leave any out."""
    if not checked.stockpiles or any(each.rule in ("stockpile", "period") for each in checked.violations):
        return
    true = [row["stockpiles"] for row in Feeding(project, schedule, checked).rows()]
    sources = {"summary.json": _claimed_in_summary(summary)}
    if file is not None:
        sources[file.table.source] = _claimed_in_table(project, file)
    for source, claims in sources.items():
        for period, name, claimed in claims:
            if period > len(true) or name not in true[period - 1]:
                continue
            if fault := _first_difference(claimed, _flat(true[period - 1][name])):
                yield Violation("stockpile", period, f"for stockpile {name} in period {period}, {source} {fault}")
                break


def false_finance(project: Project, checked: Check, summary: Mapping[str, Any]) -> Iterator[Violation]:
    if "finance" not in summary or not project.settings.finance.is_given:
        return
    true = _flat_finance(accounts_of(project, checked).finance())
    claimed = _flat_finance(summary["finance"])
    if fault := _first_difference(claimed, true):
        yield Violation("finance", None, f"summary.json {fault}")


_Claims = Iterator[tuple[int, str, dict[str, float | None]]]
"""A period, a stockpile's name and its figures."""


def _claimed_in_summary(summary: Mapping[str, Any]) -> _Claims:
    for period, row in enumerate((summary.get("schedule") or {}).get("periods", ()), 1):
        for name, balance in row.get("stockpiles", {}).items():
            yield period, name, _flat(balance)


def _claimed_in_table(project: Project, file: ReclaimFile) -> _Claims:
    table, names = file.table, list(project.settings.stockpiles)
    wanted = ["added", "closing", *(f"grade_{product}" for product in project.products)]
    columns = {key: table.numbers(key, blanks=True) for key in wanted if key in table.columns or table.find([key])}
    for row, (stockpile, place) in enumerate(zip(file.stockpile, file.period, strict=True)):
        figures = {key: float(column[row]) for key, column in columns.items() if not np.isnan(column[row])}
        yield int(place) + 1, names[stockpile], {**figures}


def _flat(balance: StockpileBalance) -> dict[str, float | None]:
    grades = {f"grade_{product}": grade for product, grade in balance["grades"].items()}
    return {"added": balance["added"], "reclaimed": balance["reclaimed"], "closing": balance["closing"], **grades}


def _flat_finance(finance: Mapping[str, Any]) -> dict[str, float | None]:
    return {
        **{key: finance[key] for key in ("npv_before_tax", "npv_after_tax", "irr", "payback")},
        **{f"the cash flow of period {period}": flow for period, flow in enumerate(finance["cash_flows"])},
        **{f"the tax of period {period}": tax for period, tax in enumerate(finance["taxes"], 1)},
    }


def _first_difference(claimed: Mapping[str, float | None], true: Mapping[str, float | None]) -> str:
    def text(figure: float | None) -> str:
        return "none" if figure is None else f"{figure:,.10g}"

    for key in (key for key in claimed if key in true):
        said, found = claimed[key], true[key]
        if said is None or found is None:
            is_true = said is found
        else:
            is_true = math.isclose(said, found, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)
        if not is_true:
            return f"gives {key} as {text(said)}, and it is {text(found)}"
    return ""
