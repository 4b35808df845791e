"""`[economics]`, `[products.NAME]` and `[processes.NAME]`: what a block is worth, and where it can go."""

from typing import Self, get_args

from pydantic import model_validator

from engine.model.settings.fields import FRACTION, GRADE, LENGTH, MASS, MONEY, REQUIRED, SOLD, Box, Section, setting
from engine.model.settings.values import Amount, Column, Fraction, PerPeriod
from engine.model.units import GradeUnit, PriceUnit


class EconomicSettings(Section):
    mining_cost: Amount | None = setting(
        "Mining cost", "The cost of mining a tonne.", Box("Economics", 20), unit=f"{MONEY}/{MASS}", example=0
    )
    ore_mining_cost: Amount | None = setting(
        "Ore mining cost",
        "The cost of mining a tonne of ore, if it differs.",
        Box("Economics", 40),
        unit=f"{MONEY}/{MASS}",
    )
    mining_cost_per_depth: Amount | None = setting(
        "Extra by depth",
        "What a tonne costs more for each length unit from the grid's top face to the block's centre.",
        Box("Economics", 30, hint="0", unit=f"/{LENGTH}"),
        unit=f"{MONEY}/{MASS}/{LENGTH}",
    )
    value: Column | None = setting(
        "Block values",
        "A column of final block values, in place of all prices and costs. A block above zero is ore.",
        Box("Economics", 10, hint="Grades and prices", label="Block values from"),
        Box("Rock", 70),
        unit=MONEY,
    )
    waste_value: Column | None = setting(
        "Values as waste", "A column of the blocks' values as waste, in place of the mining costs.", unit=MONEY
    )

    @model_validator(mode="after")
    def _costs_or_columns(self) -> Self:
        for cost in ("mining_cost", "ore_mining_cost", "mining_cost_per_depth", "waste_value"):
            self._at_most_one("value", cost)
        return self


class ProductSettings(Section):
    column: Column = setting(
        "Grade column", "The column of the product's grade.", Box("Rock", 50, label="Main grade"), default=REQUIRED
    )
    unit: GradeUnit = setting(
        "Grade unit",
        "The unit of the grade. `cpht` is carats a hundred tonnes.",
        Box("Economics", 10, group="{name}", wide=False),
        Box("Rock", 60),
        default=REQUIRED,
    )
    price: Amount | None = setting(
        "Price", "What the product sells for.", Box("Economics", 30, group="{name}"), unit=f"{MONEY}/{SOLD}", example=0
    )
    selling_cost: Amount = setting(
        "Selling cost",
        "What is taken off the price.",
        Box("Economics", 40, group="{name}"),
        default=0.0,
        unit=f"{MONEY}/{SOLD}",
    )
    per: PriceUnit | None = setting(
        "Priced per",
        "The unit sold, which the price and the selling cost are for. `oz` is the troy ounce, and `ct` the carat.",
        Box("Economics", 20, group="{name}", wide=False),
        example="t",
    )

    @model_validator(mode="after")
    def _price_has_unit(self) -> Self:
        if self.price is not None and self.per is None:
            raise ValueError(f"a price needs 'per', one of {', '.join(get_args(PriceUnit))}")
        return self


class ProcessSettings(Section):
    cost: Amount | None = setting(
        "Processing cost",
        "The cost of processing a tonne of ore.",
        Box("Economics", 10, group="{name}"),
        unit=f"{MONEY}/{MASS}",
        example=0,
    )
    recovery: dict[str, Fraction] = setting(
        "Recovery",
        "The share of each product that is recovered.",
        Box("Economics", 20, label="{entry} recovery", group="{name}"),
        default={},
        unit=FRACTION,
        example=0.9,
    )
    value: Column | None = setting(
        "Values here", "A column of the blocks' values at this process, in place of cost and recovery.", unit=MONEY
    )
    capacity: PerPeriod | None = setting(
        "Capacity",
        "The most ore that the process takes in a period.",
        Box("Schedule", 50, hint="no limit", label="{name} capacity"),
        unit=MASS,
    )
    minimum: PerPeriod | None = setting("Minimum", "The least ore that the process takes in a period.", unit=MASS)
    min_grade: dict[str, PerPeriod] = setting(
        "Least head grade", "The least head grade of each product.", default={}, unit=GRADE
    )
    max_grade: dict[str, PerPeriod] = setting(
        "Greatest head grade", "The greatest head grade of each product.", default={}, unit=GRADE
    )

    @model_validator(mode="after")
    def _costs_or_column(self) -> Self:
        self._at_most_one("value", "cost")
        return self
