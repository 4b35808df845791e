"""What a bare block model suggests for its project file, and that file with comments."""

import math
from collections.abc import Callable
from typing import Any

import tomlkit

from engine.design.asked import usual_berm, usual_ramp_width
from engine.model import names
from engine.model.documents import overlay, with_files
from engine.model.products import guessed_unit
from engine.model.settings import FORMAT, KEYS, NAME, Key
from engine.model.settings.fields import FRACTION
from engine.model.settings.values import either, toml_text
from engine.model.units import METRES, metal_unit
from engine.model.walls import DEFAULT_SLOPE
from engine.project import Project

Document = dict[str, Any]

_PRICING = ("economics", "processes")
_ADVICE = {
    "products": "No column is named like a grade.",
    "economics": "To value the blocks, give each product its price, and fill in these costs.",
    "schedule": "To schedule the pit, fill these in. A process can have a capacity too.",
    "stockpiles": "To set low grade aside and process it later, fill these in.",
    "design": "To design the pit, with benches, berms and a haul road, fill these in.",
    "finance": "To see the NPV after capital and tax, fill these in.",
}
_WORKING_WIDTH = 70.0
"""Metres: room for a shovel and for a truck to turn beside it."""

_SINKING_RATE = 120.0
"""Metres a year."""

_WIDTHS_ACROSS = 5
"""A model holds at least this many widths each way: a pit's floor, and two pushbacks on either side."""

_USUAL_BLOCK = (25.0, 25.0, 15.0)
"""Metres. Unit cubes stand for blocks of unknown size, which are taken to be like this."""

_EXAMPLE_NAMES = {"products": "cu", "processes": "mill", "stockpiles": "low"}


def guess_economics(project: Project) -> Document:
    """The columns of values, ore tonnes and grades, by their names. No price or cost is invented."""
    table, settings = project.model.table, project.settings
    guessed: Document = {}
    if not project.has_values and (value := table.find(names.VALUE)) in table.numeric:
        guessed["economics"] = {"value": value}
    if not settings.model.ore_tonnes and (ore := table.find(names.ORE_TONNES)) in table.numeric:
        guessed["model"] = {"ore_tonnes": ore}
    if not settings.products and (products := _guess_products(project)):
        guessed["products"] = products
    return guessed


def guess_minability(project: Project) -> Document:
    """Method minable, with a mining width and a sinking rate in whole blocks that the model can hold."""
    grid = project.model.grid
    metres = [size * METRES[project.settings.model.length_unit] for size in grid.block_size]
    if grid.block_size == (1, 1, 1):
        metres = list(_USUAL_BLOCK)
    side = max(grid.block_size[:2])
    wanted = math.ceil(_WORKING_WIDTH / max(metres[:2]) - 0.5)  # The nearest, and the fewer of two as near.
    room = math.floor(min(grid.extent[:2]) / _WIDTHS_ACROSS / side + 1e-9)
    blocks = min(max(wanted, 1), room)
    # A square of one block fits anywhere, even in a section.
    width = blocks * side if blocks else min(grid.block_size[:2])
    benches = min(max(round(_SINKING_RATE / metres[2]), 1), grid.shape[2])
    return {
        "pushbacks": {"min_width": float(f"{width:.12g}")},
        "schedule": {"method": "minable", "max_benches": benches},
    }


def _guess_products(project: Project) -> Document:
    """Several estimates of one metal are common, so only the first column of each is taken."""
    products, metals = {}, set()
    for column in project.model.table.numeric:
        unit = guessed_unit(project.model.table, column, project.settings.model.mass_unit)
        metal = names.plain(column).removeprefix("ley").removeprefix("teor")[:2]
        if unit and metal not in metals:
            metals.add(metal)
            products[column] = {"column": column, "unit": unit}
    return products


def project_template(project: Project, moved: Callable[[str], str]) -> str:
    """Every guess as a setting, and what is left to fill in as comments. `moved` gives a file's path from there."""
    document = _guessed_document(project, moved)
    lines = ["# These settings were guessed from the model. Check them with `highwall info`.", f"format = {FORMAT}"]
    for name, value in document.items():
        if name != "format" and not isinstance(value, dict):
            lines.append(_line(project, "", name, value))
    for table, entries in document.items():
        if table == "products":
            for name, product in entries.items():
                lines += _product_lines(project, name, product)
        elif isinstance(entries, dict):
            lines += ["", f"[{table}]", *(_line(project, table, name, value) for name, value in entries.items())]
            offers = _offers(project, table, entries)
            if "periods" in offers:
                lines.append(f"# {_ADVICE[table]}")
            lines += _commented(project, table, offers)
    lines += _absent_tables(project, document)
    return "\n".join(lines) + "\n"


