"""A block model together with the settings that say how to plan it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.blockmodel.build import Sources, build_model, reweighed
from engine.closure.graph import Arcs
from engine.design.asked import Asked, asked_of
from engine.errors import InputError
from engine.model.blocks import BlockModel
from engine.model.by_block import columns_read
from engine.model.documents import overlay
from engine.model.economics import Valuation, has_economics
from engine.model.equivalent import equivalent_grade
from engine.model.grade_checks import grade_warnings
from engine.model.instance import Instance
from engine.model.itemising import Itemiser
from engine.model.precedence import Precedence
from engine.model.products import Product, read_products
from engine.model.settings import Settings, validate
from engine.model.slopes import TOLERANCE
from engine.model.study_checks import (
    check_names,
    empty_pile_warnings,
    refuse_factors_for_minelib,
    unused_category_warnings,
)
from engine.model.valuing import value_blocks
from engine.model.walls import DEFAULT_SLOPE, EVERYWHERE, wall_patterns
from engine.pits.drawn import Drawn, PitSurface, from_column, from_surfaces
from engine.provenance import InputFile
from engine.scheduling.formulate import formulate, with_pushback_rules
from engine.scheduling.pit_by_pit import PitByPit
from engine.scheduling.problem import Problem
from engine.scheduling.rules import RuleInputs

NO_SLOPE = f"No slope is given, so walls stand at {DEFAULT_SLOPE:g}°."
_MASS_KEYS = {"tonnes", "density", "tonnage_factor", "fill", "waste_density", "length_unit", "mass_unit"}


def _column_uses(settings: Settings) -> set[tuple[str, str]]:
    """What a column is used for decides how it is cut and merged: a value is summed, and a grade averaged."""
    read = columns_read(settings)
    uses: dict[str, Iterable[str | None]] = {
        "value": settings.value_columns,
        "grade": [product.column for product in settings.products.values()],
        "slope": [settings.slopes.zone, settings.slopes.column, settings.design.zone],
        "pushback": [settings.pushbacks.column],
        "category": read.categories,
        "rate": read.numbers,
        "of all rock": read.of_all_rock,
        "of a product": read.by_product,
    }
    return {(use, name) for use, names in uses.items() for name in names if name}


@dataclass(frozen=True, eq=False)
class Project:
    """A block model and its settings. Get one from `load`.

    Attributes:
        name: The project's own `name`, or else its file's.
        settings: The project file's tables, validated.
        model: The blocks.
        path: The file that was opened; None for a table, or a project that came out of a result folder.
        inputs: The files that were read.
        changed_inputs: The names of those that have changed since the result folder was saved.
        sources: What the blocks were made from, if they are not simply its rows.
        factors: On revenue and on costs, in a project from `scaled`.
        pit_surfaces: Those that have been read, by their names in `pushbacks.surfaces`.
    """

    name: str
    settings: Settings
    model: BlockModel
    arcs: Arcs | None = None
    instance: Instance | None = None
    seconds_to_read: float = 0.0
    path: Path | None = None
    inputs: tuple[InputFile, ...] = ()
    changed_inputs: tuple[str, ...] = ()
    sources: Sources | None = None
    factors: tuple[float, float] = (1.0, 1.0)
    pit_surfaces: Mapping[str, PitSurface] = field(default_factory=dict)

    def with_settings(self, **changes: Any) -> "Project":
        """The same blocks under other settings, given as in the project file: `slopes={"angle": 40}`."""
        settings = validate(overlay(self.settings.model_dump(exclude_unset=True), changes))
        before, after = self.settings.model.model_dump(), settings.model.model_dump()
        changed = {key for key in before if before[key] != after[key]}
        names_new_precedence = settings.slopes.precedence not in (None, self.settings.slopes.precedence)
        names_new_surface = set(settings.pushbacks.surfaces) - {*self.pit_surfaces, *self.settings.pushbacks.surfaces}
        if settings.pushbacks.surface_layers != self.settings.pushbacks.surface_layers:
            names_new_surface = set(settings.pushbacks.surfaces)
        if changed - _MASS_KEYS - {"ore_tonnes", "resource_class", "crs"} or names_new_precedence or names_new_surface:
            raise InputError("That change needs files to be read again: pass it to load().")
        model = self.model
        if model.rows is None:
            model = reweighed(model, self.settings, settings) if changed & _MASS_KEYS else model
        elif changed - {"crs", "resource_class"} or not _column_uses(settings) <= _column_uses(self.settings):
            if self.sources is None:
                raise InputError("That change needs the blocks to be made again: open the project, not its result.")
            model = build_model(self.sources, settings)
        return replace(self, settings=settings, model=model, arcs=self.arcs if settings.slopes.precedence else None)

    def price_changes(self, factor: float) -> dict[str, Any]:
        """The changes that multiply every price; none if the values do not come from prices alone."""
        processes = self.settings.processes.values()
        if not processes or not all(process.recovery and not process.value for process in processes):
            return {}
        prices = {name: product.price * factor for name, product in self.settings.products.items() if product.price}
        return {"products": {name: {"price": float(f"{price:.12g}")} for name, price in prices.items()}}

    def scaled(self, price: float = 1.0, cost: float = 1.0) -> "Project":
        """With every price and every cost multiplied; or of ready-made values, the gains and the losses."""
        if price == cost == 1:
            return self
        changes = self.price_changes(price)
        return replace(self.with_settings(**changes), factors=(1.0 if changes else price, cost))

    @property
    def has_values(self) -> bool:
        return self.instance is not None or has_economics(self.settings)

    @property
    def can_plan(self) -> bool:
        """Grade shells are the one stage that needs no values."""
        return self.has_values or self.settings.shells.method == "grade"

    @property
    def has_periods(self) -> bool:
        return bool(self.settings.schedule.periods or (self.instance and self.instance.periods))

    @cached_property
    def products(self) -> dict[str, Product]:
        return read_products(self.model, self.settings)

    @property
    def main_product(self) -> Product | None:
        """The product that a table's `grade` and `metal` refer to: the first one listed."""
        return next(iter(self.products.values()), None)

    @cached_property
    def equivalent(self) -> Product | None:
        """The grade of the main product that would earn what all the products do, if several are sold."""
        return equivalent_grade(self.model, self.products, self.settings)

    @property
    def richness(self) -> Floats:
        """What ranks ore: the equivalent grade, or else the main one, or else the value."""
        product = self.equivalent or self.main_product
        return product.grade if product else self.valuation.value

    @property
    def measures(self) -> dict[str, Product]:
        """The products, and their equivalent if there is one."""
        measures = dict(self.products)
        if self.equivalent:
            measures.setdefault(self.equivalent.name, self.equivalent)
        return measures

    @cached_property
    def valuation(self) -> Valuation:
        check_names(self.model, self.settings)
        if self.instance is not None and not has_economics(self.settings):
            refuse_factors_for_minelib(self.settings)
            valuation = self.instance.valuation(self.model.tonnes)
        else:
            valuation = value_blocks(self.model, self.products, self.settings)
        if self.factors != (1, 1):
            valuation = valuation.scaled(*self.factors)
        barred = self.model.barred
        return valuation if barred is None else valuation.barring(barred)

    @property
    def itemiser(self) -> Itemiser:
        """Takes the blocks' values apart, line by line."""
        return Itemiser(self.model, self.products, self.settings, self.valuation, self.factors)

    @cached_property
    def precedence(self) -> Precedence:
        if self.arcs is not None:
            return Precedence.from_arcs(self.arcs)
        return Precedence.from_patterns(self.model, *wall_patterns(self.model, self.settings.slopes))

    @cached_property
    def drawn_pushbacks(self) -> Drawn | None:
        """The planner's own pushbacks as they are drawn, before they are held to the slopes."""
        settings = self.settings.pushbacks
        if settings.column is not None:
            return from_column(self.model, settings.column)
        if not settings.surfaces:
            return None
        if unread := [name for name in settings.surfaces if name not in self.pit_surfaces]:
            raise InputError(f"The pit surface {unread[0]} has not been read: open the project that names it.")
        surfaces = [(name, self.pit_surfaces[name]) for name in settings.surfaces]
        return from_surfaces(self.model, surfaces, self.settings.model.mass_unit)

    @cached_property
    def problem(self) -> Problem:
        """The scheduling problem, without the rules on pushbacks."""
        problem = formulate(self._rule_inputs(), self.precedence)
        return replace(problem, fixed_cost=problem.fixed_cost * self.factors[1])

    def problem_with(self, pushback: Ints) -> Problem:
        """The scheduling problem with every rule, given each block's pushback."""
        return with_pushback_rules(self.problem, self._rule_inputs(pushback))

    @cached_property
    def design_asked(self) -> Asked:
        """The `criteria` of a design, from [design] or its defaults, with their `assumptions` and `warnings`."""
        if not self.has_values:
            raise InputError(
                "A design is searched for value, and this project gives its blocks none. Give prices and costs, or "
                "name a column with economics.value."
            )
        return asked_of(self.model, self.settings, has_arcs=self.arcs is not None)

    def _rule_inputs(self, pushback: Ints | None = None) -> RuleInputs:
        instance = None if has_economics(self.settings) else self.instance
        return RuleInputs(self.model, self.measures, self.valuation, self.settings, instance, self.arcs, pushback)

    def pit_by_pit(self, label: Ints) -> PitByPit:
        """The quick NPVs of the nested pits that `label` numbers from 1."""
        return PitByPit(self.problem, self.valuation.best, label, self.model.grid.benches(self.model.cells))

    cases = pit_by_pit  # Its name in format 1's release.

    def check(self, *, design: bool = True) -> None:
        """Raise now any InputError that the slopes, the economics, given pushbacks or the limits would raise later.

        So too for [design], unless `design` is false.
        """
        _ = self.products, self.precedence, self.drawn_pushbacks
        if self.has_values:
            _ = self.problem if self.has_periods else self.valuation
        else:
            check_names(self.model, self.settings)
        if design and self.has_values and self.settings.has_design:
            _ = self.design_asked

    @property
    def input_warnings(self) -> list[str]:
        return [
            f"{name} has changed since this result was saved, so it is out of date." for name in self.changed_inputs
        ]

    def _seems_ore_only(self) -> bool:
        sparse = len(self.model) < 0.7 * self.model.grid.cell_count
        if not sparse or self.arcs or not self.has_values or "absent" in self.settings.model.model_fields_set:
            return False
        return bool(np.mean(self.valuation.best > 0) > 0.85)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = [*self.input_warnings, *self.model.warnings]
        found += [
            f"Blocks with a blank or negative {name} grade count as barren: {product.unestimated:,} of them."
            for name, product in self.products.items()
            if product.unestimated
        ]
        slopes = self.settings.slopes
        found += grade_warnings(self.products, self.model.table, self.settings)
        found += unused_category_warnings(self.model, self.settings)
        if self.settings.stockpiles:
            found += empty_pile_warnings(self.valuation)
        if self._seems_ore_only():
            found.append(
                "Nearly every block pays, and the empty cells around them count as air that is free to remove. "
                'If the model holds only ore, set absent = "waste" under [model].'
            )
        if self.can_plan and not (slopes.angle or slopes.pattern or slopes.precedence or slopes.zone or slopes.column):
            found.append(NO_SLOPE)
        for zone, wall in self.precedence.walls.items():
            where = "" if zone == EVERYWHERE else f" in zone {zone}"
            if wall.too_steep > TOLERANCE and not slopes.benches and wall.benches < self.model.grid.shape[2] - 1:
                found.append(f"On this grid, walls{where} are up to {wall.too_steep:.1f}° steeper than asked.")
            if wall.too_flat > TOLERANCE:
                found.append(f"Walls{where} are up to {wall.too_flat:.1f}° flatter than asked, to join flatter ones.")
        return tuple(found)
