"""The whole project file: its top, `[sweep]`, and the checks that span tables."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from engine.errors import suggest
from engine.model.settings.design import DesignSettings
from engine.model.settings.economics import EconomicSettings, ProcessSettings, ProductSettings
from engine.model.settings.fields import DEGREES, Section, setting
from engine.model.settings.finance import FinanceSettings
from engine.model.settings.keys import keys_of
from engine.model.settings.model import ModelSettings, SlopeSettings
from engine.model.settings.pits import PitSettings, PushbackSettings, ShellSettings
from engine.model.settings.schedule import EQUIVALENT, ScheduleSettings
from engine.model.settings.stockpiles import StockpileSettings
from engine.model.settings.values import Amount, Values

FORMAT = 1

_Level = Annotated[bool | int | float | str, Values("a number, text, `true` or `false`", "text")]


class SweepSettings(Section):
    prices: list[Amount] = setting(
        "Price factors", "Factors on every price; for ready-made values, on the gains.", default=[]
    )
    costs: list[Amount] = setting(
        "Cost factors",
        "Factors on every mining, processing, rehandling and fixed cost; for ready-made values, on the losses.",
        default=[],
    )
    slopes: list[float] = setting(
        "Wall angles", "Wall angles, in place of the project's zones and azimuths.", default=[], unit=DEGREES
    )
    vary: dict[str, list[_Level]] = setting(
        "Other keys", "Levels of any [key](project-file.md), such as `processes.mill.recovery.au`.", default={}
    )
    realisations: str | dict[str, str] | None = setting(
        "Realisations", "A pattern such as `au_sim*`, for columns or else for model files beside the project."
    )

    @model_validator(mode="after")
    def _keys_are_dotted(self) -> Self:
        if bare := [key for key in self.vary if "." not in key]:
            raise ValueError(f"vary needs whole keys such as economics.mining_cost, and {bare[0]!r} is not one")
        return self


def _in_period_1(capacity: float | list[float] | None) -> float:
    if isinstance(capacity, list):
        return capacity[0] if capacity else math.inf
    return math.inf if capacity is None else capacity


class Settings(Section):
    format: Annotated[int, Values(f"`{FORMAT}`", "whole")] = setting(
        "Format", "The version of the file's format.", default=FORMAT
    )
    name: str | None = setting("Name", "The project's title. By default, it is the file's name.")
    currency: str = setting("Currency", "The symbol for money.", default="$")
    model: ModelSettings
    slopes: SlopeSettings = SlopeSettings()
    economics: EconomicSettings = EconomicSettings()
    products: dict[str, ProductSettings] = Field(default={})
    processes: dict[str, ProcessSettings] = Field(default={})
    stockpiles: dict[str, StockpileSettings] = Field(default={})
    pit: PitSettings = PitSettings()
    shells: ShellSettings = ShellSettings()
    pushbacks: PushbackSettings = PushbackSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    design: DesignSettings = DesignSettings()
    finance: FinanceSettings = FinanceSettings()
    sweep: SweepSettings = SweepSettings()

    @property
    def has_design(self) -> bool:
        """Whether there is a [design] table. An empty one asks for a design too."""
        return "design" in self.model_fields_set

    @property
    def value_columns(self) -> list[str]:
        given = self.economics.value, self.economics.waste_value, *(each.value for each in self.processes.values())
        return [name for name in given if name]

    @property
    def files(self) -> list[str]:
        """Those that it names, the model first."""
        files: list[str] = []
        for table, key in FILE_KEYS:
            given = getattr(getattr(self, table), key)
            if isinstance(given, list):
                files += given
            elif given is not None:
                files.append(given)
        return files

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        if "waste" in self.processes:
            raise ValueError("a process cannot be called 'waste', which names the dump")
        exposure = self.schedule.exposed_ore
        used = []
        if exposure.product is not None and exposure.product != EQUIVALENT:
            used.append(("schedule.exposed_ore.product", exposure.product))
        for name, process in self.processes.items():
            for key in ("recovery", "min_grade", "max_grade"):
                used += [(f"processes.{name}.{key}", product) for product in getattr(process, key)]
        for name, pile in self.stockpiles.items():
            by_product = {
                "min_grade": pile.min_grade,
                "max_grade": pile.max_grade,
                "opening.grades": pile.opening.grades,
            }
            used += [(f"stockpiles.{name}.{key}", product) for key, grades in by_product.items() for product in grades]
        for key, product in used:
            if product not in self.products:
                raise ValueError(f"{key} names an unknown product, {product!r}. {suggest(product, self.products)}")
        if exposure.cutoff and not self.products:
            raise ValueError("schedule.exposed_ore.cutoff is a grade, so it needs a [products.NAME] table")
        return self

    @model_validator(mode="after")
    def _piles_feed_processes(self) -> Self:
        taken = {name.lower() for name in ("waste", *self.processes)}
        for name, pile in self.stockpiles.items():
            if self.economics.value:
                raise ValueError(
                    f"stockpiles.{name} needs each block's mining cost apart from what it earns, and economics.value "
                    "gives only their sum. Give prices and costs, or economics.waste_value and a value for each process"
                )
            if name.lower() in taken:
                raise ValueError(f"stockpiles.{name} has the name of another destination. Rename the stockpile")
            if pile.process not in self.processes:
                cure = suggest(pile.process, self.processes) if self.processes else f"Add [processes.{pile.process}]."
                raise ValueError(f"stockpiles.{name}.process names an unknown process, {pile.process!r}. {cure}")
            taken.add(name.lower())
        return self

    @model_validator(mode="after")
    def _opening_stock_fits(self) -> Self:
        for name, pile in self.stockpiles.items():
            room, fed = _in_period_1(pile.capacity), _in_period_1(self.processes[pile.process].capacity)
            if pile.opening.tonnes > room + fed:
                raise ValueError(
                    f"stockpiles.{name}.opening.tonnes is {pile.opening.tonnes:,.0f}, but {pile.process} takes only "
                    f"{fed:,.0f} in period 1, and the pile may then hold {room:,.0f}. Raise stockpiles.{name}.capacity"
                )
        return self

    @model_validator(mode="after")
    def _classes_have_column(self) -> Self:
        if self.economics.ore_classes and not self.model.resource_class:
            raise ValueError("economics.ore_classes needs the column of classes: name it with model.resource_class")
        return self

    @model_validator(mode="after")
    def _capital_fits(self) -> Self:
        if self.schedule.periods and (misfit := self.finance.misfit(self.schedule.periods)):
            raise ValueError(misfit)
        return self


KEYS = {key.dotted: key for key in keys_of(Settings)}
"""Every key, by its dotted name, such as `pit.method` or `products.NAME.price`."""

FILE_KEYS = [(key.table, key.name) for key in KEYS.values() if key.values.kind == "file"]
"""The table and name of each key that names files."""
