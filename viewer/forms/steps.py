"""The forms of the planner's steps: the keys that declare a box in each, as far as they suit the project."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

from engine import Project
from engine.design.asked import usual_berm, usual_ramp_width
from engine.model.settings import KEYS, NAME, Key
from engine.model.settings.fields import Box
from engine.scheduling.methods import METHODS
from viewer.forms.categories import categories, category_columns, number_columns
from viewer.forms.edits import usual_price_unit
from viewer.forms.fields import Field, category_choice, chosen_categories
from viewer.wording import plain

STEPS = (
    *("Model", "Economics", "Slopes", "Pit", "Shells", "Pushbacks"),
    *("Schedule", "Limits", "Stockpiles", "Design", "Finance"),
)
_WHERE = "schedule.limits.NAME.where"


@dataclass(frozen=True)
class _Slot:
    """A key's box for one product, process, limit or stockpile (`name`), and for one `entry` if the key is a table."""

    key: Key
    box: Box
    name: str
    entry: str | None = None

    @property
    def path(self) -> tuple[str, ...]:
        path = tuple(self.name if part == NAME else part for part in self.key.path)
        return path if self.entry is None else (*path, self.entry)


def form(project: Project) -> dict[str, list[Field]]:
    """The fields of each step, in the planner's order."""
    return {step: _fields(project, step) for step in STEPS}


def _fields(project: Project, step: str) -> list[Field]:
    groups: dict[tuple[str, str], list[_Slot]] = {("", ""): []}  # Those under no heading come first.
    for slot in _slots(project, step):
        heading = slot.box.group.format(name=slot.name)
        table = slot.key.path[0] if slot.box.group else ""
        groups.setdefault((table, heading), []).append(slot)
    fields: list[Field] = []
    for (_, heading), slots in groups.items():
        entries = [slot.entry for slot in slots]  # Boxes of one rank are paired by entry, as least and greatest are.
        ordered = sorted(slots, key=lambda slot: (slot.box.order, entries.index(slot.entry)))
        shown = [_field(project, slot) for slot in ordered if _is_shown(project, slot)]
        if shown:
            fields += [replace(shown[0], group=heading), *shown[1:]]
    return fields


def _slots(project: Project, step: str) -> Iterator[_Slot]:
    boxes = [(key, box) for key in KEYS.values() for box in key.boxes if box.form == step]
    for key, box in boxes:
        for name in _names(project, key):
            slot = _Slot(key, box, name)
            if not key.values.keyed or key.dotted == _WHERE:
                yield slot
                continue
            by_product = key.path[0] in ("processes", "stockpiles")
            entries = project.settings.products if by_product else Field.of(key, box, slot.path).value(project)
            yield from (replace(slot, entry=entry) for entry in entries)


def _names(project: Project, key: Key) -> list[str]:
    """The products, processes, limits, stockpiles or zones that have this key."""
    if NAME not in key.path:
        return [""]
    names = list(attrgetter(".".join(key.path[: key.path.index(NAME)]))(project.settings))
    if not names and key.dotted == "processes.NAME.capacity" and project.settings.economics.value:
        return ["mill"]
    return names


def _is_shown(project: Project, slot: _Slot) -> bool:
    key = slot.key
    if not slot.box.rule and not any(key.dotted in method.options for method in METHODS.values()):
        return _suits_project(project, slot)
    method = METHODS[project.settings.schedule.method]
    if slot.box.rule in method.keeps or key.dotted in method.options:
        return key.values.kind != "pair"  # Blocks are picked in the scene.
    # It does nothing under this method, but once set it must stay in reach, to be cleared.
    return bool(Field.of(key, slot.box, slot.path).value(project) != key.default)


def _suits_project(project: Project, slot: _Slot) -> bool:
    settings = project.settings
    priced = not settings.economics.value and not project.instance
    costed = priced and bool(settings.processes) and not settings.economics.waste_value
    match slot.path:
        case ("slopes", *_):
            return not project.arcs
        case ("economics", "value"):
            return not project.instance
        case ("economics", "mining_cost" | "mining_cost_per_depth"):
            return costed
        case ("economics", "ore_mining_cost"):
            return costed and (bool(settings.model.ore_tonnes) or settings.economics.ore_mining_cost is not None)
        case ("economics", "ore_loss" | "dilution"):
            return priced and bool(settings.processes)
        case ("economics", "ore_classes"):
            return priced and bool(settings.processes) and bool(settings.model.resource_class)
        case ("economics", "fixed_cost") | ("finance", _):
            return project.has_values
        case ("design", *_):  # A single vertical slice has no walls to go round.
            return settings.has_design or (project.has_values and min(project.model.grid.shape[:2]) > 1)
        case ("model", "resource_class"):
            return bool(settings.model.resource_class or category_columns(project))
        case ("schedule", "limits", name, "where"):
            return bool(settings.schedule.limits[name].where or category_columns(project))
        case ("products", _, "price"):
            return priced
        case ("products", name, "per" | "selling_cost" | "payable" | "royalty"):
            return priced and settings.products[name].per is not None
        case ("processes", name, "cost" | "recovery", *_):
            return priced and not settings.processes[name].value
        case ("shells", "cutoff"):
            return settings.shells.method == "grade" and bool(settings.products)
        case ("pushbacks", "count" | "choose" | "min_bottom" | "final_shell" | "boundaries" as name):
            # They shape pushbacks, so given ones have no use for them. One that is set stays in reach, to be cleared.
            return not settings.pushbacks.are_given or getattr(settings.pushbacks, name) != slot.key.default
        case ("pushbacks", "surface_layers"):
            return bool(settings.pushbacks.surfaces or settings.pushbacks.surface_layers)
        case ("schedule", "exposed_ore", "product" | "cutoff"):
            return bool(settings.products)
    return True


