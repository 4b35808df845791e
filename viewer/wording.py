"""Numbers as a planner reads them: sensibly rounded, and with their units."""

import math
from dataclasses import dataclass

from engine import Plan, Project
from engine.results import bound_words
from engine.results.design_result import DesignResult

_MASS_STEPS = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
_MONEY_STEPS = ((1e9, " bn"), (1e6, " M"), (1e3, " k"))
_COUNT_STEPS = ((1e9, "billions"), (1e6, "millions"), (1e3, "thousands"))
NOTHING = "–"
FINANCE_DOES_NOT_STEER = "The schedule is chosen for its operating NPV. Capital, closure and tax do not steer it."
AXES = ("Easting", "Northing", "Elevation")


def number(value: float | None, digits: int = 3) -> str:
    """About `digits` significant figures, with no exponent and no digit dropped before the point."""
    if value is None or math.isnan(value):
        return NOTHING
    if value == 0 or abs(value) >= 10 ** (digits - 1):
        return f"{value:z,.0f}"
    exponent = int(f"{value:e}".split("e")[1])
    decimals = digits - 1 - exponent
    return f"{value:,.{min(decimals, 8)}f}"


def plain(value: float) -> str:
    """In full, without trailing zeros: for sizes, coordinates and settings."""
    text = f"{value:z,.6f}"
    return text.rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """To two significant figures.

    >>> [percent(share) for share in (0, 0.00431, 0.061, 0.834)]
    ['0%', '0.43%', '6.1%', '83%']
    """
    return f"{number(100 * share, 2)}%"


def _scale(value: float, steps: tuple[tuple[float, str], ...]) -> tuple[float, str]:
    """The largest of the steps that the value reaches."""
    for size, name in steps:
        if abs(value) >= size:
            return size, name
    return 1.0, ""


def mass_scale(largest: float, unit: str) -> tuple[float, str]:
    """What to divide masses up to `largest` by, and the unit that they then have."""
    size, prefix = _scale(largest, _MASS_STEPS)
    if unit == "g" and size > 1:
        return (1e3, "kg") if size == 1e3 else (1e6, "t")
    return size, prefix + unit


def count_scale(largest: float) -> tuple[float, str]:
    """What to divide figures of no known unit by, and the word for that. Four digits are left as they are."""
    return _scale(largest / 10, _COUNT_STEPS)


def mass(value: float, unit: str) -> str:
    size, name = mass_scale(value, unit)
    return f"{number(value / size)} {name}"


@dataclass(frozen=True)
class Units:
    """A project's units. `grade_unit` is its main product's, and empty if it has none."""

    length: str
    mass_unit: str
    currency: str
    grade_unit: str

    @classmethod
    def of(cls, project: Project) -> "Units":
        settings = project.settings
        grade_unit = project.main_product.unit if project.main_product else ""
        return cls(settings.model.length_unit, settings.model.mass_unit, settings.currency, grade_unit)

    def mass(self, value: float) -> str:
        return mass(value, self.mass_unit)

    def money_scale(self, largest: float) -> tuple[float, str]:
        size, name = _scale(largest, _MONEY_STEPS)
        return size, self.currency + name

    def money(self, value: float) -> str:
        size, name = _scale(value, _MONEY_STEPS)
        return self.money_in_full(value / size, 3) + name

    def money_in_full(self, value: float, digits: int = 4) -> str:
        """Not in thousands or millions. A minus sign comes before the currency."""
        figure = number(abs(value), digits)
        sign = "−" if value < 0 and figure.strip("0.") else ""
        return f"{sign}{self.currency}{figure}"

    def grade(self, value: float | None, unit: str | None = None) -> str:
        if value is None:
            return NOTHING
        unit = unit or self.grade_unit
        return f"{number(value)}%" if unit == "%" else f"{number(value)} {unit}"


def level_text(axis: str, level: object) -> str:
    """One level of a sweep's axis."""
    text = plain(level) if isinstance(level, float) else str(level)
    if axis in ("price", "cost"):
        return f"×{text}"
    if axis == "slope":
        return f"{text}°"
    return text


