"""Everything that blocks can be coloured by, and how its values become colours."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
import polars as pl
from scipy.ndimage import minimum_filter

from engine import Plan
from engine.arrays import Floats, Ints, Mask
from engine.blockmodel.column_roles import ColumnRoles
from engine.model.codes import without_codes
from engine.model.names import sounds_like_codes
from engine.model.table import Category, Column
from engine.results.labellings import Labelling, labellings
from viewer.scene import palette
from viewer.scene.view import Filter
from viewer.wording import NOTHING, number, plain

Swatch = tuple[str, str]
"""An entry of a legend: a colour and a name."""

AFTER_DESIGN = "after_design"
"""The family, and the attribute, whose steps are the periods of the designs' own schedule."""

_MOST_SWATCHES = 24
_MOST_ORDERED_SWATCHES = 12
"""An ordered category with more names than this gets a ramp in the legend."""

_SPAN_SAMPLE = 200_000
"""At most about this many blocks decide the range of a ramp."""

_SHADES = 255
"""The number of colours along a ramp."""


@dataclass(frozen=True)
class Legend:
    """Pairs of colour and name, a ramp through `stops` with evenly spaced `ticks`, or both."""

    title: str
    swatches: list[Swatch]
    stops: list[str]
    ticks: list[str]


@dataclass(frozen=True, eq=False)
class Attribute:
    """A number or a category per block.

    `swatches` are a category's colours, where it has its own; `blank` names its code -1.
    """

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
        values = self.column[:: len(self.column) // _SPAN_SAMPLE + 1]
        values = values[np.isfinite(values)]
        if not len(values):
            return 0.0, 1.0
        if self.ordered:
            return float(values.min()), float(values.max())
        low = float(np.percentile(values, 0.5))
        positive = values[values > 0]
        above = positive if low < 0 and len(positive) else values[values > low]
        high = float(np.percentile(above, 99)) if len(above) else low + 1
        starts_near_zero = 0 <= low < high / 10
        mostly_positive = low < 0 < high and -low < high
        if starts_near_zero or mostly_positive:
            return 0.0, float(f"{high:.2g}")
        # A narrow range far from zero needs more digits to tell its ends apart.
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
        low = -np.inf if rule.low is None else rule.low
        high = np.inf if rule.high is None else rule.high
        return (self.column >= low) & (self.column <= high)

    @cached_property
    def _swatches(self) -> tuple[str, ...]:
        assert isinstance(self.column, Category)
        return self.swatches or tuple(palette.distinct(len(self.column.names)))

    @cached_property
    def _colour_table(self) -> Ints:
        """The colours, with that of a blank last."""
        if isinstance(self.column, Category):
            return np.array([palette.rgb(colour) for colour in (*self._swatches, palette.NEUTRAL)])
        return np.vstack([palette.ramp(self.stops, np.linspace(0, 1, _SHADES)), palette.rgb(palette.BLANK)])

    def colours(self, blocks: Ints, span: tuple[float, float] | None = None) -> Ints:
        """Rows of red, green and blue."""
        if isinstance(self.column, Category):
            return self._colour_table[self.column.codes[blocks]]
        low, high = span or self.span
        values = self.column[blocks]
        last_shade = _SHADES - 1
        shades_per_unit = last_shade / (high - low or 1)
        shade = np.clip((values - low) * shades_per_unit, 0, last_shade)
        rows = np.where(np.isnan(values), _SHADES, shade + 0.5).astype(np.intp)
        return self._colour_table[rows]

    def legend(self, span: tuple[float, float] | None = None) -> Legend:
        if not isinstance(self.column, Category):
            low, high = span or self.span
            ticks = [plain(float(f"{tick:.4g}")) for tick in np.linspace(low, high, 3)]
            return Legend(self.label, [], list(self.stops), ticks)
        names = self.column.names
        blank = [(palette.NEUTRAL, self.blank)] if (self.column.codes < 0).any() else []
        if self.ordered and len(names) > _MOST_ORDERED_SWATCHES:
            return Legend(self.label, blank, list(self.swatches), [names[0], names[len(names) // 2], names[-1]])
        entries = list(zip(self._swatches, names, strict=True))
        if len(entries) > _MOST_SWATCHES:
            entries[_MOST_SWATCHES:] = [("transparent", f"and {len(entries) - _MOST_SWATCHES:,} more")]
        return Legend(self.label, entries + blank, [], [])


def attributes_of(plan: Plan, pair: tuple[Plan, Plan] | None = None) -> dict[str, Attribute]:
    """By key. A column of the input has the key `column:NAME`, so it can never hide a result.

    `pair` is the two plans on show, if this is one of them. A period then has one colour in both.
    """
    found = _model_attributes(plan) | _result_attributes(plan, pair)
    if pair and (before := pair[0].schedule) and (after := pair[1].schedule):
        found["change"] = Attribute(
            "Change of period, A to B",
            lambda: Category(period_change(before.period, after.period), tuple(palette.CHANGE)),
            swatches=tuple(palette.CHANGE.values()),
            blank="mined in neither",
        )
    return found


def _model_attributes(plan: Plan) -> dict[str, Attribute]:
    """The input's columns with the products' grades first, and what follows from them."""
    project = plan.project
    table = project.model.table
    grade_units = {
        table.resolve(product.column): project.products[name].unit
        for name, product in project.settings.products.items()
    }
    roles = cache(lambda: ColumnRoles.of(table, project.settings))
    found = {}
    for name in sorted(table.columns, key=lambda name: name not in grade_units):
        unit = grade_units.get(name, "")
        found[f"column:{name}"] = Attribute(name, partial(_as_drawn, name, table.columns[name], roles), unit)
    if equivalent := project.equivalent:
        main_product = next(iter(project.products))
        found["equivalent"] = Attribute(f"{main_product} equivalent", lambda: equivalent.grade, equivalent.unit)
    if project.has_values:
        found["value"] = Attribute("Block value", lambda: project.valuation.value, project.settings.currency)
    found["bench"] = Attribute("Bench", lambda: _benches(plan), stops=palette.ORDERED["bench"], ordered=True)
    return found


def _result_attributes(plan: Plan, pair: tuple[Plan, Plan] | None) -> dict[str, Attribute]:
    families = labellings(plan)
    found = {}
    if shells := plan.shells:
        found["shell"] = _of_labelling("shell", families["shell"], "outside")
        if shells.method == "grade" and plan.project.main_product:
            found["lambda"] = Attribute("Λ", shells.levels, plan.project.main_product.unit)
    if plan.pushbacks:
        found["pushback"] = _of_labelling("pushback", families["pushback"], "outside")
    if plan.schedule:
        periods = max(len(each.period_rows) for each in pair or [plan])
        found["period"] = _of_labelling("period", replace(families["period"], count=periods), "not mined")
        found["uncovered"] = _of_labels("Uncovered in period", "period", periods, lambda: _uncovered(plan), "never")
        found["destination"] = _destinations(plan)
        if plan.project.settings.pushbacks.min_width:
            swatches = palette.WASTE, palette.NARROW_BY_PERIOD, palette.NARROW, palette.DETACHED
            found["minability"] = Attribute(
                "Minability", lambda: _minability(plan), swatches=swatches, blank="not mined"
            )
    if after_design := periods_after_design(plan):
        found[AFTER_DESIGN] = _of_labelling("period", after_design, "not mined")
    if sweep := plan.sweep:
        stops = palette.ORDERED["probability"][::-1]
        found["probability"] = Attribute(
            "Probability of mining", lambda: 100 * sweep.probability, "%", stops=stops, ordered=True
        )
    return found


def periods_after_design(plan: Plan) -> Labelling | None:
    """Only whole blocks can be drawn by period, so those of which the design takes less than half are left out."""
    if plan.after_design is None:
        return None
    period = plan.after_design.schedule.period * (plan.design_results[-1].share >= 0.5)
    return Labelling("Period after design", period, plan.project.problem.periods)


def _of_labelling(family: str, labelling: Labelling, blank: str) -> Attribute:
    return _of_labels(labelling.title, family, labelling.count, lambda: labelling.label, blank)


def _of_labels(title: str, family: str, count: int, label: Callable[[], Ints], blank: str) -> Attribute:
    names = tuple(str(n) for n in range(1, count + 1))
    swatches = tuple(palette.label_colours(family, count))
    return Attribute(title, lambda: Category(label() - 1, names), swatches=swatches, blank=blank, ordered=True)


def _destinations(plan: Plan) -> Attribute:
    assert plan.schedule is not None
    names = plan.project.valuation.destinations
    codes = np.where(plan.schedule.period > 0, plan.schedule.destination, -1)
    swatches = palette.destination_colours(len(names))
    return Attribute("Destination", lambda: Category(codes, names), swatches=tuple(swatches), blank="not mined")


def _minability(plan: Plan) -> Category:
    """A block with several faults has the last of them."""
    assert plan.schedule and plan.minability
    found = plan.minability
    worst_first = [found.is_detached, found.is_narrow, found.is_narrow_by_period, plan.schedule.period > 0]
    return Category(np.select(worst_first, [3, 2, 1, 0], -1), ("wide", "narrow by period", "narrow", "detached"))


def period_change(before: Ints, after: Ints) -> Ints:
    """Each block's place in `palette.CHANGE`, or -1."""
    moved = np.clip(after.astype(np.int32) - before, -2, 2) + 2
    only_in_a, only_in_b = 5, 6
    return np.select([(before > 0) & (after > 0), before > 0, after > 0], [moved, only_in_a, only_in_b], -1)


def _uncovered(plan: Plan) -> Ints:
    """The first period that mines the block above or beside each block."""
    assert plan.schedule is not None
    model = plan.project.model
    never = np.iinfo(np.int16).max
    period = model.on_grid(np.where(plan.schedule.period > 0, plan.schedule.period, never).astype(np.int16), never)
    around = np.zeros((3, 3, 3), bool)
    around[2, 1, 1] = True  # Above.
    around[1, ::2, 1] = around[1, 1, ::2] = True  # On the four sides.
    first = minimum_filter(period, footprint=around, mode="constant", cval=never).ravel()[model.cells]
    return np.where(first < never, first, 0)


def _benches(plan: Plan) -> Floats:
    model = plan.project.model
    return model.grid.benches(model.cells).astype(np.float32)


def _as_drawn(name: str, column: Column, roles: Callable[[], ColumnRoles]) -> Column:
    """Codes get a colour each. More of them than there are colours get a ramp, unless their name leaves no doubt."""
    if isinstance(column, Category):
        return column
    if name in roles().grades:
        return np.where(column >= 0, without_codes(column), np.nan)  # A negative grade is a missing-value code.
    if name in roles().codes:
        codes = pl.Series(column).drop_nans().unique().sort().to_numpy()
        if len(codes) <= len(palette.DISTINCT) or sounds_like_codes(name):
            places = np.where(np.isnan(column), -1, np.searchsorted(codes, column))
            return Category(places, Category.of(codes).names)
    return without_codes(column)


def first_colour(plan: Plan, attributes: dict[str, Attribute]) -> str:
    """What shows the ore best: the main grade, or else the value, or else a category."""
    if plan.sweep:
        return "probability"
    if plan.project.products:
        return next(iter(attributes))
    if "value" in attributes:
        return "value"
    for key, attribute in attributes.items():
        if isinstance(attribute.column, Category) and len(attribute.column.names) > 1:
            return key
    return next(iter(attributes))
