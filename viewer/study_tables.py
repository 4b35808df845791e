"""A study's tables as text: its returns, cash flow, feed and stockpiles, and what it mines by class and destination."""

from collections.abc import Callable
from dataclasses import replace

from engine import Plan
from engine.model.units import GRAMS
from engine.results.cash_flow import TITLES, line_of, lines_shown
from engine.results.study_rows import InventoryRow
from viewer.text_tables import Columns, TextTable
from viewer.wording import NOTHING, Units, cutoff_name, feed_is_ore, has_revenue, number, payback_text, rate_text

_SUMS = ("operating", "before_tax", "after_tax", "npv")
"""The lines of the cash flow that sum those above them."""

_BALANCES = ("running_total", "npv", "losses")
"""The lines that it means nothing to add up over the periods."""


def finance_facts(plan: Plan) -> list[tuple[str, str]]:
    """Nothing without `[finance]`."""
    finance = plan.finance
    if finance is None:
        return []
    money = Units.of(plan.project).money_in_full
    return [
        ("NPV before tax", money(finance["npv_before_tax"])),
        ("NPV after tax", money(finance["npv_after_tax"])),
        ("Rate of return", rate_text(finance["irr"])),
        ("Payback", payback_text(finance["payback"])),
        ("Mine life", "1 period" if plan.life == 1 else f"{plan.life} periods"),
    ]


def finance_notes(plan: Plan) -> list[str]:
    """Why there is no rate of return, or no payback."""
    finance = plan.finance
    return [note for note in (finance["irr_note"], finance["payback_note"]) if note] if finance else []


def cash_flow(plan: Plan) -> TextTable:
    """A row for each line, and a column for each period up to the last in which money moves."""
    rows = plan.cash_flow_rows
    first = 0 if rows[0]["capital"] else 1
    last = max([1, plan.life or 0, *(row["period"] for row in rows if row["after_tax"])])
    lines = {key: line_of(rows[first : last + 1], key) for key in lines_shown(rows)}
    # A period of 1.4 million is given in thousands, so that its smaller lines keep some digits.
    greatest_flow = max(map(abs, lines["operating"] + lines.get("capital", [])))
    size, money = Units.of(plan.project).money_scale(greatest_flow / 10)
    largest = max(abs(amount) for line in lines.values() for amount in line) / size
    decimals = len(number(largest, 4).partition(".")[2])

    def text(amount: float) -> str:
        return f"{amount / size:z,.{decimals}f}".replace("-", "−") if amount else NOTHING

    header = ["Period", "Total", *(str(period) if period else "Time 0" for period in range(first, last + 1))]
    cells = [
        [TITLES[key], "" if key in _BALANCES else text(sum(line)), *map(text, line)] for key, line in lines.items()
    ]
    sums = tuple(place for place, key in enumerate(lines) if key in _SUMS)
    return TextTable(f"Cash flow ({money})", header, cells, named_rows=True, strong=sums)


