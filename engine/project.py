"""A block model together with the settings that say how to plan it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from engine.closure.graph import Arcs
from engine.errors import InputError
from engine.model.assemble import weigh
from engine.model.blocks import BlockModel
from engine.model.economics import Valuation, has_economics, value_blocks
from engine.model.instance import Instance
from engine.model.precedence import Precedence
from engine.model.products import Product, read_products
from engine.model.settings import Settings, validate
from engine.model.slopes import TOLERANCE, cone_pattern, fixed_pattern
from engine.scheduling.formulate import formulate
from engine.scheduling.problem import Problem

DEFAULT_SLOPE = 45.0
_MASS_KEYS = {"tonnes", "density", "length_unit", "mass_unit"}
_RIVALS = [
    ("model", {"tonnes"}, {"density"}),
    ("slopes", {"angle"}, {"pattern", "precedence"}),
    ("slopes", {"pattern"}, {"angle", "precedence"}),
    ("model", {"density"}, {"tonnes"}),
    ("economics", {"value"}, {"mining_cost", "ore_mining_cost", "mining_cost_per_depth", "waste_value"}),
    ("shells", {"count"}, {"factors"}),
    ("pushbacks", {"count"}, {"boundaries"}),
]
"""In each table, a change to one of the first keys drops the second, which would contradict it."""


def overlay(document: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A project document with `changes` laid over it, table by table. A value of None removes a key."""
    document = dict(document)
    for table, keys, rivals in _RIVALS:
        change = changes.get(table)
        if isinstance(change, Mapping) and isinstance(document.get(table), Mapping) and any(map(change.get, keys)):
            document[table] = {key: value for key, value in document[table].items() if key not in rivals}
    return _merged(document, changes)


def _merged(document: Any, changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(document) if isinstance(document, Mapping) else {}
    for key, value in changes.items():
        merged[key] = _merged(merged.get(key), value) if isinstance(value, Mapping) else value
    return {key: value for key, value in merged.items() if value is not None}


@dataclass(frozen=True, eq=False)
class Project:
    """A block model and its settings. Get one from `load`.

    Attributes:
        name: The project's own `name`, or else its file's.
        settings: The project file's tables, validated.
        model: The blocks.
        path: The file that was opened; None for a project that came out of a result folder.
    """

    name: str
    settings: Settings
    model: BlockModel
    arcs: Arcs | None = None
    instance: Instance | None = None
    seconds_to_read: float = 0.0
    path: Path | None = None

    def with_settings(self, **changes: Any) -> "Project":
        """The same blocks under other settings, given as in the project file: `slopes={"angle": 40}`."""
        settings = validate(overlay(self.settings.model_dump(exclude_unset=True), changes))
        before, after = self.settings.model.model_dump(), settings.model.model_dump()
        changed = {key for key in before if before[key] != after[key]}
        if changed - _MASS_KEYS - {"ore_tonnes", "crs"} or settings.slopes.precedence not in (
            None,
            self.settings.slopes.precedence,
        ):
            raise InputError("That change needs files to be read again: pass it to load().")
        model = self.model
        if changed & _MASS_KEYS:
            model = weigh(model.grid, model.cells, model.table, settings.model, model.assumptions[0])
        return replace(self, settings=settings, model=model, arcs=self.arcs if settings.slopes.precedence else None)

    @property
    def has_values(self) -> bool:
        return self.instance is not None or has_economics(self.settings)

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
    def valuation(self) -> Valuation:
        if self.instance is not None and not has_economics(self.settings):
            return self.instance.valuation(self.model.tonnes)
        return value_blocks(self.model, self.products, self.settings)

    @cached_property
    def precedence(self) -> Precedence:
        slopes, grid = self.settings.slopes, self.model.grid
        if self.arcs is not None:
            return Precedence.from_arcs(self.arcs)
        if slopes.pattern:
            return Precedence.from_pattern(self.model, fixed_pattern(grid, slopes.pattern))
        return Precedence.from_pattern(self.model, cone_pattern(grid, slopes.angle or DEFAULT_SLOPE, slopes.benches))

    @cached_property
    def problem(self) -> Problem:
        instance = None if has_economics(self.settings) else self.instance
        return formulate(self.model, self.products, self.valuation, self.precedence, self.settings, instance)

    def check(self) -> None:
        """Raise now any InputError that the economics or the schedule's limits would raise later."""
        _ = self.products
        if self.has_values:
            _ = self.problem if self.has_periods else self.valuation

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = [
            f"Blocks with a blank or negative {name} grade count as barren: {product.unestimated:,} of them."
            for name, product in self.products.items()
            if product.unestimated
        ]
        slopes = self.settings.slopes
        if self.has_values and not (slopes.angle or slopes.pattern or slopes.precedence):
            found.append(f"No slope is given, so walls stand at {DEFAULT_SLOPE:g}°.")
        if slopes.angle and not slopes.benches and (slope := self.precedence.slope):
            spans_model = slope.benches >= self.model.grid.shape[2] - 1
            if slope.steepest - slopes.angle > TOLERANCE and not spans_model:
                found.append(f"On this grid, walls asked to be {slopes.angle:g}° reach {slope.steepest:.1f}°.")
        return tuple(found)