def _guessed_document(project: Project, moved: Callable[[str], str]) -> Document:
    units = {name: KEYS[f"model.{name}"].default for name in ("length_unit", "mass_unit")}
    model = {"file": "", **project.model.guesses, **units}
    guessed = {"format": FORMAT, "model": model, "slopes": {"angle": DEFAULT_SLOPE}}
    given = with_files(project.settings.model_dump(exclude_unset=True), moved)
    document: Document = {}
    names_another_method = given.get("schedule", {}).get("method", "minable") != "minable"
    minability = {} if names_another_method else guess_minability(project)
    for layer in (guessed, guess_economics(project), minability, given):
        document = overlay(document, layer)
    return document


def _examples(table: str) -> Document:
    return {key.name: key.example for key in KEYS.values() if key.table == table and key.example is not None}


def _offers(project: Project, table: str, entries: Document) -> Document:
    """The examples to add to a table that is written."""
    offers = {name: example for name, example in _examples(table).items() if name not in entries}
    if table == "model" and project.model.weighed:
        offers.pop("density", None)
    if table == "design":
        offers |= {name: example for name, example in _design_examples(project).items() if name in offers}
    return {} if table in _PRICING else offers


def _design_examples(project: Project) -> Document:
    """The defaults, which suit the model's own blocks and unit."""
    unit = project.settings.model.length_unit
    height = project.settings.design.bench_height or float(f"{project.model.grid.block_size[2]:.12g}")
    return {"bench_height": height, "berm": usual_berm(height, unit), "ramp_width": usual_ramp_width(unit)}


def _product_lines(project: Project, name: str, product: Document) -> list[str]:
    table = f"products.{NAME}"
    lines = [""]
    if name not in project.settings.products:
        lines.append("# The unit of this grade is guessed from the column's name.")
    lines.append(f"[products.{tomlkit.key(name).as_string()}]")
    lines += [_line(project, table, key, value) for key, value in product.items()]
    offers = _offers(project, table, product)
    if "per" in offers and product["unit"] != "%":
        offers["per"] = "ct" if metal_unit(product["unit"], "t") == "ct" else "oz"
    return lines + _commented(project, table, offers)


def _absent_tables(project: Project, document: Document) -> list[str]:
    """Each table that has examples and is not written, as comments."""
    written = set(document)
    if project.has_values or "economics" in document:
        written |= {"products", "stockpiles", *_PRICING}
    products = list(document.get("products", [_EXAMPLE_NAMES["products"]]))
    tables = dict.fromkeys(key.table for key in KEYS.values() if key.example is not None)
    lines = []
    # The products come first, because the advice on costs speaks of them.
    for table in sorted(tables, key=lambda table: not table.startswith("products")):
        top = table.partition(".")[0]
        inner = table.partition(".")[2]
        if top in written and (inner in ("", NAME) or inner in document.get(top, {})):
            continue
        examples = _examples(table)
        if top == "products":
            examples = {"column": products[0], "unit": "%", **examples}
        if top == "processes":
            examples["recovery"] = dict.fromkeys(products, examples["recovery"])
        if top == "design":
            examples |= _design_examples(project)
        advice = _ADVICE.get(table.removesuffix(f".{NAME}"))
        lines += ["", f"# {advice}"] if advice else [""]
        lines += [f"# [{table.replace(NAME, _EXAMPLE_NAMES.get(top, ''))}]", *_commented(project, table, examples)]
    return lines


def _commented(project: Project, table: str, entries: Document) -> list[str]:
    return [f"# {_line(project, table, name, value)}" for name, value in entries.items()]


def _line(project: Project, table: str, name: str, value: Any) -> str:
    key = KEYS.get(f"{table}.{name}" if table else name)
    return f"{_assignment(name, value)}  # {_comment(project, key)}" if key else _assignment(name, value)


def _comment(project: Project, key: Key) -> str:
    words = [word for word in key.choices if isinstance(word, str)]
    if words:
        return f"{key.first_sentence} One of {either(map(toml_text, words))}."
    if key.unit == FRACTION:
        return f"{key.first_sentence} A {FRACTION}."
    if key.unit and key.values.kind != "column":
        settings, mass = project.settings, project.settings.model.mass_unit
        own = {
            "mass": mass,
            "length": settings.model.length_unit,
            "money": " ".join(settings.currency.split()),
            "reserve": f"{mass} of ore",
        }
        return f"{key.first_sentence} In {key.unit_in(own)}."
    return key.first_sentence


def _assignment(name: str, value: Any) -> str:
    return f"{tomlkit.key(name).as_string()} = {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_assignment(name, inner) for name, inner in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if isinstance(value, int) and abs(value) >= 1_000_000:
        return f"{value:_}"
    return str(tomlkit.item(value).as_string())
