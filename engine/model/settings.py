"""The project file's tables as typed, validated models."""

import math
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationError, model_validator
from pydantic_core import ErrorDetails

from engine.errors import InputError, suggest
from engine.model.units import GradeUnit, LengthUnit, MassUnit, PriceUnit
from engine.scheduling.methods import METHODS

FORMAT = 1
FILE_KEYS = {"model": ("file", "topography", "lease", "exclusions"), "slopes": ("precedence",)}
"""By table, the keys that name files."""


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and not math.isnan(value)


def _per_period(value: Any) -> float | list[float]:
    entries = value if isinstance(value, list) else [value]
    if not entries or not all(_is_number(entry) and entry >= 0 for entry in entries):
        raise ValueError("it must be a number of 0 or more, or a list with one such number per period")
    return [float(entry) for entry in value] if isinstance(value, list) else float(value)


def _cutoffs(value: Any) -> float | list[float]:
    try:
        return _per_period(value)
    except ValueError:
        raise ValueError("it must be a grade of 0 or more, or a list of them") from None


def _density(value: Any) -> float | str:
    if isinstance(value, str) or (_is_number(value) and 0 < value < math.inf):
        return value if isinstance(value, str) else float(value)
    raise ValueError("it must be a column's name or a number above 0")


def _angles(value: Any) -> float | list[list[float]]:
    pairs = value if isinstance(value, list) else [[0, value]]
    sound = pairs and all(isinstance(pair, list) and len(pair) == 2 and all(map(_is_number, pair)) for pair in pairs)
    if not sound or not all(0 <= azimuth <= 360 and 0 < angle <= 90 for azimuth, angle in pairs):
        raise ValueError("it must be an angle above 0 and up to 90, or a list of [azimuth, angle] pairs")
    if len({azimuth % 360 for azimuth, _ in pairs}) < len(pairs):
        raise ValueError("it gives one azimuth twice")
    return [[float(azimuth), float(angle)] for azimuth, angle in pairs] if isinstance(value, list) else float(value)


def _known_method(value: Any) -> str:
    if isinstance(value, str) and value in METHODS:
        return value
    *others, last = map(repr, METHODS)
    raise ValueError(f"it must be {', '.join(others)} or {last}")


EQUIVALENT = "equivalent"
"""The name by which exposed ore is measured in the equivalent grade of all products."""

Angles = Annotated[float | list[list[float]], PlainValidator(_angles)]
Positive = Annotated[float, Field(gt=0)]
Amount = Annotated[float, Field(ge=0)]
Count = Annotated[int, Field(ge=1)]
PerPeriod = Annotated[float | list[float], PlainValidator(_per_period)]
_THREE = Field(min_length=3, max_length=3)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    def _at_most_one(self, *keys: str) -> None:
        if len(given := [key for key in keys if getattr(self, key) is not None]) > 1:
            raise ValueError(f"give only one of {' and '.join(given)}")


class ModelSettings(Section):
    file: str
    sheet: str | None = None
    element: str | None = None
    layout: Literal["rows", "section"] | None = None
    columns: list[str] | None = None
    x: str | None = None
    y: str | None = None
    z: str | None = None
    sizes: Annotated[list[str], _THREE] | None = None
    z_down: bool = False
    corners: bool = False
    strays: Literal["refuse", "drop"] = "refuse"
    block_size: Annotated[list[Positive], _THREE] | None = None
    shape: Annotated[list[Count], _THREE] | None = None
    origin: Annotated[list[float], _THREE] | None = None
    rotation: float = 0.0
    reblock: Annotated[list[Positive], _THREE] | None = None
    tonnes: str | None = None
    density: Annotated[float | str, PlainValidator(_density)] | None = None
    ore_tonnes: str | None = None
    fill: str | None = None
    missing: float | list[float] | None = None
    air: dict[str, str | float | list[str | float]] = {}
    absent: Literal["air", "waste"] = "air"
    padding: Annotated[int, Field(ge=0)] = 0
    waste_density: Amount | None = None
    waste_value: float | None = None
    topography: str | None = None
    lease: str | None = None
    exclusions: list[str] = []
    length_unit: LengthUnit = "m"
    mass_unit: MassUnit = "t"
    crs: str | None = None

    @model_validator(mode="after")
    def _one_mass(self) -> Self:
        self._at_most_one("tonnes", "density")
        return self


