"""`[economics]`, `[products.NAME]` and `[processes.NAME]`: what a block is worth, and where it can go."""

import math
from typing import Any, Self, get_args

from pydantic import field_validator, model_validator

from engine.model.settings.fields import FRACTION, GRADE, LENGTH, MASS, MONEY, REQUIRED, SOLD, Box, Section, setting
from engine.model.settings.values import Amount, Column, PerPeriod
from engine.model.settings.varying import Labels, VaryingAmount, VaryingFraction, is_whole_form
from engine.model.units import GradeUnit, PriceUnit

MODIFYING_KEYS = ("ore_loss", "dilution", "ore_classes")
"""Those of [economics] that change what a process is fed."""

RIVALS_OF_VALUE = ("mining_cost", "ore_mining_cost", "mining_cost_per_depth", "waste_value", *MODIFYING_KEYS)
"""Those of [economics] that a column of final values already accounts for."""


class EconomicSettings(Section):
    mining_cost: VaryingAmount | None = setting(
        "Mining cost", "The cost of mining a tonne.", Box("Economics", 20), unit=f"{MONEY}/{MASS}", example=0
    )
    ore_mining_cost: VaryingAmount | None = setting(
        "Ore mining cost",
        "The cost of mining a tonne of ore, if it differs.",
        Box("Economics", 40),
        unit=f"{MONEY}/{MASS}",
    )
    mining_cost_per_depth: VaryingAmount | None = setting(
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
    ore_loss: VaryingFraction | None = setting(
        "Ore loss",
        "The share of the ore, and of its metal, that never reaches a process.",
        Box("Economics", 50, hint="0", spare=True),
        unit=FRACTION,
        example=0,
    )
    dilution: VaryingFraction | None = setting(
        "Dilution",
        "The barren rock that is fed with the ore, as a share of that ore.",
        Box("Economics", 60, hint="0", spare=True),
        unit=FRACTION,
        example=0,
    )
    ore_classes: Labels | None = setting(
        "Ore classes",
        "The classes of `model.resource_class` that may be processed. The others are waste.",
        Box("Economics", 90, hint="all"),
    )
    fixed_cost: PerPeriod | None = setting(
        "Fixed cost",
        "What is paid in every period up to the last that mines or reclaims.",
        Box("Economics", 70, hint="0", unit=f"{MONEY}/period", spare=True),
        unit=MONEY,
        example=0,
    )

    @field_validator("fixed_cost")
    @classmethod
    def _is_finite(cls, cost: float | list[float] | None) -> float | list[float] | None:
        if math.inf in (cost if isinstance(cost, list) else [cost]):
            raise ValueError("it must be a finite number")
        return cost

    @model_validator(mode="after")
    def _costs_or_columns(self) -> Self:
        for key in RIVALS_OF_VALUE:
            self._at_most_one("value", key)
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
    selling_cost: VaryingAmount = setting(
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
    payable: VaryingFraction = setting(
        "Payable",
        "The share of the recovered product that is paid for.",
        Box("Economics", 50, group="{name}", spare=True),
        default=1.0,
        unit=FRACTION,
    )
    royalty: VaryingFraction = setting(
        "Royalty",
        "The share of what is paid, less the selling cost, that goes in royalty.",
        Box("Economics", 60, group="{name}", spare=True),
        default=0.0,
        unit=FRACTION,
    )

    @model_validator(mode="after")
    def _price_has_unit(self) -> Self:
        if self.price is not None and self.per is None:
            raise ValueError(f"a price needs 'per', one of {', '.join(get_args(PriceUnit))}")
        return self


class ProcessSettings(Section):
    cost: VaryingAmount | None = setting(
        "Processing cost",
        "The cost of processing a tonne of feed.",
        Box("Economics", 10, group="{name}"),
        unit=f"{MONEY}/{MASS}",
        example=0,
    )
    recovery: dict[str, VaryingFraction] = setting(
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
        "The most feed that the process takes in a period.",
        Box("Schedule", 50, hint="no limit", label="{name} capacity"),
        unit=MASS,
    )
    minimum: PerPeriod | None = setting("Minimum", "The least feed that the process takes in a period.", unit=MASS)
    min_grade: dict[str, PerPeriod] = setting(
        "Least head grade", "The least head grade of each product.", default={}, unit=GRADE
    )
    max_grade: dict[str, PerPeriod] = setting(
        "Greatest head grade", "The greatest head grade of each product.", default={}, unit=GRADE
    )

    @field_validator("recovery", mode="before")
    @classmethod
    def _is_by_product(cls, recovery: Any) -> Any:
        if isinstance(recovery, dict) and is_whole_form(recovery):
            raise ValueError('name the product first, as recovery = { cu = { column = "rock", ... } }')
        return recovery

    @model_validator(mode="after")
    def _costs_or_column(self) -> Self:
        self._at_most_one("value", "cost")
        return self
