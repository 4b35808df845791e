"""`[stockpiles.NAME]`: ore that is set aside, to be processed later."""

from typing import Self

from pydantic import model_validator

from engine.model.settings.fields import GRADE, MASS, MONEY, REQUIRED, Box, Section, setting
from engine.model.settings.values import Amount, PerPeriod
from engine.model.settings.varying import OneLabel, VaryingAmount


class OpeningSettings(Section):
    tonnes: Amount = setting(
        "Opening stock",
        "The feed that lies in the pile at the start.",
        Box("Stockpiles", 40, hint="none", group="{name}"),
        default=0.0,
        unit=MASS,
    )
    grades: dict[str, Amount] = setting("Opening grade", "Its grade of each product.", default={}, unit=GRADE)
    columns: dict[str, OneLabel] = setting(
        "Other columns",
        'What it holds in any other column that values it or that a limit reads, as `{ rock = "oxide" }`.',
        default={},
    )

    @model_validator(mode="after")
    def _has_tonnes(self) -> Self:
        if (self.grades or self.columns) and "tonnes" not in self.model_fields_set:
            raise ValueError("give the tonnes of the opening stock too")
        return self


class StockpileSettings(Section):
    process: str = setting(
        "Feeds",
        "The process that the pile feeds.",
        Box("Stockpiles", 10, group="{name}", wide=False),
        default=REQUIRED,
        example="mill",
    )
    rehandling_cost: VaryingAmount = setting(
        "Rehandling cost",
        "The cost of reclaiming a tonne.",
        Box("Stockpiles", 20, group="{name}"),
        default=0.0,
        unit=f"{MONEY}/{MASS}",
        example=0,
    )
    capacity: PerPeriod | None = setting(
        "Capacity",
        "The most that the pile holds at the end of a period.",
        Box("Stockpiles", 30, hint="no limit", group="{name}", wide=False),
        unit=MASS,
    )
    min_grade: dict[str, Amount] = setting(
        "Least grade",
        "The least grade of a block that it takes, as in the ground.",
        Box("Stockpiles", 50, hint="any", label="Least {entry}", group="{name}"),
        default={},
        unit=GRADE,
    )
    max_grade: dict[str, Amount] = setting(
        "Greatest grade",
        "The greatest grade of a block that it takes, as in the ground.",
        Box("Stockpiles", 50, hint="any", label="Greatest {entry}", group="{name}"),
        default={},
        unit=GRADE,
    )
    opening: OpeningSettings = OpeningSettings()

    @model_validator(mode="after")
    def _grades_in_order(self) -> Self:
        for product, least in self.min_grade.items():
            if least > self.max_grade.get(product, least):
                raise ValueError(f"min_grade.{product} is above max_grade.{product}, so it would take no block")
        return self