def _field(project: Project, slot: _Slot) -> Field:
    key, box = slot.key, _box(project, slot)
    field = Field.of(key, box, slot.path, _choices(project, slot, box))
    label = field.label.format(name=slot.name, entry=slot.entry)
    if key.dotted == "schedule.method":
        method = METHODS[project.settings.schedule.method]
        field = replace(field, description=f"{field.description} {method.title}: {method.description}")
    field = replace(field, spare=box.spare and field.value(project) == key.default)
    if field.kind == "choice" and key.dotted == _WHERE:
        return replace(field, label=label, kind="categories", hint=box.hint)
    if field.kind == "choice" and key.values.lists == "always":
        return replace(field, label=label, kind="choices", hint=box.hint)
    if field.kind == "choice":
        return replace(field, label=label)
    unit = "%" if field.kind == "percent" else (box.unit or key.unit).format(**_units(project, slot))
    return replace(field, label=label, unit=unit)


def _box(project: Project, slot: _Slot) -> Box:
    """The declared box, reworded where the project gives an empty one another meaning, and wide enough."""
    settings, box, instance = project.settings, slot.box, project.instance
    match slot.path:
        case ("model", "density") if isinstance(settings.model.density, str):
            return replace(box, label="Density column", hint="A number")
        case ("slopes", "angle") if settings.slopes.pattern:
            return replace(box, hint=settings.slopes.pattern)
        case ("products", name, "price") if settings.products[name].per is None:
            return replace(box, hint="not sold")
        case ("schedule", "periods") if instance and instance.periods:
            return replace(box, hint=str(instance.periods))
        case ("schedule", "discount_rate") if instance and instance.periods:
            return replace(box, hint=plain(100 * float(instance.discount_rate)))
        case ("schedule", "mining_capacity") if instance and instance.periods:
            return replace(box, hint="as in the file")
        case ("design", "bench_height"):
            return replace(box, hint=plain(project.model.grid.block_size[2]))
        case ("design", "berm"):
            bench_height = settings.design.bench_height or project.model.grid.block_size[2]
            usual = usual_berm(bench_height, settings.model.length_unit)
            return replace(box, hint=plain(usual), wide=isinstance(settings.design.berm, list))
        case ("design", "face_angle"):
            return replace(box, wide=isinstance(settings.design.face_angle, list))
        case ("design", "ramp_exit"):
            return replace(box, hint="best", wide=isinstance(settings.design.ramp_exit, list))
        case ("design", "ramp_turn" | "pushbacks"):
            return replace(box, wide=False)
        case ("design", "reschedule"):
            return replace(box, label="Schedule after every design", spare=True)
        case ("design", "zones", zone, name):
            return replace(box, wide=isinstance(getattr(settings.design.zones[zone], name), list))
        case ("design", "ramp_width"):
            return replace(box, hint=plain(usual_ramp_width(settings.model.length_unit)))
    return box


def _choices(project: Project, slot: _Slot, box: Box) -> dict[Any, str]:
    """Those that come from the project: its columns, categories, products or destinations."""
    settings = project.settings
    match slot.path:
        case ("schedule", "exposed_ore", "product"):
            return {None: "Ore tonnes", **{name: f"{name} metal" for name in project.measures}}
        case ("model", "resource_class"):
            columns = [*category_columns(project), settings.model.resource_class]
            return {None: box.hint, **{name: name for name in columns if name}}
        case ("economics", "ore_classes"):
            return {name: name for name in categories(project, settings.model.resource_class or "")}
        case ("design", "pushbacks"):
            return {"all": "All", "final": "Final pit"}  # The box is half a row.
        case ("stockpiles", _, "process"):
            return {name: name for name in settings.processes}
        case ("schedule", "limits", _, "destinations"):
            names = project.valuation.destinations if project.has_values else ("waste", *settings.processes)
            return {name: name for name in names}
        case ("schedule", "limits", limit, "where"):
            by_column = category_columns(project).items()
            offered = dict(category_choice(column, name) for column, names in by_column for name in names)
            return offered | chosen_categories(project, settings.schedule.limits[limit].where)
    density_column = slot.key.dotted == "model.density" and isinstance(project.settings.model.density, str)
    if slot.key.values.is_one_column or density_column:
        return {None: box.hint or "Not set", **{name: name for name in number_columns(project)}}
    return {}


def _units(project: Project, slot: _Slot) -> dict[str, str]:
    """The project's word for each part of a unit."""
    settings = project.settings
    mass = settings.model.mass_unit
    units = {"mass": mass, "length": settings.model.length_unit, "money": settings.currency}
    units |= {"grade": "", "sold": "", "reserve": mass}
    if slot.path[0] == "products":
        sold = settings.products[slot.name]
        return units | {"grade": sold.unit, "sold": sold.per or usual_price_unit(sold.column, sold.unit)}
    named = settings.schedule.exposed_ore.product if slot.key.table == "schedule.exposed_ore" else slot.entry
    if product := project.measures.get(named or ""):
        return units | {"grade": product.unit, "reserve": product.metal_unit}
    if project.main_product:
        return units | {"grade": project.main_product.unit}
    return units
