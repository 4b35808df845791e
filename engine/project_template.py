"""What a bare block model suggests for its project file, and that file with comments."""

from collections.abc import Callable
from typing import Any

import tomlkit

from engine.model import names
from engine.model.codes import missing_codes
from engine.model.documents import overlay, with_files
from engine.model.settings import FORMAT
from engine.model.walls import DEFAULT_SLOPE
from engine.project import Project

_COMMENTS = {
    "model.x": "the columns that place each block",
    "model.block_size": "a larger size reblocks the model",
    "model.rotation": "degrees clockwise, seen from above",
    "model.tonnes": "or give density, as a column or a number",
    "model.density": "a column or a number; or give tonnes",
    "model.ore_tonnes": "grades apply to this part of each block",
    "model.missing": "codes that stand for a blank",
    "model.length_unit": 'or "ft"',
    "model.mass_unit": 'or "st"',
    "slopes.angle": "overall, in degrees",
    "economics.value": "ready-made block values; remove this to use prices and costs",
    "products.unit": "guessed from the name: %, ppm, ppb, g/t, oz/st or oz/t",
}
_OPTIONAL = {
    "density": "density = 2.7",
    "absent": 'absent = "waste"  # for a model of the ore alone; otherwise cells with no row are air',
    "crs": 'crs = "EPSG:32719"',
    "topography": 'topography = "terrain.dxf"',
    "lease": 'lease = "lease.geojson"',
    "exclusions": 'exclusions = ["river.shp"]',
}


def guess_economics(project: Project) -> dict[str, Any]:
    """The columns of values, ore tonnes and grades, by their names. No price or cost is invented."""
    table, settings = project.model.table, project.settings
    guessed: dict[str, Any] = {}
    if not project.has_values and (value := table.find(names.VALUE)) in table.numeric:
        guessed["economics"] = {"value": value}
    if not settings.model.ore_tonnes and (ore := table.find(names.ORE_TONNES)) in table.numeric:
        guessed["model"] = {"ore_tonnes": ore}
    units = {name: unit for name in table.numeric if (unit := names.grade_unit(name))}
    if units and not settings.products:
        # Several estimates of one metal are common, so only the first column of each is taken.
        first = {names.plain(name).removeprefix("ley").removeprefix("teor")[:2]: name for name in reversed(units)}
        guessed["products"] = {
            name: {"column": name, "unit": "ppm" if unit == "%" and _over_100(project, name) else unit}
            for name, unit in units.items()
            if name in first.values()
        }
    return guessed


def _over_100(project: Project, name: str) -> bool:
    column = project.model.table.numeric[name]
    return any(value not in missing_codes(column) for value in column[column > 100][:5].tolist())


def project_template(project: Project, moved: Callable[[str], str]) -> str:
    """Every guess as a setting, and what is left to fill in as comments. `moved` gives a file's path from there."""
    model = {"file": "", **project.model.guesses}
    model |= {"length_unit": "m", "mass_unit": "t"}
    given = with_files(project.settings.model_dump(exclude_unset=True), moved)
    guessed = {"format": FORMAT, "model": model, "slopes": {"angle": DEFAULT_SLOPE}}
    document = overlay(overlay(overlay({}, guessed), guess_economics(project)), given)
    lines = ["# These settings were guessed from the model. Check them with `highwall info`.", f"format = {FORMAT}"]
    lines += [
        _line("", key, value) for key, value in document.items() if key != "format" and not isinstance(value, dict)
    ]
    priced = project.has_values or "economics" in document
    for table, entries in document.items():
        if table == "products":
            for name, product in entries.items():
                lines += ["", f"[products.{tomlkit.key(name).as_string()}]"]
                lines += [_line(table, key, value) for key, value in product.items()]
                per = "t" if product["unit"] == "%" else "oz"
                lines += [] if "price" in product else ["# price = 0", f'# per = "{per}"  # or kg, g, lb, t, oz']
        elif isinstance(entries, dict):
            lines += ["", f"[{table}]", *(_line(table, key, value) for key, value in entries.items())]
        if table == "model":
            known = entries.keys() | ({"density"} if project.model.weighed else set())
            lines += [f"# {line}" for key, line in _OPTIONAL.items() if key not in known]
    if not priced:
        recovery = _line("", "recovery", dict.fromkeys(document.get("products", ["cu"]), 0.9))
        if "products" not in document:
            lines += ["", "# No column is named like a grade.", "# [products.cu]", '# column = "cu"', '# unit = "%"']
            lines += ["# price = 0", '# per = "t"']
        lines += ["", "# To value the blocks, give each product its price, and fill in these costs per tonne."]
        lines += ["# [economics]", "# mining_cost = 0", "#", "# [processes.mill]", "# cost = 0", f"# {recovery}"]
    if "schedule" not in document:
        lines += ["", "# To schedule the pit, fill these in. A process can have a capacity too.", "# [schedule]"]
        lines += ["# periods = 10", "# discount_rate = 0.10", "# mining_capacity = 20_000_000"]
        lines += ["#", "# [schedule.exposed_ore]", "# minimum = 1_000_000  # tonnes of ore"]
    return "\n".join(lines) + "\n"


def _line(table: str, key: str, value: Any) -> str:
    comment = _COMMENTS.get(f"{table}.{key}")
    return f"{tomlkit.key(key).as_string()} = {_inline(value)}" + (f"  # {comment}" if comment else "")


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_line('', key, inner) for key, inner in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return str(tomlkit.item(int(value) if whole else value).as_string())