def price_text(project: Project, factor: float) -> str:
    """The main product's price times a factor; or just the factor, where values do not come from prices."""
    repriced = project.price_changes(factor).get("products")
    if not repriced:
        return f"{factor:.0%} of revenue"
    settings = project.settings
    name = next(iter(repriced))
    return f"{name} {settings.currency}{number(repriced[name]['price'])}/{settings.products[name].per} · {factor:.0%}"


def design_name(result: DesignResult) -> str:
    return "Design of the final pit" if result.inside is None else f"Design of pushback {result.design.pushback}"


def feed_is_ore(plan: Plan) -> bool:
    """Whether the processes are fed just the ore that each period mines, so that the two need no telling apart."""
    settings = plan.project.settings
    return not (settings.stockpiles or settings.economics.dilution or settings.economics.ore_loss)


def has_revenue(plan: Plan) -> bool:
    """Ready-made values do not say what is revenue and what is cost."""
    return any(process.recovery for process in plan.project.settings.processes.values())


def cutoff_name(project: Project) -> str:
    return f"Cut-off, {next(iter(project.products))} eq." if project.equivalent else "Cut-off"


def npv_name(plan: Plan) -> str:
    """What the schedule's NPV is called, which beside those before and after tax must not be taken for either."""
    return "Operating NPV" if plan.project.settings.finance.is_given else "NPV"


def rate_text(irr: float | None) -> str:
    return "none" if irr is None else f"{irr:z.1%}".replace("-", "−")


def payback_text(periods: float | None) -> str:
    return "none" if periods is None else f"{periods:.2f} periods"


def returns_line(plan: Plan) -> str:
    """What goes under the headline of a plan with `[finance]`."""
    finance = plan.finance
    if finance is None:
        return ""
    money = Units.of(plan.project).money
    return (
        f"NPV {money(finance['npv_before_tax'])} before tax, {money(finance['npv_after_tax'])} after · "
        f"IRR {rate_text(finance['irr'])} · payback {payback_text(finance['payback'])}"
    )


def headline(plan: Plan) -> str:
    """The plan's one main figure: its NPV, or until it has one, its pit's value."""
    units = Units.of(plan.project)
    pit, checked = plan.pit_row, plan.checked
    has_npv = checked is not None and checked.npv != 0
    if pit and pit["blocks"] == 0 and not has_npv:
        return "The pit is empty" if pit.get("bound") else "Nothing is worth mining"
    if checked:
        npv = f"{npv_name(plan)} {units.money(checked.npv)}"
        return npv if plan.gap is None else f"{npv}, gap {plan.gap:.1%} {bound_qualifier(plan)}"
    if pit:
        return f"Pit value {units.money(pit['value'])}"
    return ""


def bound_sentence(plan: Plan) -> str:
    """The schedule's bound with what it covers, or nothing if it has none."""
    if plan.schedule is None or plan.schedule.bound is None:
        return ""
    bound = Units.of(plan.project).money(plan.schedule.bound)
    return f"No {plan.bound_covers} can be worth more than the bound, {bound}."


def bound_qualifier(plan: Plan) -> str:
    """The few words that follow the schedule's bound or gap wherever it is shown."""
    if plan.schedule is None or plan.bound_covers is None:
        return ""
    return bound_words.qualifier(plan.bound_covers, plan.schedule.bound_terms)


def bound_notes(plan: Plan) -> list[str]:
    """The same in full, with the rules that the bound leaves out."""
    if plan.schedule is None or plan.bound_covers is None:
        return []
    return bound_words.sentences(plan.bound_covers, plan.schedule.bound_terms)


def pit_bound_sentence(plan: Plan) -> str:
    """Nothing for the exact ultimate pit, which needs no bound."""
    pit = plan.pit_row
    if pit is None or "bound" not in pit:
        return ""
    money = Units.of(plan.project).money_in_full
    figures = f"{money(pit['bound'])}; this one is {money(pit['loss'])} below that."
    if pit["method"] != "exact":
        return f"The exact pit is worth {figures}"
    return f"No {pit['bound_covers']} is worth over {figures} {bound_words.convergence(pit['bound_converged'])}"
