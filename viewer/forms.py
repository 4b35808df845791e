"""The project's settings as the fields of a form, and edits to those fields as changes to the project."""

import re
from dataclasses import dataclass, field
from typing import Any, get_args

from engine import InputError, Project
from engine.model.documents import overlay
from engine.model.names import grade_unit
from engine.model.table import Category
from engine.model.units import GradeUnit, PriceUnit
from engine.scheduling.methods import METHODS
from viewer.wording import plain

Changes = dict[str, Any]
_NUMBER = re.compile(r"[-+]?(\d{1,3}(,\d{3})+|\d+)?(\.\d*)?([eE][-+]?\d+)?")
_PIT_METHODS = {
    "exact": "Exact",
    "floating-cone": "Floating cone",
    "korobov": "Korobov",
    "korobov-corrected": "Corrected Korobov",
    "sections": "By sections",
}
_FAMILIES = {"price": "Price factor", "grade": "Grade", "strip-ratio": "Strip ratio", "equal-grade": "Equal grade"}
_PRECIOUS = ("au", "ag", "pt", "pd", "gold", "silver")
_SUFFIXES = {"k": 1e3, "M": 1e6}


@dataclass(frozen=True)
class Field:
    """One key of the project file.

    `kind` is "number", "whole", "percent", "numbers" (one, or one per period), "wholes", "angles", "text" or "choice".
    `choices` maps a choice's value to its title. `group` heads this field and those after it.
    """

    path: tuple[str, ...]
    label: str
    unit: str = ""
    kind: str = "number"
    choices: dict[Any, str] = field(default_factory=dict)
    hint: str = ""
    group: str = ""

    def value(self, project: Project) -> Any:
        found: Any = project.settings
        for key in self.path:
            found = found.get(key) if isinstance(found, dict) else getattr(found, key, None)
        return found

    def text(self, project: Project) -> Any:
        value = self.value(project)
        if self.kind == "choice" or isinstance(value, str):
            return value
        if self.kind == "angles" and isinstance(value, list):
            return " ".join(f"{azimuth:g}:{angle:g}" for azimuth, angle in value)
        scale = 100 if self.kind == "percent" else 1
        entries = value if isinstance(value, list) else [] if value is None else [value]
        return " ".join(plain(scale * entry) if abs(entry) >= 1e3 else f"{scale * entry:.10g}" for entry in entries)

    def parse(self, text: Any) -> Any:
        if self.kind == "choice":
            return text
        if self.kind == "text":
            return str(text or "").strip() or None
        if self.kind == "angles" and ":" in str(text):
            return [[_number(part) for part in pair.split(":")] for pair in str(text).replace(",", " ").split()]
        values = [_number(word.rstrip(",")) for word in str(text or "").replace(";", " ").split()]
        if self.kind in ("whole", "wholes"):
            if not all(value.is_integer() for value in values):
                raise InputError("This must be a whole number.")
            values = [int(value) for value in values]
        if not values or self.kind == "wholes" or (len(values) > 1 and self.kind == "numbers"):
            return values or None
        if len(values) > 1:
            raise InputError("Give one number.")
        if self.kind == "percent" and not 0 <= values[0] <= 100:
            raise InputError("This must be from 0 to 100%.")
        return values[0] / 100 if self.kind == "percent" else values[0]

    def changes(self, project: Project, text: Any) -> Changes:
        changes = self.parse(text)
        product = project.settings.products.get(self.path[1]) if self.path[::2] == ("products", "price") else None
        if product and product.per is None and changes is not None:  # Its first price puts it on sale.
            return overlay(
                new_product(project, product.column, self.path[1]), {"products": {self.path[1]: {"price": changes}}}
            )
        by_value = self.path == ("economics", "value") and changes
        for key in reversed(self.path):
            changes = {key: changes}
        if by_value:
            limits_only = dict.fromkeys(("cost", "recovery", "value"))
            changes["processes"] = {
                name: None if place else limits_only for place, name in enumerate(project.settings.processes)
            }
        return dict(changes)


def _number(word: str) -> float:
    digits = word[:-1] if word[-1:] in _SUFFIXES else word
    try:
        if _NUMBER.fullmatch(digits):
            return float(digits.replace(",", "")) * _SUFFIXES.get(word[-1:], 1)
    except ValueError:
        pass
    raise InputError(f"{word[:20]!r} is not a number. Write it as 2.5, 60,000,000 or 60M.")


