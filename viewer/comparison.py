"""The differences between two plans of the same blocks."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine import Plan
from engine.pipeline import Event, Progress, still_valid
from engine.results import bound_words
from engine.scheduling.methods import METHODS
from viewer.scene import palette
from viewer.scene.attributes import period_change
from viewer.text_tables import TextTable
from viewer.wording import NOTHING, Units, bound_qualifier, npv_name, payback_text, percent, plain, rate_text

_FREE, _MINABLE = "optimise", "minable"
_BOUND_ROWS = ("Bound", "Bound holds", "Bound converged")
_LOOSE_GAP = 0.01
"""Further than this below its bound, the free plan understates what minability costs, and the user is told."""


@dataclass(frozen=True)
class _Figure:
    """One figure of a plan, and how to write it or a change in it."""

    value: float
    write: Callable[[float], str]

    def __str__(self) -> str:
        return self.write(self.value)


def differences(first: Plan, second: Plan) -> TextTable:
    """The settings that differ, the main figures of both plans, and how many blocks change their period."""
    rows = [
        *_setting_rows(first, second),
        *_figure_rows(first, second),
        *_bound_rows(first, second),
        *_block_rows(first, second),
    ]
    return TextTable("Differences", ["", "A", "B", "B − A"], rows)


def rival_method(plan: Plan) -> str:
    """The method that shows what minability costs this plan: the free optimiser, or for its own plans the minable."""
    return _MINABLE if plan.project.settings.schedule.method == _FREE else _FREE


def rival_events(plan: Plan, events_from: Callable[[Plan], Iterable[Event]]) -> Iterator[Event]:
    """The run of the same project by the rival method.

    Widths would hold the free optimiser to a smaller final pit. So it runs without them, and is measured by them.
    """
    rival = plan.project.with_settings(schedule={"method": rival_method(plan)})
    planned = rival
    if rival_method(plan) == _FREE:
        planned = rival.with_settings(pushbacks={"min_width": None, "min_bottom": None})
    for event in events_from(replace(still_valid(plan, planned), schedule=None)):
        yield event if isinstance(event, Progress) else replace(event, plan=replace(event.plan, project=rival))


def minability_cost(first: Plan, second: Plan) -> str:
    """What minability costs, in words; or nothing, unless the plans differ only in that one is by `optimise`."""
    if [row[0] for row in _setting_rows(first, second)] != ["schedule.method"]:
        return ""
    free_is_first = first.project.settings.schedule.method == _FREE
    free, held = (first, second) if free_is_first else (second, first)
    free_name, held_name = "AB" if free_is_first else "BA"
    if free.project.settings.schedule.method != _FREE or not (free.checked and held.checked):
        return ""
    method = METHODS[held.project.settings.schedule.method]
    cause = "Minability" if "bench order" in method.keeps else f"The method {method.title}"
    money = Units.of(free.project).money
    cost = free.checked.npv - held.checked.npv
    if cost <= 0:
        sentences = [f"{cause} costs nothing against what Optimise has found (plan {free_name})."]
    else:
        share = f", or {percent(cost / free.checked.npv)} of the NPV," if free.checked.npv > 0 else ""
        sentences = [f"{cause} costs {money(cost)}{share} against Optimise (plan {free_name})."]
    sentences.append(_narrowness(free, free_name, held, held_name))
    if free.pushbacks and free.pushbacks.width_cost.get("value"):
        sentences.append(
            f"The width also holds plan {free_name} to a smaller final pit, so the whole cost may be more."
        )
    elif free.schedule and free.schedule.bound is not None and (free.gap or 0) > _LOOSE_GAP:
        most, bound = free.schedule.bound - held.checked.npv, f"plan {free_name}'s bound ({bound_qualifier(free)})"
        if most >= 0:
            sentences.append(f"By {bound}, the cost is at most {money(most)}.")
        else:
            sentences.append(f"Plan {held_name} is worth more than {bound}, which therefore does not cover it.")
    return " ".join(sentences)


def _narrowness(free: Plan, free_name: str, held: Plan, held_name: str) -> str:
    """By period, because the free plan follows no pushbacks."""
    assert free.minability and held.minability
    if not free.minability.width:
        return (
            f"No mining width is set; plan {free_name} works up to {free.minability.most_benches} benches a period, "
            f"and plan {held_name} {held.minability.most_benches}."
        )
    width = f"{plain(free.minability.width)} {Units.of(free.project).length}"
    return (
        f"Plan {free_name} mines {percent(free.minability.narrow_by_period)} of its tonnes in strips narrower than "
        f"{width}, and plan {held_name} {percent(held.minability.narrow_by_period)}."
    )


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


def _figures(plan: Plan, npv_title: str, *, as_study: bool) -> dict[str, _Figure]:
    units = Units.of(plan.project)
    figures = {}
    if plan.checked:
        figures[npv_title] = _Figure(plan.checked.npv, units.money)
    if finance := plan.finance:
        figures["NPV before tax"] = _Figure(finance["npv_before_tax"], units.money)
        figures["NPV after tax"] = _Figure(finance["npv_after_tax"], units.money)
        if finance["irr"] is not None:
            figures["Rate of return"] = _Figure(finance["irr"], rate_text)
        if finance["payback"] is not None:
            figures["Payback"] = _Figure(finance["payback"], payback_text)
    if as_study and plan.life is not None:
        figures["Mine life, in periods"] = _Figure(plan.life, plain)
    if minability := plan.minability:
        if minability.width:
            figures["Narrow or detached"] = _Figure(minability.narrow, percent)
            figures["Narrow by period"] = _Figure(minability.narrow_by_period, percent)
        figures["Most benches a period"] = _Figure(minability.most_benches, plain)
        figures["Pushbacks mined"] = _Figure(minability.pushbacks, plain)
    if pit := plan.pit_row:
        figures["Pit value"] = _Figure(pit["value"], units.money)
        figures["Pit mass"] = _Figure(pit["tonnes"], units.mass)
    figures |= _design_figures(plan, npv_title)
    if periods := plan.period_rows:
        if left := plan.left_row:
            figures["Left in the pit"] = _Figure(left["tonnes"], units.mass)
        figures["Ore mined"] = _Figure(sum(row["ore_tonnes"] for row in periods), units.mass)
        figures["Waste mined"] = _Figure(sum(row["waste_tonnes"] for row in periods), units.mass)
        if as_study and (feed := plan.feed_balance):
            figures["Feed"] = _Figure(feed["feed"], units.mass)
            figures["Reclaimed"] = _Figure(feed["reclaimed"], units.mass)
        figures["Most working areas"] = _Figure(max(row["working_areas"] for row in periods), plain)
        exposed = [row["exposed_tonnes"] for row in periods[:-1]]  # The last period needs to leave none.
        figures["Least exposed ore"] = _Figure(min(exposed, default=0), units.mass)
        for row in periods:
            figures[f"Cash flow, period {row['period']}"] = _Figure(row["cash_flow"], units.money)
    return figures


def _design_figures(plan: Plan, npv_title: str) -> dict[str, _Figure]:
    """Those of the final design, and how many of all the designs fail their check."""
    if not plan.design_results:
        return {}
    units, row = Units.of(plan.project), plan.design_results[-1].row
    figures = {
        "Designs not sound": _Figure(sum(not result.check.is_sound for result in plan.design_results), plain),
        "Designed value": _Figure(row["value"], units.money),
        "Designed ore": _Figure(row["ore_tonnes"], units.mass),
        "Designed waste": _Figure(row["waste_tonnes"], units.mass),
        "Length of road": _Figure(row["ramp_length"], lambda length: f"{length:,.0f} {units.length}"),
    }
    if plan.after_design:
        figures[f"{npv_title} after design"] = _Figure(plan.after_design.npv, units.money)
    return figures


def _change(a: _Figure | None, b: _Figure | None) -> str:
    if a is None or b is None:
        return ""
    if a.value == b.value:
        return "same"
    sign = "+" if b.value > a.value else "−"
    return sign + b.write(abs(b.value - a.value))


def _figure_rows(first: Plan, second: Plan) -> list[list[str]]:
    """If either plan is a study, both give a study's figures."""
    title = npv_name(first if first.finance else second)
    a, b = (_figures(plan, title, as_study=first.is_study or second.is_study) for plan in (first, second))
    return [[name, _text(a.get(name)), _text(b.get(name)), _change(a.get(name), b.get(name))] for name in a | b]


def _bound_rows(first: Plan, second: Plan) -> list[list[str]]:
    """Two bounds may cover different schedules, so they are not subtracted."""

    def texts(plan: Plan) -> list[str]:
        if plan.schedule is None or plan.schedule.bound is None or plan.bound_covers is None:
            return [NOTHING] * len(_BOUND_ROWS)
        terms = plan.schedule.bound_terms
        converged = "unknown" if terms is None else "yes" if terms.converged else "no"
        return [Units.of(plan.project).money(plan.schedule.bound), bound_words.scope(plan.bound_covers), converged]

    rows = zip(_BOUND_ROWS, texts(first), texts(second), strict=True)
    return [[name, a, b, ""] for name, a, b in rows if (a, b) != (NOTHING, NOTHING)]


def _block_rows(first: Plan, second: Plan) -> list[list[str]]:
    if not (first.schedule and second.schedule):
        return []
    change = period_change(first.schedule.period, second.schedule.period)
    counts = np.bincount(change[change >= 0], minlength=len(palette.CHANGE))
    return [[f"Blocks: {name}", "", "", f"{count:,}"] for name, count in zip(palette.CHANGE, counts, strict=True)]
