"""Edits that change several keys at once, so that the project stays valid."""

from typing import Any

from engine import Project
from engine.model.documents import overlay
from engine.model.names import grade_unit
from engine.model.settings.varying import is_whole_form
from viewer.forms.named_tables import require_unused
from viewer.forms.pit_surfaces import already_read, with_layers

Changes = dict[str, Any]
"""Tables and keys as in the project file. A value of None removes a key."""

_PRECIOUS = ("au", "ag", "pt", "pd", "gold", "silver")


def edited(project: Project, *changes: Changes) -> Project:
    """The project with these changes, if it can then be planned."""
    for change in changes:
        if "surface_layers" in (change.get("pushbacks") or {}):
            project = with_layers(project, change["pushbacks"]["surface_layers"])
        project = project.with_settings(**change)
    project.check()
    return project


def replaced(project: Project, path: tuple[str, ...], value: Any) -> Changes:
    """The changes that put this value in place of all that is at `path`. Otherwise a table would be merged with it."""
    before: Any = project.settings.model_dump(exclude_unset=True)
    for key in path:
        before = before.get(key) if isinstance(before, dict) else None
    changes: Changes = {path[-1]: _in_place_of(before, value)}
    for table in reversed(path[:-1]):
        changes = {table: changes}
    return changes


def _in_place_of(before: Any, value: Any) -> Any:
    if not isinstance(before, dict) or not isinstance(value, dict) or is_whole_form(value):
        return value
    return dict.fromkeys(before) | {key: _in_place_of(before.get(key), entry) for key, entry in value.items()}


def setting_changes(project: Project, path: tuple[str, ...], value: Any) -> Changes:
    """The changes that set one key, with those that must go with it."""
    changes = replaced(project, path, value)
    match path:
        case ("products", name, "price") if value is not None:
            product = project.settings.products[name]
            if product.per is None:  # Its first price puts it on sale.
                return overlay(new_product(project, product.column, name), changes)
        case ("pushbacks", "surfaces") if value:
            return {"pushbacks": {"surfaces": already_read(project, value)}}
        case ("model", "resource_class") if value != project.settings.model.resource_class:
            changes["economics"] = {"ore_classes": None}  # They were those of another column.
        case ("economics", "value") if value:
            # Ready-made values leave one process, and of that only its limits.
            processes: Changes = dict.fromkeys(project.settings.processes)
            if processes:
                processes[next(iter(processes))] = dict.fromkeys(("cost", "recovery", "value"))
            changes["processes"] = processes
    return changes


def _is_precious(column: str) -> bool:
    return column.lower().startswith(_PRECIOUS)


def usual_price_unit(column: str, unit: str) -> str:
    return "oz" if _is_precious(column) or unit not in ("%", "ppm") else "t"


def new_product(project: Project, column: str, name: str | None = None) -> Changes:
    """Sell the metal in this column: at no price until the user gives one, and through a mill if there is none.

    Opening stock that has the column already takes its grade from there. Any other must be given one as well.
    """
    settings = project.settings
    name = name or column
    unit: str
    if name in settings.products:
        unit = settings.products[name].unit
    else:
        unit = grade_unit(column) or ("g/t" if _is_precious(column) else "%")
    product = {"column": column, "price": 0.0, "unit": unit, "per": usual_price_unit(column, unit)}
    changes: Changes = {"products": {name: product}}
    if settings.economics.value or project.instance:
        return changes
    changes["economics"] = {}
    for title, pile in settings.stockpiles.items():
        if column in pile.opening.columns and name not in pile.opening.grades:
            opening = {"grades": {name: pile.opening.columns[column]}}
            changes.setdefault("stockpiles", {})[title] = {"opening": opening}
    if not settings.economics.waste_value and settings.economics.mining_cost is None:
        changes["economics"]["mining_cost"] = 0.0
    if settings.processes:
        priced = [
            key for key, process in settings.processes.items() if not process.value and name not in process.recovery
        ]
        changes["processes"] = {key: {"recovery": {name: 1.0}} for key in priced}
    else:
        changes["processes"] = {"mill": {"cost": 0.0, "recovery": {name: 1.0}}}
    return changes


def without_product(project: Project, name: str) -> Changes:
    settings = project.settings
    gone = {key: {name: None} for key in ("recovery", "min_grade", "max_grade")}
    processes = {key: None if list(process.recovery) == [name] else gone for key, process in settings.processes.items()}
    changes: Changes = {"products": {name: None}, "processes": processes}
    if closed := [key for key, change in processes.items() if change is None]:
        require_unused(project, closed, f"Without {name}, {closed[0]} would recover nothing")
    if settings.stockpiles:
        grades = {"min_grade": {name: None}, "max_grade": {name: None}, "opening": {"grades": {name: None}}}
        changes["stockpiles"] = dict.fromkeys(settings.stockpiles, grades)
    if settings.schedule.exposed_ore.product == name or len(settings.products) == 1:
        changes["schedule"] = {"exposed_ore": None}
    return changes
