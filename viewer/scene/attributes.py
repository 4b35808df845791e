"""Everything that blocks can be coloured by, and how its values become colours."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import minimum_filter

from engine import Plan
from engine.arrays import Floats, Ints, Mask
from engine.model.codes import without_codes
from engine.model.table import Category, Column
from viewer.scene import palette
from viewer.scene.view import Filter
from viewer.wording import NOTHING, number, plain

_MOST_SWATCHES = 24


@dataclass(frozen=True, eq=False)
class Attribute:
    """A number or a category per block. `swatches` are a category's colours; `blank` names its code -1."""

    title: str
    compute: Callable[[], Column]
    unit: str = ""
    swatches: tuple[str, ...] = ()
    stops: tuple[str, ...] = palette.GRADE
    blank: str = "blank"
    ordered: bool = False

    @cached_property
    def column(self) -> Column:
        return self.compute()

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @cached_property
    def span(self) -> tuple[float, float]:
        """A range that a few extreme blocks do not stretch, and that is not lost in a sea of barren ones."""
        assert not isinstance(self.column, Category)
        values = self.column[:: len(self.column) // 200_000 + 1]
        values = values[np.isfinite(values)]
        if not len(values):
            return 0.0, 1.0
        if self.ordered:
            return float(values.min()), float(values.max())
        low, paying = float(np.percentile(values, 0.5)), values[values > 0]
        above = paying if low < 0 and len(paying) else values[values > low]
        high = float(np.percentile(above, 99)) if len(above) else low + 1
        if 0 <= low < high / 10 or (low < 0 < high and -low < high):
            return 0.0, float(f"{high:.2g}")
        digits = 2 + max(int(np.log10(max(abs(low), abs(high)) / (high - low))), 0)
        return float(f"{low:.{digits}g}"), float(f"{high:.{digits}g}")

    def text(self, block: int) -> str:
        if isinstance(self.column, Category):
            code = self.column.codes[block]
            return self.column.names[code] if code >= 0 else self.blank
        value = float(self.column[block])
        if not np.isfinite(value):
            return NOTHING
        return plain(value) if value == round(value) else number(value, 4)

    def passes(self, rule: Filter) -> Mask:
        if isinstance(self.column, Category):
            return np.isin(self.column.codes, rule.codes)
        low, high = -np.inf if rule.low is None else rule.low, np.inf if rule.high is None else rule.high
        return (self.column >= low) & (self.column <= high)

    @cached_property
    def _table(self) -> Ints:
        """The colours, with that of a blank last."""
        if isinstance(self.column, Category):
            return np.array([palette.rgb(colour) for colour in (*self.swatches, palette.NEUTRAL)])
        return np.vstack([palette.ramp(self.stops, np.linspace(0, 1, 255)), palette.rgb(palette.BLANK)])

    def colours(self, blocks: Ints, span: tuple[float, float] | None = None) -> Ints:
        """Rows of red, green and blue."""
        if isinstance(self.column, Category):
            return self._table[self.column.codes[blocks]]
        low, high = span or self.span
        values = self.column[blocks]
        place = np.clip((values - low) * (254 / (high - low or 1)), 0, 254)
        return self._table[np.where(np.isnan(values), 255, place + 0.5).astype(np.intp)]

    def legend(self, span: tuple[float, float] | None = None) -> "Legend":
        if not isinstance(self.column, Category):
            ticks = [plain(float(f"{tick:.4g}")) for tick in np.linspace(*(span or self.span), 3)]
            return Legend(self.label, [], list(self.stops), ticks)
        names = self.column.names
        entries = [[colour, name] for colour, name in zip(self.swatches, names, strict=True)]
        rest = [[palette.NEUTRAL, self.blank]] if (self.column.codes < 0).any() else []
        if self.ordered and len(names) > 12:
            return Legend(self.label, rest, list(self.swatches), [names[0], names[len(names) // 2], names[-1]])
        if len(entries) > _MOST_SWATCHES:
            entries[_MOST_SWATCHES:] = [["transparent", f"and {len(entries) - _MOST_SWATCHES:,} more"]]
        return Legend(self.label, entries + rest, [], [])


@dataclass(frozen=True)
class Legend:
    """Pairs of colour and name, a ramp through `stops` with evenly spaced `ticks`, or both."""

    title: str
    swatches: list[list[str]]
    stops: list[str]
    ticks: list[str]


def _labels(title: str, family: str, count: int, label: Callable[[], Ints], blank: str = "not mined") -> Attribute:
    names = tuple(str(n) for n in range(1, count + 1))
    swatches = tuple(palette.label_colours(family, count))
    return Attribute(title, lambda: Category(label() - 1, names), swatches=swatches, blank=blank, ordered=True)


def attributes_of(plan: Plan, pair: tuple[Plan, Plan] | None = None) -> dict[str, Attribute]:
    """By key. A column of the input has the key `column:NAME`, so it can never hide a result.

    `pair` is the two plans on show, if this is one of them. A period then has one colour in both.
    """
    project, model = plan.project, plan.project.model
    graded = {model.table.resolve(product.column): name for name, product in project.settings.products.items()}
    found = {}
    for name, column in sorted(model.table.columns.items(), key=lambda entry: entry[0] not in graded):
        found[f"column:{name}"] = _of_column(
            name, column, project.products[graded[name]].unit if name in graded else ""
        )
    if equivalent := project.equivalent:
        found["equivalent"] = Attribute(
            f"{next(iter(project.products))} equivalent", lambda: equivalent.grade, equivalent.unit
        )
    if project.has_values:
        found["value"] = Attribute("Block value", lambda: project.valuation.value, project.settings.currency)
    found["bench"] = Attribute("Bench", lambda: _benches(plan), stops=palette.ORDERED["bench"], ordered=True)
    if shells := plan.shells:
        found["shell"] = _labels("Shell", "shell", len(shells), lambda: shells.label, "outside")
        if shells.method == "grade" and project.main_product:
            found["lambda"] = Attribute("Λ", shells.levels, project.main_product.unit)
    if pushbacks := plan.pushbacks:
        found["pushback"] = _labels("Pushback", "pushback", len(pushbacks), lambda: pushbacks.label, "outside")
    if schedule := plan.schedule:
        periods = max(len(each.period_rows) for each in pair or [plan])
        names = project.valuation.destinations
        found["period"] = _labels("Period", "period", periods, lambda: schedule.period)
        found["uncovered"] = _labels("Uncovered in period", "period", periods, lambda: _uncovered(plan), "never")
        codes = np.where(schedule.period > 0, schedule.destination, -1)
        swatches = ("#7d8590", *palette.distinct(len(names)))[len(names) == 1 :][: len(names)]
        found["destination"] = Attribute(
            "Destination", lambda: Category(codes, names), swatches=swatches, blank="not mined"
        )
    if sweep := plan.sweep:
        stops = palette.ORDERED["probability"][::-1]
        found["probability"] = Attribute(
            "Probability of mining", lambda: 100 * sweep.probability, "%", stops=stops, ordered=True
        )
    if pair and (before := pair[0].schedule) and (after := pair[1].schedule):
        found["change"] = Attribute(
            "Change of period, A to B",
            lambda: Category(period_change(before.period, after.period), tuple(palette.CHANGE)),
            swatches=tuple(palette.CHANGE.values()),
            blank="mined in neither",
        )
    return found


def period_change(before: Ints, after: Ints) -> Ints:
    """Each block's place in `palette.CHANGE`, or -1."""
    shift = np.clip(after.astype(np.int32) - before, -2, 2) + 2
    return np.select([(before > 0) & (after > 0), before > 0, after > 0], [shift, 5, 6], -1)


def _uncovered(plan: Plan) -> Ints:
    """The first period that mines the block above or beside each block."""
    assert plan.schedule is not None
    model, never = plan.project.model, np.iinfo(np.int16).max
    period = model.on_grid(np.where(plan.schedule.period > 0, plan.schedule.period, never).astype(np.int16), never)
    around = np.zeros((3, 3, 3), bool)
    around[2, 1, 1] = around[1, ::2, 1] = around[1, 1, ::2] = True
    first = minimum_filter(period, footprint=around, mode="constant", cval=never).ravel()[model.cells]
    return np.where(first < never, first, 0)


def _benches(plan: Plan) -> Floats:
    model = plan.project.model
    return model.grid.benches(model.cells).astype(np.float32)


def _of_column(name: str, column: Column, unit: str) -> Attribute:
    if isinstance(column, Category):
        return Attribute(name, lambda: column, swatches=tuple(palette.distinct(len(column.names))))
    # A negative grade is a missing-value code.
    return Attribute(
        name, lambda: np.where(column >= 0, without_codes(column), np.nan) if unit else without_codes(column), unit
    )


def first_colour(plan: Plan, attributes: dict[str, Attribute]) -> str:
    """What shows the ore best: the main grade, or else the value, or else a category."""
    if plan.sweep:
        return "probability"
    if plan.project.products:
        return next(iter(attributes))
    categories = [key for key, attribute in attributes.items() if len(attribute.swatches) > 1]
    return "value" if "value" in attributes else (categories or list(attributes))[0]
