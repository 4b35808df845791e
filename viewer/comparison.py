"""The differences between two plans of the same blocks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from engine import Plan
from viewer.scene import palette
from viewer.scene.attributes import period_change
from viewer.text_tables import TextTable
from viewer.wording import NOTHING, Units, plain


@dataclass(frozen=True)
class _Figure:
    """One figure of a plan, and how to write it or a change in it."""

    value: float
    write: Callable[[float], str]

    def __str__(self) -> str:
        return self.write(self.value)


def differences(first: Plan, second: Plan) -> TextTable:
    """The settings that differ, the main figures of both plans, and how many blocks change their period."""
    rows = [*_setting_rows(first, second), *_figure_rows(first, second), *_block_rows(first, second)]
    return TextTable("Differences", ["", "A", "B", "B − A"], rows)


def _by_dotted_key(table: Mapping[str, object], prefix: str = "") -> dict[str, object]:
    flat: dict[str, object] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            flat |= _by_dotted_key(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def _text(value: object) -> str:
    if value is None:
        return NOTHING
    return plain(value) if isinstance(value, float) else str(value)


def _setting_rows(first: Plan, second: Plan) -> list[list[str]]:
    a = _by_dotted_key(first.project.settings.model_dump(exclude={"name"}))
    b = _by_dotted_key(second.project.settings.model_dump(exclude={"name"}))
    return [[key, _text(a.get(key)), _text(b.get(key)), ""] for key in a | b if a.get(key) != b.get(key)]


def _figures(plan: Plan) -> dict[str, _Figure]:
    units = Units.of(plan.project)
    figures = {}
    if plan.checked:
        figures["NPV"] = _Figure(plan.checked.npv, units.money)
    if pit := plan.pit_row:
        figures["Pit value"] = _Figure(pit["value"], units.money)
        figures["Pit mass"] = _Figure(pit["tonnes"], units.mass)
    if periods := plan.period_rows:
        figures["Ore mined"] = _Figure(sum(row["ore_tonnes"] for row in periods), units.mass)
        figures["Waste mined"] = _Figure(sum(row["waste_tonnes"] for row in periods), units.mass)
        figures["Most working areas"] = _Figure(max(row["working_areas"] for row in periods), plain)
        exposed = [row["exposed_tonnes"] for row in periods[:-1]]  # The last period needs to leave none.
        figures["Least exposed ore"] = _Figure(min(exposed, default=0), units.mass)
        for row in periods:
            figures[f"Cash flow, period {row['period']}"] = _Figure(row["cash_flow"], units.money)
    return figures


def _change(a: _Figure | None, b: _Figure | None) -> str:
    if a is None or b is None:
        return ""
    if a.value == b.value:
        return "same"
    sign = "+" if b.value > a.value else "−"
    return sign + b.write(abs(b.value - a.value))


def _figure_rows(first: Plan, second: Plan) -> list[list[str]]:
    a, b = _figures(first), _figures(second)
    return [[name, _text(a.get(name)), _text(b.get(name)), _change(a.get(name), b.get(name))] for name in a | b]


def _block_rows(first: Plan, second: Plan) -> list[list[str]]:
    if not (first.schedule and second.schedule):
        return []
    change = period_change(first.schedule.period, second.schedule.period)
    counts = np.bincount(change[change >= 0], minlength=len(palette.CHANGE))
    return [[f"Blocks: {name}", "", "", f"{count:,}"] for name, count in zip(palette.CHANGE, counts, strict=True)]
