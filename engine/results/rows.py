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
        ore_tonnes: The mass that is processed or stockpiled; or, under a cut-off, the mass that reaches it.
        waste_tonnes: The rest of their mass.
        metal: The main product that the ore contains, before recovery. None if there is no product.
        grade: The ore's mean grade of the main product. None if there is no product or no ore.
        grades: The same for every product, by name.
        strip_ratio: Waste over ore. None if there is no ore.
        feed_tonnes: The ore, after loss and dilution. All the other figures are as in the ground.
    """

    blocks: int
    tonnes: float
    ore_tonnes: float
    waste_tonnes: float
    metal: float | None
    grade: float | None
    grades: dict[str, float | None]
    strip_ratio: float | None
    feed_tonnes: float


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


class ProcessFeed(TypedDict):
    """What one process is fed in one period, after loss and dilution.

    Attributes:
        from_pit: The feed that is mined in the period.
        from_stockpiles: The feed that is reclaimed.
        lowest_grade: That of the poorest block from the pit, measured as the period's `cutoff` is.
        grades: By product, the head grade of both together. None if there is no feed.
    """

    from_pit: float
    from_stockpiles: float
    lowest_grade: float | None
    grades: dict[str, float | None]


class StockpileBalance(TypedDict):
    """One stockpile in one period, in tonnes of feed.

    Attributes:
        added: What it takes from the pit.
        reclaimed: What it gives to its process.
        closing: What it holds at the period's end.
        grades: By product, the grade of what it then holds. None if it is empty.
    """

    added: float
    reclaimed: float
    closing: float
    grades: dict[str, float | None]


class PeriodFeed(TypedDict):
    """What the processes are fed in one period. Its `feed_tonnes` are the sum of the first two.

    Attributes:
        feed_from_pit: What goes straight to a process.
        feed_from_stockpiles: What is reclaimed.
        cutoff: The grade in the ground that parts the ore which goes straight to a process from the ore which does
            not. It is the equivalent grade if there is one, and None if nothing goes straight to a process.
        head_grade: The feed's grade of the main product. None if there is no product or no feed.
        head_grades: The same for every product, by name.
        feeds: By process.
        stockpiles: By stockpile.
    """

    feed_from_pit: float
    feed_from_stockpiles: float
    cutoff: float | None
    head_grade: float | None
    head_grades: dict[str, float | None]
    feeds: dict[str, ProcessFeed]
    stockpiles: dict[str, StockpileBalance]


class PeriodRow(Quantities, PeriodFeed):
    """What one period of a schedule mines, and what it feeds. Its `feed_tonnes` count ore when it is processed.

    Attributes:
        period: Its number, from 1.
        processed: The feed that each process takes, by name, from the pit and from stockpiles.
        exposed: The exposed reserve at its end, in the unit that the minimum has.
        exposed_tonnes: The ore in that reserve.
        free_ore_tonnes: All the scheduled ore that stands uncovered at its end, whichever period mines it.
        working_areas: How many separate bodies it mines.
        cash_flow: The undiscounted value of what it mines and reclaims, less the fixed cost.
        discounted_cash_flow: Its share of the NPV.
        npv: The NPV of this period and all before it.
        limits: What it uses of each of `schedule.limits`, by name.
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
    limits: dict[str, float]


class BenchRow(Quantities):
    """What one period of a schedule mines from one bench of one pushback.

    Attributes:
        pushback: Its number, from 1; or 0 for blocks that the schedule mines outside every pushback.
        bench: Its number, from 1 at the top of the model.
        elevation: That of the bench's floor.
        period: Its number, from 1.
        value: The undiscounted value, at the schedule's destinations. Stockpiled ore counts as far as it is reclaimed.
        processed: The feed that goes straight to each process, by name.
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