def edited(project: Project, *changes: Changes) -> Project:
    """The project with these changes, if it can then be planned."""
    for change in changes:
        project = project.with_settings(**change)
    project.check()
    return project


def number_columns(project: Project) -> list[str]:
    return [name for name, column in project.model.table.columns.items() if not isinstance(column, Category)]


def _usually_per(column: str, unit: str) -> str:
    return "oz" if column.lower().startswith(_PRECIOUS) or unit not in ("%", "ppm") else "t"


def new_product(project: Project, column: str, name: str | None = None) -> Changes:
    """Sell the metal in this column: at no price until the user gives one, and through a mill if there is none."""
    settings, name = project.settings, name or column
    processes = {key: {"recovery": {name: 1.0}} for key, p in settings.processes.items() if not p.value}
    known = settings.products.get(name)
    unit = known.unit if known else grade_unit(column) or ("g/t" if column.lower().startswith(_PRECIOUS) else "%")
    product = {"products": {name: {"column": column, "price": 0.0, "unit": unit, "per": _usually_per(column, unit)}}}
    if settings.economics.value or project.instance:
        return product
    costs = {} if settings.economics.waste_value else {"mining_cost": settings.economics.mining_cost or 0.0}
    mill = {"mill": {"cost": 0.0, "recovery": {name: 1.0}}}
    return product | {"economics": costs, "processes": processes if settings.processes else mill}


def without_product(project: Project, name: str) -> Changes:
    settings = project.settings
    gone = {key: {name: None} for key in ("recovery", "min_grade", "max_grade")}
    processes = {key: None if list(process.recovery) == [name] else gone for key, process in settings.processes.items()}
    changes: Changes = {"products": {name: None}, "processes": processes}
    if settings.schedule.exposed_ore.product == name or len(settings.products) == 1:
        changes["schedule"] = {"exposed_ore": None}
    return changes


def form(project: Project) -> dict[str, list[Field]]:
    """The fields of each step, in the planner's order."""
    return {
        "Model": _model(project),
        "Economics": _economics(project),
        "Slopes": [] if project.arcs else _slopes(project),
        "Pit": [
            Field(("pit", "method"), "Pit method", kind="choice", choices=_PIT_METHODS),
            Field(("pit", "max_tonnes"), "Largest mass", project.settings.model.mass_unit, "numbers", hint="no limit"),
        ],
        "Shells": _shells(project),
        "Pushbacks": [
            Field(("pushbacks", "count"), "Pushbacks", kind="whole"),
            Field(("pushbacks", "final_shell"), "Final shell", kind="whole", hint="last"),
            Field(("pushbacks", "min_width"), "Mining width", project.settings.model.length_unit),
            Field(("pushbacks", "min_bottom"), "Floor width", project.settings.model.length_unit),
            Field(
                ("pushbacks", "choose"), "Chosen for", kind="choice", choices={"tonnage": "Equal tonnage", "npv": "NPV"}
            ),
            Field(("pushbacks", "boundaries"), "Ending at shells", kind="wholes", hint="automatic"),
        ],
        "Schedule": _schedule(project),
    }


def _columns(project: Project, none: str) -> dict[Any, str]:
    return {None: none, **{name: name for name in number_columns(project)}}


def _model(project: Project) -> list[Field]:
    model = project.settings.model
    density = Field(("model", "density"), "Density", f"{model.mass_unit}/{model.length_unit}³")
    if isinstance(model.density, str):
        density = Field(density.path, "Density column", kind="choice", choices=_columns(project, "A number"))
    return [Field(("model", "tonnes"), "Tonnes column", kind="choice", choices=_columns(project, "Not set")), density]


def _shells(project: Project) -> list[Field]:
    fields = [
        Field(("shells", "method"), "Family", kind="choice", choices=_FAMILIES),
        Field(("shells", "count"), "Shells", kind="whole"),
        Field(("shells", "min_tonnes"), "Least added", project.settings.model.mass_unit),
    ]
    if project.settings.shells.method == "grade" and (main := project.main_product):
        fields.append(Field(("shells", "cutoff"), "Cut-off grades", main.unit, "numbers", hint="0"))
    return fields


def _slopes(project: Project) -> list[Field]:
    slopes = project.settings.slopes
    return [
        Field(("slopes", "angle"), "Wall angle", "°", "angles", hint=slopes.pattern or "45, or 0:40 180:50 by azimuth"),
        *(Field(("slopes", "zones", zone), zone, "°", "angles") for zone in slopes.zones),
        Field(("slopes", "benches"), "Benches", kind="whole", hint="auto"),
    ]


