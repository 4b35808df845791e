"""`[stockpiles.NAME]`: ore that is set aside, to be processed later."""

from typing import Self

from pydantic import model_validator

from engine.model.settings.fields import GRADE, MASS, MONEY, REQUIRED, Section, setting
from engine.model.settings.values import Amount, PerPeriod
from engine.model.settings.varying import OneLabel, VaryingAmount


class OpeningSettings(Section):
    tonnes: Amount = setting("Opening stock", "The feed that lies in the pile at the start.", default=0.0, unit=MASS)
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
    process: str = setting("Feeds", "The process that the pile feeds.", default=REQUIRED, example="mill")
    rehandling_cost: VaryingAmount = setting(
        "Rehandling cost", "The cost of reclaiming a tonne.", default=0.0, unit=f"{MONEY}/{MASS}", example=0
    )
    capacity: PerPeriod | None = setting("Capacity", "The most that the pile holds at the end of a period.", unit=MASS)
    min_grade: dict[str, Amount] = setting(
        "Least grade", "The least grade of a block that it takes, as in the ground.", default={}, unit=GRADE
    )
    max_grade: dict[str, Amount] = setting(
        "Greatest grade", "The greatest grade of a block that it takes, as in the ground.", default={}, unit=GRADE
    )
    opening: OpeningSettings = OpeningSettings()

    @model_validator(mode="after")
    def _grades_in_order(self) -> Self:
        for product, least in self.min_grade.items():
            if least > self.max_grade.get(product, least):
                raise ValueError(f"min_grade.{product} is above max_grade.{product}, so it would take no block")
        return self
