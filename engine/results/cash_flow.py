"""The cash-flow table, from revenue down to the cash flow after tax; and the waterfall that sums it."""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np

from engine.arrays import Floats
from engine.project import Project
from engine.results.finance import Accounts
from engine.results.operating_lines import operating_lines
from engine.results.study_rows import CashFlowRow, WaterfallStep
from engine.scheduling.checker import Check
from engine.scheduling.problem import Schedule

OPERATING_LINES = {
    "revenue": "Revenue",
    "not_payable": "Not payable",
    "selling_cost": "Selling cost",
    "royalty": "Royalty",
    "mining": "Mining",
    "processing": "Processing",
    "rehandling": "Rehandling",
    "ready_made": "Ready-made values",
    "fixed_cost": "Fixed cost",
}
TITLES = OPERATING_LINES | {
    "operating": "Operating cash flow",
    "capital": "Capital",
    "closure": "Closure",
    "before_tax": "Cash flow before tax",
    "tax": "Tax",
    "after_tax": "Cash flow after tax",
    "running_total": "Running total",
    "discounted": "Discounted cash flow",
    "npv": "NPV to date",
    "depreciation": "Depreciation",
    "taxable": "Taxable income",
    "losses": "Losses carried forward",
}
"""The figures of a `CashFlowRow`, in order."""


def line_of(rows: Sequence[CashFlowRow], key: str) -> list[float]:
    """One of `TITLES`, for time 0 and each period."""
    return [cast(Mapping[str, float], row)[key] for row in rows]


def lines_shown(rows: Sequence[CashFlowRow]) -> list[str]:
    """The keys that say something: no line that is zero throughout, and no total that only repeats the one above."""
    used = {key for key in TITLES if any(line_of(rows, key))}
    if "tax" not in used:
        used -= {"before_tax", "depreciation", "taxable", "losses"}
    if not used & {"capital", "closure"}:
        used -= {"before_tax"}
    if not used & {"capital", "closure", "tax"}:
        used -= {"after_tax"}
    return [key for key in TITLES if key in used or key in ("operating", "running_total", "discounted", "npv")]


def cash_flow_rows(project: Project, schedule: Schedule, checked: Check, accounts: Accounts) -> list[CashFlowRow]:
    by_period, revenues = operating_lines(project, schedule, checked)
    discounted = accounts.after_tax * accounts.discount
    lines: dict[str, Floats] = {key: np.append(0.0, by_period[key]) for key in OPERATING_LINES} | {
        "operating": accounts.operating,
        "capital": -accounts.capital,
        "closure": -accounts.closure,
        "before_tax": accounts.before_tax,
        "tax": -accounts.tax,
        "after_tax": accounts.after_tax,
        "running_total": np.cumsum(accounts.after_tax),
        "discounted": discounted,
        "npv": np.cumsum(discounted),
        "depreciation": accounts.depreciation,
        "taxable": accounts.taxable,
        "losses": accounts.losses,
    }
    rows = []
    for period in range(len(discounted)):
        figures = {key: float(line[period]) + 0.0 for key, line in lines.items()}  # The sum turns -0 into 0.
        by_product = {name: float(line[period - 1]) if period else 0.0 for name, line in revenues.items()}
        rows.append(cast(CashFlowRow, {"period": period, **figures, "revenues": by_product}))
    return rows


def waterfall(rows: Sequence[CashFlowRow]) -> list[WaterfallStep]:
    """The lines of the whole life, undiscounted; then what discounting takes; and then the NPV."""
    steps: list[WaterfallStep] = []
    shown, total = lines_shown(rows), 0.0
    for key in [*(key for key in shown[: shown.index("running_total")] if key != "before_tax"), "discounting", "npv"]:
        is_total = key in ("operating", "after_tax", "npv")
        if is_total:
            amount = total
        else:
            amount = rows[-1]["npv"] - total if key == "discounting" else sum(line_of(rows, key))
            total += amount
        title = {"discounting": "Discounting", "npv": "NPV after tax" if "tax" in shown else "NPV"}.get(key)
        steps.append(
            {"key": key, "title": title or TITLES[key], "amount": amount, "total": total, "is_total": is_total}
        )
    return steps
