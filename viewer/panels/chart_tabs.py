"""Which charts and tables the chart panel offers, and under which tab each is."""

from dataclasses import dataclass

from engine import Plan
from viewer import study_tables
from viewer.wording import feed_is_ore, has_revenue


@dataclass(frozen=True)
class Tab:
    """`views` has the label of each of its views, which a second row offers after the words `lead`."""

    title: str
    views: dict[str, str]
    lead: str = ""


EXPORT_TITLES = {
    "pits": "Chart: pits",
    "tonnes": "Chart: tonnes",
    "pushback-tonnes": "Chart: tonnes by pushback",
    "feed": "Chart: feed",
    "stockpiles": "Chart: stockpiles",
    "limits": "Chart: limits",
    "sinking": "Chart: sinking",
    "grade": "Chart: grade",
    "cutoff": "Chart: cut-off by period",
    "cash": "Chart: cash",
    "waterfall": "Chart: revenue to NPV",
    "exposed": "Chart: exposed",
    "grade-tonnage": "Chart: cut-off",
    "search": "Chart: search",
    "tornado": "Chart: tornado",
    "spread": "Chart: spread",
    "cash-table": "Table: cash flow",
    "feed-table": "Table: feed",
    "stockpile-table": "Table: stockpiles",
    "inventory": "Table: tonnes and metal",
}
"""What the Export menu calls each view that can be printed."""


def alone(view: str, title: str) -> Tab:
    return Tab(title, {view: title})


def _tonnes(plan: Plan) -> Tab:
    settings = plan.project.settings
    more = {}
    if not feed_is_ore(plan):
        more["feed"] = "feed"
    if settings.stockpiles:
        more["stockpiles"] = "stockpiles"
    if settings.schedule.limits:
        more["limits"] = "limits"
    if more:
        return Tab("Tonnes", {"tonnes": "mined", "pushback-tonnes": "by pushback", **more}, "By period")
    return Tab("Tonnes", {"tonnes": "as ore and waste", "pushback-tonnes": "by pushback"}, "Tonnes by period")


def _grade(plan: Plan) -> Tab:
    if not (plan.schedule and plan.project.products):
        return alone("grade", "Grade")
    return Tab("Grade", {"grade": "by product", "cutoff": "with the cut-off"}, "Head grade by period")


def _cash(plan: Plan) -> Tab:
    views = {"cash": "by period"}
    if not study_tables.why_not("cash-table", plan):
        views["cash-table"] = "as a table"
    if plan.schedule and has_revenue(plan):
        views["waterfall"] = "from revenue to NPV"
    return Tab("Cash", views, "Cash flow")


def _table(plan: Plan) -> Tab:
    more = {"feed-table": "feed", "stockpile-table": "stockpiles", "inventory": "tonnes and metal"}
    offered = {name: label for name, label in more.items() if not study_tables.why_not(name, plan)}
    return Tab("Table", {"table": "as on the timeline", **offered})


def _design(plan: Plan) -> list[Tab]:
    views = {"design": "by bench", "design-total": "in total", "design-walls": "overall angles"}
    if plan.after_design:
        views["design-schedule"] = "scheduled again"
    return [Tab("Design", views)] if plan.design else []


def plan_tabs(plan: Plan) -> list[Tab]:
    """A view that a project has no settings for is left out."""
    tabs = []
    if plan.sweep:
        tabs += [alone("tornado", "Tornado"), alone("spread", "Spread"), alone("scenarios", "Scenarios")]
    if plan.sweep and not plan.shells:  # Of the usual charts, only this one needs no shells or schedule.
        return [*tabs, alone("grade-tonnage", "Cut-off"), _table(plan)]
    return [
        *tabs,
        alone("pits", "Pits"),
        _tonnes(plan),
        alone("sinking", "Sinking"),
        _grade(plan),
        _cash(plan),
        alone("exposed", "Exposed"),
        alone("grade-tonnage", "Cut-off"),
        alone("search", "Search"),
        _table(plan),
        *_design(plan),
    ]
