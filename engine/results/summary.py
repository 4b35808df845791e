"""The layout of `summary.json`, which `Plan.summary` returns as plain dicts, lists and numbers."""

from typing import Generic, NotRequired, TypedDict, TypeVar

from engine.results.after_design import AfterDesignRow
from engine.results.design_rows import DesignRow
from engine.results.ore_balance import FeedBalance, OreBalance
from engine.results.reconciliation import ReconciliationRow
from engine.results.rows import Level, MaterialRow, PeriodRow, PitRow, PushbackRow, ScenarioRow, ShellRow, TornadoBar
from engine.results.study_rows import CashFlowRow, Finance, InventoryRow, WaterfallStep
from engine.scheduling.checker.minability import MinabilitySummary

_Figure = TypeVar("_Figure")


class UnitSummary(TypedDict):
    """`grade` and `metal` are None without a product, and `exposed` without a schedule."""

    length: str
    mass: str
    currency: str
    grade: str | None
    metal: str | None
    exposed: str | None


class GridSummary(TypedDict):
    """The fields of a `Grid`."""

    shape: list[int]
    block_size: list[float]
    origin: list[float]
    rotation: float


class WallSummary(TypedDict):
    """The slope in one `zone`: the `benches` that its pattern spans, and the range of angles that it achieves."""

    zone: str
    benches: int
    flattest: float
    steepest: float


class CutoffSummary(TypedDict):
    """The grade shells of one cut-off."""

    cutoff: float | None
    shells: list[ShellRow]


class ScheduleSummary(TypedDict):
    """A checked schedule.

    Attributes:
        method: How it was found.
        npv: Its NPV, as the checker works it out.
        bound: A value that the NPV cannot exceed. With none, the figures on it are None too.
        bound_covers: What the bound holds for, as it finishes "No ... can be worth more".
        bound_converged: Whether more time could not lower it. This and the next two are None if they were not saved.
        bound_confined_by: The keys that limit the ground which it covers.
        bound_relaxes: The rules that it leaves out.
        bound_notes: The same three, in sentences.
        gap: `Plan.gap`.
        npv_given_up: The bound less the NPV.
        tonnes: The mass that it mines.
        left_in_pit: The part of the pit that it does not mine.
        tonnes_outside_pit: The mass that it mines outside the pit.
        ore_balance: What becomes of the pit's ore, and what else it processes.
        feed_balance: How its ore becomes feed.
        life: The last period that mines or reclaims.
        minability: How near it comes to a plan that can be mined.
        periods: A row for each period.
    """

    method: str
    npv: float
    bound: float | None
    bound_covers: str | None
    bound_converged: bool | None
    bound_confined_by: list[str] | None
    bound_relaxes: list[str] | None
    bound_notes: list[str]
    gap: float | None
    npv_given_up: float | None
    tonnes: float
    left_in_pit: MaterialRow | None
    tonnes_outside_pit: float
    ore_balance: OreBalance | None
    feed_balance: FeedBalance | None
    life: int | None
    minability: MinabilitySummary
    periods: list[PeriodRow]


class Percentiles(TypedDict, Generic[_Figure]):
    """The figures that a tenth, a half and nine tenths of the scenarios fall below."""

    p10: _Figure
    p50: _Figure
    p90: _Figure


class ScheduleSpread(TypedDict):
    """How a schedule's NPV, and the cash flow of each of its periods, vary between scenarios."""

    npv: Percentiles[float]
    cash_flows: Percentiles[list[float]]


class SweepSummary(TypedDict):
    """A sweep.

    Attributes:
        scenarios: `Sweep.rows`.
        failed: How many of them could not be run.
        base: `Sweep.base`.
        base_value: The pit's value at the base levels, averaged over realisations. None if those scenarios failed.
        value: How the pit's value varies between scenarios.
        tornado: `Sweep.tornado()`.
        schedule: Only if the sweep was given a schedule to value.
    """

    scenarios: list[ScenarioRow]
    failed: int
    base: dict[str, Level]
    base_value: float | None
    value: Percentiles[float]
    tornado: list[TornadoBar]
    schedule: NotRequired[ScheduleSpread]


class ModelSummary(TypedDict):
    """What was read.

    Attributes:
        format: The version of the result folder's layout.
        name: The project's name.
        blocks: How many the model has.
        tonnes: Their mass.
        warnings: `Plan.warnings`.
        assumptions: What was inferred and not stated.
        units: Those of every figure in the summary.
        grid: The lattice that the blocks sit on.
        slopes: The wall of each zone.
        reconciliation: Only if the model was reblocked, cut by terrain or filled with waste.
    """

    format: int
    name: str
    blocks: int
    tonnes: float
    warnings: list[str]
    assumptions: list[str]
    units: UnitSummary
    grid: GridSummary
    slopes: list[WallSummary]
    reconciliation: NotRequired[list[ReconciliationRow]]


class StageSummary(TypedDict, total=False):
    """What was worked out. Each key is there only once its stage has run.

    Attributes:
        pit: The ultimate pit.
        shells: A row for each shell, innermost first.
        cutoff: For grade shells, the cut-off that was chosen.
        other_cutoffs: With it, the shells of the cut-offs that were not.
        pushbacks: A row for each pushback.
        width_cost: `Pushbacks.width_cost`, if they were widened.
        schedule: The schedule.
        finance: Only if the project has [finance].
        cash_flow: A row for time 0 and for each period. This and the next two are there only if `Plan.is_study`.
        waterfall: The steps from revenue to NPV.
        inventory: What is mined by class, by pushback and by destination.
        design: A row for each designed pit, the final one last.
        after_design: Only if the designed pushbacks were scheduled again.
        sweep: The sweep.
    """

    pit: PitRow
    shells: list[ShellRow]
    cutoff: float
    other_cutoffs: list[CutoffSummary]
    pushbacks: list[PushbackRow]
    width_cost: dict[str, float]
    schedule: ScheduleSummary
    finance: Finance
    cash_flow: list[CashFlowRow]
    waterfall: list[WaterfallStep]
    inventory: list[InventoryRow]
    design: list[DesignRow]
    after_design: AfterDesignRow
    sweep: SweepSummary


class Summary(ModelSummary, StageSummary):
    """The whole document. `seconds` has the time that reading took, and then that of each stage."""

    seconds: dict[str, float]