class SlopeSettings(Section):
    angle: Angles | None = None
    zone: str | None = None
    zones: dict[str, Angles] = {}
    column: str | None = None
    benches: Annotated[int, Field(ge=1, le=100)] | None = None
    pattern: Literal["1:5", "1:9"] | None = None
    precedence: str | None = None

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        self._at_most_one("angle", "pattern", "precedence", "column")
        self._at_most_one("zone", "pattern", "precedence", "column")
        if bool(self.zone) != bool(self.zones):
            raise ValueError("zone names a column and [slopes.zones] gives its angles, so each needs the other")
        return self


class EconomicSettings(Section):
    mining_cost: Amount | None = None
    ore_mining_cost: Amount | None = None
    mining_cost_per_depth: Amount | None = None
    value: str | None = None
    waste_value: str | None = None

    @model_validator(mode="after")
    def _costs_or_columns(self) -> Self:
        for cost in ("mining_cost", "ore_mining_cost", "mining_cost_per_depth", "waste_value"):
            self._at_most_one("value", cost)
        return self


class ProductSettings(Section):
    column: str
    unit: GradeUnit
    price: Amount | None = None
    selling_cost: Amount = 0.0
    per: PriceUnit | None = None

    @model_validator(mode="after")
    def _price_has_unit(self) -> Self:
        if self.price is not None and self.per is None:
            raise ValueError(f"a price needs 'per', one of {', '.join(get_args(PriceUnit))}")
        return self


class ProcessSettings(Section):
    cost: Amount | None = None
    recovery: dict[str, Annotated[float, Field(ge=0, le=1)]] = {}
    value: str | None = None
    capacity: PerPeriod | None = None
    minimum: PerPeriod | None = None
    min_grade: dict[str, PerPeriod] = {}
    max_grade: dict[str, PerPeriod] = {}

    @model_validator(mode="after")
    def _costs_or_column(self) -> Self:
        self._at_most_one("value", "cost")
        return self


class PitSettings(Section):
    method: Literal["exact", "floating-cone", "korobov", "korobov-corrected", "sections"] = "exact"
    max_tonnes: Positive | None = None

    @model_validator(mode="after")
    def _limit_is_exact(self) -> Self:
        if self.max_tonnes and self.method != "exact":
            raise ValueError(f"method {self.method} cannot take max_tonnes")
        return self


class ShellSettings(Section):
    method: Literal["price", "grade", "strip-ratio", "equal-grade"] = "price"
    cutoff: Annotated[float | list[float], PlainValidator(_cutoffs)] | None = None
    min_tonnes: Positive | None = None
    count: Count | Literal["all"] = 20
    factors: Annotated[list[Annotated[float, Field(gt=0, le=1)]], Field(min_length=1, max_length=65_000)] | None = None

    @model_validator(mode="after")
    def _keys_suit_method(self) -> Self:
        if self.factors and self.method != "price":
            raise ValueError("factors are for method price")
        if self.cutoff is not None and self.method != "grade":
            raise ValueError("cutoff is for method grade")
        return self


class PushbackSettings(Section):
    count: Count = 4
    choose: Literal["tonnage", "npv"] = "tonnage"
    min_width: Amount = 0.0
    min_bottom: Amount = 0.0
    final_shell: Count | None = None
    boundaries: list[Count] | None = None


class ExposureSettings(Section):
    minimum: PerPeriod = 0.0
    product: str | None = None
    cutoff: Amount = 0.0


class RollingSettings(Section):
    open_benches: Count = 3
    max_move: Positive | None = None
    uncovered_ore: Amount | None = None
    strip: list[Annotated[list[Annotated[int, Field(ge=0)]], Field(min_length=2, max_length=2)]] = []


class ScheduleSettings(Section):
    method: Annotated[str, PlainValidator(_known_method)] = "optimise"
    time_limit: Positive | None = None
    effort: Annotated[float, Field(gt=0, le=10_000)] | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    bench_lead: Annotated[int, Field(ge=0)] | None = None
    max_benches: Count | None = None
    greedy: Literal["periods", "earliest-start"] = "periods"
    one_entry: bool = True
    solver: str = "HiGHS"
    periods: Annotated[int, Field(ge=1, le=1000)] | None = None
    discount_rate: Annotated[float, Field(ge=0, le=1)] | None = None
    discounting: Literal["end", "start"] | None = None
    mining_capacity: PerPeriod | None = None
    mining_minimum: PerPeriod | None = None
    rolling: RollingSettings = RollingSettings()
    exposed_ore: ExposureSettings = ExposureSettings()


