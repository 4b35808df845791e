"""The rows of a plan's tables. Each is a plain dict, with the keys that it has in `summary.json`.

Masses are in the project's mass unit, money is in its currency, and each grade is in its product's unit.
"""

from collections.abc import Mapping
from typing import NotRequired, TypedDict, cast, final


class Quantities(TypedDict):
    """What a set of blocks holds.

    Attributes:
        blocks: How many there are.
        tonnes: Their mass.
        ore_tonnes: The mass that is processed; or, under a cut-off, the mass that reaches it.
        waste_tonnes: The rest of their mass.
        metal: The main product that the ore contains, before recovery. None if there is no product.
        grade: The ore's mean grade of the main product. None if there is no product or no ore.
        grades: The same for every product, by name.
        strip_ratio: Waste over ore. None if there is no ore.
    """

    blocks: int
    tonnes: float
    ore_tonnes: float
    waste_tonnes: float
    metal: float | None
    grade: float | None
    grades: dict[str, float | None]
    strip_ratio: float | None


class MaterialRow(Quantities):
    """What a set of blocks holds, and its undiscounted `value`, which is None if the project has no economics."""

    value: float | None


class PitRow(Quantities):
    """The ultimate pit.

    Attributes:
        value: Its undiscounted value.
        method: How it was found.
        bound: `Plan.pit_bound`, if there is one.
        loss: With a bound, how far the value lies below it.
        bound_covers: What it holds for, as it finishes "No ... can be worth more".
        bound_converged: `Plan.pit_bound_converged`.
    """

    value: float
    method: str
    bound: NotRequired[float]
    loss: NotRequired[float]
    bound_covers: NotRequired[str]
    bound_converged: NotRequired[bool | None]


class ShellRow(MaterialRow):
    """A shell, with all the shells inside it. The NPVs take it as the final pit, and need values and periods.

    Attributes:
        shell: Its number, from 1 for the innermost.
        parameter: The price factor, strip ratio or grade level at which it is the best pit.
        best_case_npv: When it is mined shell by shell.
        worst_case_npv: When it is mined bench by bench.
        specified_case_npv: When it is mined pushback by pushback, as far as the plan's pushbacks lie inside it.
    """

    shell: int
    parameter: float
    best_case_npv: NotRequired[float]
    worst_case_npv: NotRequired[float]
    specified_case_npv: NotRequired[float]


class PushbackRow(MaterialRow):
    """A pushback on its own. If it was optimised with a schedule, its ore and value are those of that schedule.

    Attributes:
        pushback: Its number, from 1.
        last_shell: The shell at which it ends. None if it was not cut from shells.
    """

    pushback: int
    last_shell: int | None


class PeriodRow(Quantities):
    """What one period of a schedule mines.

    Attributes:
        period: Its number, from 1.
        processed: The ore that each process takes, by name.
        exposed: The exposed reserve at its end, in the unit that the minimum has.
        exposed_tonnes: The ore in that reserve.
        free_ore_tonnes: All the scheduled ore that stands uncovered at its end, whichever period mines it.
        working_areas: How many separate bodies it mines.
        cash_flow: Its undiscounted value.
        discounted_cash_flow: Its share of the NPV.
        npv: The NPV of this period and all before it.
    """

    period: int
    processed: dict[str, float]
    exposed: float
    exposed_tonnes: float
    free_ore_tonnes: float
    working_areas: int
    cash_flow: float
    discounted_cash_flow: float
    npv: float


class BenchRow(Quantities):
    """What one period of a schedule mines from one bench of one pushback.

    Attributes:
        pushback: Its number, from 1; or 0 for blocks that the schedule mines outside every pushback.
        bench: Its number, from 1 at the top of the model.
        elevation: That of the bench's floor.
        period: Its number, from 1.
        value: The undiscounted value, at the schedule's destinations.
        processed: The ore that each process takes, by name.
    """

    pushback: int
    bench: int
    elevation: float
    period: int
    value: float
    processed: dict[str, float]


class FamilyRow(TypedDict):
    """A family of shells, mined out to its final pit.

    Attributes:
        method: The family's name.
        shells: How many shells it has.
        npv: When it is mined shell by shell, and each shell bench by bench.
        rounded_npv: The same with each block's value rounded to a whole number, as in Ramazan and Dagdelen's table 1.
        pushbacks_npv: When it is mined pushback by pushback.
    """

    method: str
    shells: int
    npv: float
    rounded_npv: float
    pushbacks_npv: float


Level = bool | int | float | str
"""One of the values that a sweep gives to an axis: a factor, an angle, a setting or a realisation's name."""


class ScenarioFigures(TypedDict):
    """What a scenario of a sweep gives. The first seven describe its ultimate pit, as in a `PitRow`.

    Attributes:
        npv: If the sweep was given a schedule, that schedule's NPV in this scenario.
        cash_flows: With it, the cash flow of each period.
    """

    value: float
    blocks: int
    tonnes: float
    ore_tonnes: float
    grade: float | None
    metal: float | None
    strip_ratio: float | None
    npv: NotRequired[float]
    cash_flows: NotRequired[list[float]]


@final
class FinishedScenario(ScenarioFigures):
    """A scenario that ran. `scenario` is its number, from 1."""

    scenario: int


@final
class FailedScenario(TypedDict):
    """A scenario that could not be run, and the `error` that says why."""

    scenario: int
    error: str


ScenarioRow = FinishedScenario | FailedScenario
"""It also has a key for each axis of the sweep. The user names those, so `level_of` reads them."""


def level_of(row: ScenarioRow, axis: str) -> Level:
    """The level that a scenario gives to an axis."""
    return cast(Mapping[str, Level], row)[axis]


class TornadoBar(TypedDict):
    """The range of the pit's value when one axis of a sweep is varied on its own.

    Attributes:
        axis: The one that is varied.
        low: The least value.
        low_at: The level that gives it.
        high: The greatest value.
        high_at: The level that gives it.
    """

    axis: str
    low: float
    low_at: Level
    high: float
    high_at: Level
