"""Numbers as a planner reads them: sensibly rounded, and with their units."""

from dataclasses import dataclass

from engine import Plan, Project

_MASS_STEPS = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
_MONEY_STEPS = ((1e9, " bn"), (1e6, " M"), (1e3, " k"))
NOTHING = "–"
AXES = ("Easting", "Northing", "Elevation")


def number(value: float | None, digits: int = 3) -> str:
    """About `digits` significant figures, with no exponent and no digit dropped before the point."""
    if value is None or value != value:
        return NOTHING
    if value == 0 or abs(value) >= 10 ** (digits - 1):
        return f"{value:z,.0f}"
    decimals = digits - 1 - int(f"{value:e}".split("e")[1])
    return f"{value:.{min(decimals, 8)}f}"


def plain(value: float) -> str:
    """In full, without trailing zeros: for sizes, coordinates and settings."""
    text = f"{value:z,.6f}"
    return text.rstrip("0").rstrip(".")


def _scale(value: float, steps: tuple[tuple[float, str], ...]) -> tuple[float, str]:
    return next(((size, name) for size, name in steps if abs(value) >= size), (1.0, ""))


def mass_scale(largest: float, unit: str) -> tuple[float, str]:
    """What to divide masses up to `largest` by, and the unit that they then have."""
    size, prefix = _scale(largest, _MASS_STEPS)
    if unit == "g" and size > 1:
        return (1e3, "kg") if size == 1e3 else (1e6, "t")
    return size, prefix + unit


def mass(value: float, unit: str) -> str:
    size, name = mass_scale(value, unit)
    return f"{number(value / size)} {name}"


@dataclass(frozen=True)
class Units:
    length: str
    mass_unit: str
    currency: str
    grade_unit: str

    @classmethod
    def of(cls, project: Project) -> "Units":
        model, product = project.settings.model, project.main_product
        return cls(model.length_unit, model.mass_unit, project.settings.currency, product.unit if product else "")

    def mass(self, value: float) -> str:
        return mass(value, self.mass_unit)

    def money_scale(self, largest: float) -> tuple[float, str]:
        size, name = _scale(largest, _MONEY_STEPS)
        return size, self.currency + name

    def money(self, value: float) -> str:
        size, name = _scale(value, _MONEY_STEPS)
        return f"{'−' if value < 0 else ''}{self.currency}{number(abs(value) / size)}{name}"

    def grade(self, value: float | None, unit: str | None = None) -> str:
        unit = unit or self.grade_unit
        return NOTHING if value is None else f"{number(value)}{'' if unit == '%' else ' '}{unit}"


def level_text(axis: str, level: object) -> str:
    """One level of a sweep's axis."""
    text = plain(level) if isinstance(level, float) else str(level)
    return {"price": f"×{text}", "cost": f"×{text}", "slope": f"{text}°"}.get(axis, text)


def price_text(project: Project, factor: float) -> str:
    """The main product's price times a factor; or just the factor, where values do not come from prices."""
    settings = project.settings
    for name, changed in project.price_changes(factor).get("products", {}).items():
        return f"{name} {settings.currency}{number(changed['price'])}/{settings.products[name].per} · {factor:.0%}"
    return f"{factor:.0%} of revenue"


def headline(plan: Plan) -> str:
    units = Units.of(plan.project)
    if (pit := plan.pit_row) and not pit["blocks"] and not (plan.checked and plan.checked.npv):
        return "Nothing is worth mining"
    if plan.checked:
        return f"NPV {units.money(plan.checked.npv)}" + ("" if plan.gap is None else f", gap {plan.gap:.1%}")
    return f"Pit value {units.money(pit['value'])}" if pit else ""