def in_parts(table: TextTable, most_columns: int) -> list[TextTable]:
    """A wide table as several of about one width, each with the first column."""
    figures = len(table.header) - 1
    count = -(-figures // (most_columns - 1))
    width = -(-figures // count)
    parts = []
    for start in range(1, figures + 1, width):
        header, *rows = ([row[0], *row[start : start + width]] for row in (table.header, *table.rows))
        title = table.title if start == 1 else f"{table.title}, continued"
        parts.append(replace(table, title=title, header=header, rows=rows))
    return parts


def feed(plan: Plan) -> TextTable:
    project, rows = plan.project, plan.period_rows[: plan.life or 1]
    columns = Columns(project)
    columns.count("Period", [row["period"] for row in rows])
    if project.settings.stockpiles:
        columns.mass("From pit", [row["feed_from_pit"] for row in rows])
        columns.mass("From piles", [row["feed_from_stockpiles"] for row in rows])
    columns.mass("Feed", [row["feed_tonnes"] for row in rows])
    for name, product in project.products.items():
        columns.ratio(f"{name} ({product.unit})", [row["head_grades"][name] for row in rows])
    if project.main_product:
        columns.ratio(f"{cutoff_name(project)} ({project.main_product.unit})", [row["cutoff"] for row in rows])
    return columns.table("Feed, head grade and cut-off")


def stockpiles(plan: Plan) -> TextTable:
    """Pile by pile: the opening stock, and each period of the mine's life."""
    project, periods = plan.project, plan.period_rows[: plan.life]
    names, steps, added, reclaimed, closing = [], [], [], [], []
    grades: dict[str, list[float | None]] = {product: [] for product in project.products}
    for name, pile in project.settings.stockpiles.items():
        balances = [row["stockpiles"][name] for row in periods]
        names += [name] + [""] * len(periods)
        steps += ["Opening", *(str(row["period"]) for row in periods)]
        added += [0.0, *(balance["added"] for balance in balances)]
        reclaimed += [0.0, *(balance["reclaimed"] for balance in balances)]
        closing += [pile.opening.tonnes, *(balance["closing"] for balance in balances)]
        for product, known in grades.items():
            known.append(pile.opening.grades.get(product) if pile.opening.tonnes else None)
            known += [balance["grades"][product] for balance in balances]
    columns = Columns(project)
    columns.text("Stockpile", names)
    columns.text("Period", steps)
    columns.mass("Added", added)
    columns.mass("Reclaimed", reclaimed)
    columns.mass("Balance", closing)
    for product, known in grades.items():
        columns.ratio(f"{product} ({project.products[product].unit})", known)
    firsts = tuple(place for place, name in enumerate(names) if name)
    return replace(columns.table("Stockpiles, with the grade of each balance"), named_rows=True, strong=firsts)


def inventory(plan: Plan) -> TextTable:
    """Each split has a heading. Grades and metal are those of the ore in the ground, before loss and dilution."""
    project, rows = plan.project, plan.inventory_rows
    splits = list(dict.fromkeys(row["by"] for row in rows))
    rows = [*rows, _total(plan, [row for row in rows if row["by"] == splits[0]])]
    columns = Columns(project)
    columns.text("", [row["name"] for row in rows])
    columns.mass("Ore", [row["ore_tonnes"] for row in rows])
    columns.mass("Waste", [row["waste_tonnes"] for row in rows])
    for name, product in project.products.items():
        columns.ratio(f"{name} ({product.unit})", [row["grades"][name] for row in rows])
        columns.mass(f"{name} in ore", *_as_stated(plan, name, [row["metals"][name] for row in rows]))
    for name in project.products:
        in_waste = [row["rock_metals"][name] - row["metals"][name] for row in rows]
        columns.mass(f"{name} in waste", *_as_stated(plan, name, in_waste))
    table = columns.table(f"Tonnes, grade and metal {'mined by the schedule' if plan.schedule else 'in the pit'}")

    *parts, total = table.rows
    cells: list[list[str]] = []
    strong = []
    for split in splits:
        strong.append(len(cells))
        cells.append([f"By {split}", *[""] * (len(total) - 1)])
        cells += [part for part, row in zip(parts, rows, strict=False) if row["by"] == split]
    return replace(table, rows=[*cells, total], named_rows=True, strong=(*strong, len(cells)))


def _as_stated(plan: Plan, product: str, metals: list[float]) -> tuple[list[float], str]:
    """The metal and its unit. A study states ounces of what is sold by the ounce, though its grade is in g/t."""
    unit, sold = plan.project.products[product].metal_unit, plan.project.settings.products.get(product)
    if unit == "g" and sold and sold.per == "oz":
        return [grams / GRAMS["oz"] for grams in metals], "oz"
    return metals, unit


def _total(plan: Plan, rows: list[InventoryRow]) -> InventoryRow:
    """Of the rows of one split."""
    products = plan.project.products
    tonnes, ore = sum(row["tonnes"] for row in rows), sum(row["ore_tonnes"] for row in rows)
    metals = {name: sum(row["metals"][name] for row in rows) for name in products}
    rock_metals = {name: sum(row["rock_metals"][name] for row in rows) for name in products}

    def grades(metals: dict[str, float], mass: float) -> dict[str, float | None]:
        return {name: metals[name] / each.metal_factor / mass if mass else None for name, each in products.items()}

    return {
        "by": rows[0]["by"],
        "name": "Total",
        "blocks": sum(row["blocks"] for row in rows),
        "tonnes": tonnes,
        "ore_tonnes": ore,
        "waste_tonnes": tonnes - ore,
        "feed_tonnes": sum(row["feed_tonnes"] for row in rows),
        "grades": grades(metals, ore),
        "metals": metals,
        "rock_grades": grades(rock_metals, tonnes),
        "rock_metals": rock_metals,
    }


TABLES: dict[str, Callable[[Plan], TextTable]] = {
    "cash-table": cash_flow,
    "feed-table": feed,
    "stockpile-table": stockpiles,
    "inventory": inventory,
}
"""By the name of its view. Each is made only for a plan that `why_not` has nothing to say of."""


def why_not(name: str, plan: Plan) -> str:
    """Why a plan lacks one of the `TABLES`, or nothing if it has it."""
    settings = plan.project.settings
    if name == "inventory":
        if not (settings.products or settings.model.resource_class):
            return "This project has values but no grades."
        if plan.schedule is None:
            return "" if plan.pit is not None and plan.pit.any() else "There is no pit, or it is empty."
        return "" if plan.schedule.period.any() else "The schedule mines nothing."
    if plan.schedule is None:
        return "There is no schedule yet. Set the periods under Schedule, and run."
    if name == "cash-table" and not (has_revenue(plan) or plan.is_study):
        return "The values of this project are ready-made, so its cash flow has only one line. The view cash shows it."
    if name == "stockpile-table" and not settings.stockpiles:
        return "This project has no stockpile."
    if name == "feed-table" and feed_is_ore(plan):
        return "With no stockpile, dilution or ore loss, the feed is the ore."
    return ""