def _economics(project: Project) -> list[Field]:
    settings, fields = project.settings, []
    money, mass = settings.currency, settings.model.mass_unit
    priced = not settings.economics.value and not project.instance
    if not project.instance:
        choices = _columns(project, "Grades and prices")
        fields.append(Field(("economics", "value"), "Block values from", kind="choice", choices=choices))
    if priced and settings.processes and not settings.economics.waste_value:
        per_depth = f"/{settings.model.length_unit}"
        fields.append(Field(("economics", "mining_cost"), "Mining cost", f"{money}/{mass}"))
        fields.append(Field(("economics", "mining_cost_per_depth"), "Extra by depth", per_depth, hint="0"))
        if settings.model.ore_tonnes or settings.economics.ore_mining_cost is not None:
            fields.append(Field(("economics", "ore_mining_cost"), "Ore mining cost", f"{money}/{mass}"))
    for name, product in settings.products.items():
        key, units = ("products", name), {unit: unit for unit in get_args(GradeUnit)}
        fields.append(Field((*key, "unit"), "Grade unit", kind="choice", choices=units, group=name))
        if priced and product.per:
            fields.append(
                Field((*key, "per"), "Priced per", kind="choice", choices={u: u for u in get_args(PriceUnit)})
            )
            fields.append(Field((*key, "price"), "Price", f"{money}/{product.per}"))
            fields.append(Field((*key, "selling_cost"), "Selling cost", f"{money}/{product.per}"))
        elif priced:
            fields.append(
                Field(
                    (*key, "price"), "Price", f"{money}/{_usually_per(product.column, product.unit)}", hint="not sold"
                )
            )
    for name, process in settings.processes.items():
        if priced and not process.value:
            fields.append(Field(("processes", name, "cost"), "Processing cost", f"{money}/{mass}", group=name))
            fields += [
                Field(("processes", name, "recovery", p), f"{p} recovery", "%", "percent") for p in settings.products
            ]
    return fields


def _schedule(project: Project) -> list[Field]:
    settings, mass = project.settings, project.settings.model.mass_unit
    given = project.instance if project.instance and project.instance.periods else None
    fields = [
        Field(("schedule", "method"), "Method", kind="choice", choices={name: m.title for name, m in METHODS.items()}),
        Field(("schedule", "periods"), "Periods", kind="whole", hint=str(given.periods) if given else "none"),
        Field(
            ("schedule", "discount_rate"),
            "Discount rate",
            "%",
            "percent",
            hint=plain(100 * float(given.discount_rate)) if given else "0",
        ),
        Field(
            ("schedule", "mining_capacity"),
            "Mining capacity",
            mass,
            "numbers",
            hint="as in the file" if given else "no limit",
        ),
    ]
    names = list(settings.processes) or (["mill"] if settings.economics.value else [])
    for name in names:
        fields.append(Field(("processes", name, "capacity"), f"{name} capacity", mass, "numbers", hint="no limit"))
    if settings.schedule.method == "pushbacks":
        fields.append(Field(("schedule", "bench_lead"), "Bench lead", kind="whole", hint="one at a time"))
        fields.append(Field(("schedule", "max_benches"), "Benches a period", kind="whole", hint="no limit"))
    if settings.schedule.method == "rolling":
        key = "schedule", "rolling"
        fields.append(Field((*key, "open_benches"), "Open benches", kind="whole"))
        fields.append(Field((*key, "max_move"), "Longest move", settings.model.length_unit, hint="any"))
        fields.append(Field((*key, "uncovered_ore"), "Ore to uncover", mass, "numbers", hint="half a period's"))
    fields.append(Field(("schedule", "time_limit"), "Time limit", "s", hint="auto"))
    fields.append(Field(("schedule", "seed"), "Seed", kind="whole"))
    return fields + _exposure(project)


def _exposure(project: Project) -> list[Field]:
    key, rule, products = ("schedule", "exposed_ore"), project.settings.schedule.exposed_ore, project.measures
    unit = products[rule.product].metal_unit if rule.product else project.settings.model.mass_unit
    fields = [Field((*key, "minimum"), "Exposed minimum", unit, "numbers", group="Exposed ore")]
    if main := project.main_product:
        measures: dict[Any, str] = {None: "Ore tonnes", **{name: f"{name} metal" for name in products}}
        fields.append(Field((*key, "product"), "Measured as", kind="choice", choices=measures))
        fields.append(Field((*key, "cutoff"), "Cut-off", products.get(rule.product or "", main).unit))
    return fields
