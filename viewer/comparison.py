"""The differences between two plans of the same blocks."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from engine import Plan
from viewer.scene import palette
from viewer.scene.attributes import period_change
from viewer.text_tables import TextTable
from viewer.wording import NOTHING, Units, plain


def _flat(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        yield from _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]


def _setting(value: Any) -> str:
    return NOTHING if value is None else plain(value) if isinstance(value, float) else str(value)


def _figures(plan: Plan) -> dict[str, tuple[float, Callable[[float], str]]]:
    units, rows = Units.of(plan.project), plan.period_rows
    found: dict[str, tuple[float, Callable[[float], str]]] = {}
    if plan.checked:
        found["NPV"] = plan.checked.npv, units.money
    if pit := plan.pit_row:
        found |= {"Pit value": (pit["value"], units.money), "Pit mass": (pit["tonnes"], units.mass)}
    if rows:
        found["Ore mined"] = sum(row["ore_tonnes"] for row in rows), units.mass
        found["Waste mined"] = sum(row["waste_tonnes"] for row in rows), units.mass
        found["Most working areas"] = max(row["working_areas"] for row in rows), plain
        found["Least exposed ore"] = min((row["exposed_tonnes"] for row in rows[:-1]), default=0), units.mass
    return found | {f"Cash flow, period {row['period']}": (row["cash_flow"], units.money) for row in rows}


def differences(first: Plan, second: Plan) -> TextTable:
    settings = [dict(_flat(plan.project.settings.model_dump(exclude={"name"}))) for plan in (first, second)]
    keys = [key for key in settings[0] | settings[1] if settings[0].get(key) != settings[1].get(key)]
    rows = [[key, *(_setting(each.get(key)) for each in settings), ""] for key in keys]
    figures = _figures(first), _figures(second)
    for name, (_, text) in (figures[0] | figures[1]).items():
        a, b = (each[name][0] if name in each else None for each in figures)
        change = "" if a is None or b is None else "same" if a == b else f"{'+' if b > a else '−'}{text(abs(b - a))}"
        rows.append([name, *(NOTHING if value is None else text(value) for value in (a, b)), change])
    if first.schedule and second.schedule:
        counts = np.bincount(period_change(first.schedule.period, second.schedule.period) + 1, minlength=8)[1:]
        rows += [[f"Blocks: {name}", "", "", f"{count:,}"] for name, count in zip(palette.CHANGE, counts, strict=True)]
    return TextTable("Differences", ["", "A", "B", "B − A"], rows)