class SweepSettings(Section):
    prices: list[Amount] = []
    costs: list[Amount] = []
    slopes: list[float] = []
    vary: dict[str, list[bool | int | float | str]] = {}
    realisations: str | dict[str, str] | None = None

    @model_validator(mode="after")
    def _keys_are_dotted(self) -> Self:
        if bare := [key for key in self.vary if "." not in key]:
            raise ValueError(f"vary needs whole keys such as economics.mining_cost, and {bare[0]!r} is not one")
        return self


class Settings(Section):
    format: int = FORMAT
    name: str | None = None
    currency: str = "$"
    model: ModelSettings
    slopes: SlopeSettings = SlopeSettings()
    economics: EconomicSettings = EconomicSettings()
    products: dict[str, ProductSettings] = {}
    processes: dict[str, ProcessSettings] = {}
    pit: PitSettings = PitSettings()
    shells: ShellSettings = ShellSettings()
    pushbacks: PushbackSettings = PushbackSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    sweep: SweepSettings = SweepSettings()

    @property
    def value_columns(self) -> list[str]:
        given = self.economics.value, self.economics.waste_value, *(each.value for each in self.processes.values())
        return [name for name in given if name]

    @property
    def files(self) -> list[str]:
        """Those that it names, the model first."""
        given = [getattr(getattr(self, table), key) for table, keys in FILE_KEYS.items() for key in keys]
        return [name for each in given if each is not None for name in ([each] if isinstance(each, str) else each)]

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        if "waste" in self.processes:
            raise ValueError("a process cannot be called 'waste', which names the dump")
        exposure = self.schedule.exposed_ore
        used = (
            [("schedule.exposed_ore.product", str(exposure.product))]
            if exposure.product not in (None, EQUIVALENT)
            else []
        )
        for name, process in self.processes.items():
            for key in ("recovery", "min_grade", "max_grade"):
                used += [(f"processes.{name}.{key}", product) for product in getattr(process, key)]
        for key, product in used:
            if product not in self.products:
                raise ValueError(f"{key} names an unknown product, {product!r}. {suggest(product, self.products)}")
        if exposure.cutoff and not self.products:
            raise ValueError("schedule.exposed_ore.cutoff is a grade, so it needs a [products.NAME] table")
        return self


def validate(document: dict[str, Any]) -> Settings:
    """Turn a parsed project file into settings, or raise an InputError that names the key at fault."""
    version = document.get("format", FORMAT)
    if isinstance(version, int) and version != FORMAT:
        cure = " Upgrade Highwall to open it." if version > FORMAT else ""
        raise InputError(f"The project has format {version}, and this Highwall reads format {FORMAT}.{cure}")
    try:
        return Settings.model_validate(document)
    except ValidationError as error:
        # A misspelt key also leaves a required one missing; the misspelling is the better clue.
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise InputError(_explain(problems[0])) from None


def _explain(problem: ErrorDetails) -> str:
    path = [part for part in problem["loc"] if isinstance(part, str) and not _is_type_name(part)]
    key = ".".join(path)
    if problem["type"] == "extra_forbidden":
        return f"Unknown key {key!r}. {suggest(path[-1], _keys_of(path[:-1]))}"
    if problem["type"] == "missing":
        return f"The key {key!r} is required."
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it must").rstrip(".?")
    end = "?" if problem["msg"].endswith("?") else "."
    if problem["type"] == "value_error" and isinstance(problem["input"], dict):
        return f"In [{key}], {reason}{end}" if key else f"In the project, {reason}{end}"
    if problem["type"] in ("model_type", "dict_type"):
        reason = "it must be a table"
    return f"{key} is {str(problem['input'])[:60]}: {reason[0].lower()}{reason[1:]}{end}"


def _is_type_name(part: str) -> bool:
    """Pydantic adds the member of a union that it tried to an error's path."""
    return part in ("float", "str", "int", "bool", "constrained-int") or part.startswith(("list[", "dict[", "literal["))


def _keys_of(path: list[str]) -> list[str]:
    table: Any = Settings
    for part in path:
        table = get_args(table)[1] if get_args(table) else table.model_fields[part].annotation
    return list(table.model_fields)
