"""What has been worked out for a project so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.arrays import Mask
from engine.design.designs import Designs
from engine.pits.limited import escape_warnings
from engine.pits.pushbacks import Pushbacks
from engine.pits.shells import Shells
from engine.project import Project
from engine.results import bound_words, cash_flow, tables
from engine.results.after_design import AfterDesign
from engine.results.design_result import DesignResult
from engine.results.designs_reconciled import results_of
from engine.results.finance import Accounts, accounts_of
from engine.results.idle_warnings import idle_warnings
from engine.results.inventory import inventory_rows
from engine.results.ore_balance import FeedBalance, OreBalance, feed_balance, ore_balance
from engine.results.reconciliation import reconciliation_rows
from engine.results.rows import BenchRow, MaterialRow, PeriodRow, PitRow, PushbackRow, ShellRow
from engine.results.study_rows import CashFlowRow, Finance, InventoryRow, WaterfallStep
from engine.results.summary import ModelSummary, ScheduleSummary, StageSummary, Summary, UnitSummary
from engine.results.sweep import Sweep
from engine.results.versions import has_study_economics, result_format
from engine.scheduling.checker import Check, check
from engine.scheduling.checker.minability import Minability, measure
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.rule_warnings import with_warnings


@dataclass(frozen=True, eq=False)
class Plan:
    """The results of the stages that have run; each is None until its stage has.

    Every array has one entry per block. Blocks are the input's rows, in order, unless `project.model.rows` is set.

    Attributes:
        pit: Whether each block is in the ultimate pit.
        shells: The nested shells, with a `label` per block.
        pushbacks: The pushbacks, with a `label` per block.
        schedule: A `period` and a `destination` per block.
        pit_bound: For a classic method, the exact pit's value. Under a tonnage limit, a value that no pit exceeds.
        seconds: How long each stage took.
        sweep: The scenarios' `rows`, and each block's `probability` of being mined.
        pit_bound_converged: Whether more time could not lower `pit_bound`. None if that was not recorded.
        design: The designed `pits`, the final one last. `design_results` checks and reconciles them.
        design_schedule: The schedule of the designed pushbacks. `after_design` has its figures.
    """

    project: Project
    pit: Mask | None = None
    shells: Shells | None = None
    pushbacks: Pushbacks | None = None
    schedule: Schedule | None = None
    seconds: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    pit_bound: float | None = None
    sweep: Sweep | None = None
    pit_bound_converged: bool | None = None
    design: Designs | None = None
    design_schedule: Schedule | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        on_rules = self.checked.warnings if self.checked else ()
        on_shells = () if self.shells is None else escape_warnings(self.project.settings.pit, self.pit, self.shells)
        on_pushbacks = () if self.pushbacks is None else self.pushbacks.notes
        earlier = (*self.project.warnings, *self.notes, *on_shells, *on_pushbacks, *on_rules, *self._schedule_warnings)
        after_design = () if self.after_design is None else self.after_design.warnings
        news = (f"After design: {warning}" for warning in after_design if warning not in earlier)
        return (*earlier, *self.design_warnings, *news)

    @cached_property
    def design_warnings(self) -> tuple[str, ...]:
        """Those of `warnings` that are on the designs. One that is not sound is named so, with its first fault."""
        if self.design is None:
            return ()
        found = [*self.project.design_asked.warnings, *self.design.warnings]
        for result in self.design_results:
            name, faults = self.design_name(result), result.check.faults
            if faults:
                more = f" It has {len(faults)} faults in all." if len(faults) > 1 else ""
                found.append(f"The design of {name} is not sound. {faults[0]}{more}")
            found += [f"Design of {name}: {warning}" for warning in result.warnings if warning not in faults]
        return tuple(found)

    def design_name(self, result: DesignResult) -> str:
        """As a sentence names it: "the final pit", or "pushback 2"."""
        return "the final pit" if result is self.design_results[-1] else f"pushback {result.design.pushback}"

    @cached_property
    def design_results(self) -> list[DesignResult]:
        """Each design with its check and its reconciliation against its shell, the final pit last."""
        if self.design is None or self.pushbacks is None:
            return []
        return results_of(self.design, self.project, self.pushbacks)

    @cached_property
    def _schedule_warnings(self) -> list[str]:
        if self.schedule is None or self._accounts is None:
            return []
        found = [*self.schedule.notes]
        if self.pit is not None:
            found += idle_warnings(self.problem, self.schedule, self.pit, self.project.valuation.best, self.pushbacks)
        found += self._accounts.warnings(self.project.settings.currency)
        if self.schedule.fault:
            found.append(self.schedule.fault)
        return found

    @cached_property
    def problem(self) -> Problem:
        """The scheduling problem of the project and its pushbacks."""
        return self.project.problem if self.pushbacks is None else self.project.problem_with(self.pushbacks.label)

    @cached_property
    def checked(self) -> Check | None:
        if self.schedule is None:
            return None
        checked = check(self.problem, self.schedule, self.project.model.describe)
        return with_warnings(checked, self.problem, self.schedule, self.project.settings)

    @cached_property
    def minability(self) -> Minability | None:
        """How much of the schedule is too narrow to mine, and how fast it sinks, in the plan's pushbacks."""
        if self.schedule is None:
            return None
        period = self.schedule.period
        pushback = self.schedule.pushback
        if pushback is None:
            pushback = np.zeros_like(period) if self.pushbacks is None else self.pushbacks.label
        return measure(self.project.model, period, pushback, self.project.settings.pushbacks.min_width)

    @cached_property
    def pit_row(self) -> PitRow | None:
        if self.pit is None:
            return None
        return tables.pit_row(self.project, self.pit, self.pit_bound, self.pit_bound_converged)

    @cached_property
    def left_row(self) -> MaterialRow | None:
        """The part of the pit that the schedule leaves in the ground."""
        if self.pit is None or self.schedule is None:
            return None
        return tables.material_row(self.project, self.pit & (self.schedule.period == 0))

    @cached_property
    def ore_balance(self) -> OreBalance | None:
        """What becomes of the pit's ore, and what else the schedule processes."""
        if self.pit is None or self.schedule is None:
            return None
        return ore_balance(self.project, self.pit, self.schedule)

    @cached_property
    def feed_balance(self) -> FeedBalance | None:
        """How the schedule's ore becomes feed: through loss, dilution and the stockpiles."""
        if self.schedule is None or self.checked is None:
            return None
        return feed_balance(self.project, self.schedule, self.checked)

    @cached_property
    def tonnes_outside_pit(self) -> float:
        """The mass that the schedule mines outside the pit."""
        if self.pit is None or self.schedule is None:
            return 0.0
        return float(self.project.model.tonnes[~self.pit & (self.schedule.period > 0)].sum())

    @cached_property
    def shell_rows(self) -> list[ShellRow]:
        return tables.shell_rows(self.project, self.shells, self.pushbacks) if self.shells else []

    @cached_property
    def pushback_rows(self) -> list[PushbackRow]:
        if not self.pushbacks:
            return []
        cutoff = self.shells.cutoff if self.shells else None
        return tables.pushback_rows(self.project, self.pushbacks, cutoff, self.schedule, self.checked)

    @cached_property
    def bench_rows(self) -> list[BenchRow]:
        """What each period mines from each bench of each pushback."""
        return tables.bench_rows(self.project, self.schedule, self.pushbacks, self.checked) if self.schedule else []

    @cached_property
    def period_rows(self) -> list[PeriodRow]:
        if self.schedule is None or self.checked is None:
            return []
        return tables.period_rows(self.project, self.schedule, self.checked)

    @cached_property
    def inventory_rows(self) -> list[InventoryRow]:
        """Tonnes, grade and metal by class, pushback and destination: of the schedule, or else of the pit."""
        pushback = None if self.pushbacks is None else self.pushbacks.label
        if self.schedule is not None:
            mined = np.flatnonzero(self.schedule.period)
            return inventory_rows(self.project, mined, self.schedule.destination, pushback)
        if self.pit is None:
            return []
        return inventory_rows(self.project, np.flatnonzero(self.pit), self.project.valuation.best, pushback)

    @property
    def life(self) -> int | None:
        """The last period that mines or reclaims; 0 if none does."""
        return None if self.checked is None else self.checked.life

    @cached_property
    def _accounts(self) -> Accounts | None:
        return None if self.checked is None else accounts_of(self.project, self.checked)

    @cached_property
    def finance(self) -> Finance | None:
        """NPV before and after tax, rate of return and payback. It needs a schedule, and [finance] in the project."""
        return self._accounts.finance() if self._accounts and self.project.settings.finance.is_given else None

    @cached_property
    def cash_flow_rows(self) -> list[CashFlowRow]:
        """From revenue down to the cash flow after tax, for time 0 and then each period. It needs no [finance]."""
        if self.schedule is None or self.checked is None or self._accounts is None:
            return []
        return cash_flow.cash_flow_rows(self.project, self.schedule, self.checked, self._accounts)

    @cached_property
    def waterfall(self) -> list[WaterfallStep]:
        """The steps from revenue to NPV."""
        return cash_flow.waterfall(self.cash_flow_rows) if self.cash_flow_rows else []

    @cached_property
    def after_design(self) -> AfterDesign | None:
        """The figures of `design_schedule`, of which `npv` is the NPV after design."""
        if self.design_schedule is None or self.pushbacks is None:
            return None
        npv_before = self.checked.npv if self.checked else None
        mined_before = self.schedule.period > 0 if self.schedule else None
        return AfterDesign(
            self.project, self.design_results, self.design_schedule, npv_before, self.pushbacks.label, mined_before
        )

    @property
    def is_study(self) -> bool:
        """Whether the project uses a study's economics. Its summary and its folder then hold a study's tables."""
        return has_study_economics(self.project.settings)

    @property
    def format(self) -> int:
        """The version of the result folder's layout that holds it."""
        return result_format(self.project.settings, self.schedule, is_designed=self.design is not None)

    @property
    def gap(self) -> float | None:
        """How far below the bound the schedule's NPV may lie, as a fraction of the bound."""
        if self.schedule is None or self.checked is None or (bound := self.schedule.bound) is None:
            return None
        return (bound - self.checked.npv) / max(abs(bound), abs(self.checked.npv), 1e-9)

    @property
    def bound_covers(self) -> str | None:
        """What the schedule's bound holds for, as the words that complete "No ... can be worth more"."""
        if self.schedule is None or self.schedule.bound is None:
            return None
        if self.schedule.bound_covers:
            return self.schedule.bound_covers
        # A schedule of format 1's first release does not say. Its bound held within any final pit that was chosen.
        was_widened = self.pushbacks is not None and self.pushbacks.width_cost
        has_final_pit = was_widened or self.project.settings.pushbacks.final_shell or self.pit_bound is not None
        return "schedule inside the final pit" if has_final_pit else "schedule"

    def summary(self) -> Summary:
        """The figures of `summary.json`, as plain dicts, lists and numbers."""
        seconds = {"read": self.project.seconds_to_read, **self.seconds}
        return {**self._model_summary(), **self._stage_summary(), "seconds": seconds}

    def _model_summary(self) -> ModelSummary:
        project, model, grid = self.project, self.project.model, self.project.model.grid
        summary: ModelSummary = {
            "format": self.format,
            "name": project.name,
            "blocks": len(model),
            "tonnes": float(model.tonnes.sum()),
            "warnings": list(self.warnings),
            "assumptions": [*model.assumptions, *(project.design_asked.assumptions if self.design else ())],
            "units": self._units(),
            "grid": {
                "shape": list(grid.shape),
                "block_size": list(grid.block_size),
                "origin": list(grid.origin),
                "rotation": grid.rotation,
            },
            "slopes": [
                {"zone": zone, "benches": wall.benches, "flattest": wall.flattest, "steepest": wall.steepest}
                for zone, wall in project.precedence.walls.items()
            ],
        }
        if model.reconciliation:
            summary["reconciliation"] = reconciliation_rows(self.project)
        return summary

    def _stage_summary(self) -> StageSummary:
        summary: StageSummary = {}
        if self.pit_row is not None:
            summary["pit"] = self.pit_row
        if self.shells is not None:
            summary["shells"] = self.shell_rows
            if self.shells.cutoff is not None:
                summary["cutoff"] = self.shells.cutoff
                summary["other_cutoffs"] = [
                    {"cutoff": rival.cutoff, "shells": tables.shell_rows(self.project, rival)}
                    for rival in self.shells.rivals
                ]
        if self.pushbacks is not None:
            summary["pushbacks"] = self.pushback_rows
            if self.pushbacks.width_cost:
                summary["width_cost"] = dict(self.pushbacks.width_cost)
        if self.schedule and self.checked and self.minability:
            summary["schedule"] = self._schedule_summary(self.schedule, self.checked.npv, self.minability)
        if self.finance:
            summary["finance"] = self.finance
        if self.is_study and self.schedule:
            summary["cash_flow"], summary["waterfall"] = self.cash_flow_rows, self.waterfall
        if self.is_study and self.inventory_rows:
            summary["inventory"] = self.inventory_rows
        if self.design:
            summary["design"] = [result.row for result in self.design_results]
        if self.after_design:
            summary["after_design"] = self.after_design.row
        if self.sweep:
            summary["sweep"] = self.sweep.summary()
        return summary

    def _schedule_summary(self, schedule: Schedule, npv: float, minability: Minability) -> ScheduleSummary:
        covers, terms = self.bound_covers, schedule.bound_terms
        return {
            "method": schedule.method,
            "npv": npv,
            "bound": schedule.bound,
            "bound_covers": covers,
            "bound_converged": terms.converged if terms else None,
            "bound_confined_by": list(terms.confined_by) if terms else None,
            "bound_relaxes": list(terms.relaxes) if terms else None,
            "bound_notes": bound_words.sentences(covers, terms) if covers else [],
            "gap": self.gap,
            "npv_given_up": None if schedule.bound is None else schedule.bound - npv,
            "tonnes": sum(row["tonnes"] for row in self.period_rows),
            "left_in_pit": self.left_row,
            "tonnes_outside_pit": self.tonnes_outside_pit,
            "ore_balance": self.ore_balance,
            "feed_balance": self.feed_balance,
            "life": self.life,
            "minability": minability.figures(),
            "periods": self.period_rows,
        }

    def _units(self) -> UnitSummary:
        settings, product = self.project.settings, self.project.main_product
        return {
            "length": settings.model.length_unit,
            "mass": settings.model.mass_unit,
            "currency": settings.currency,
            "grade": product.unit if product else None,
            "metal": product.metal_unit if product else None,
            "exposed": self.project.problem.exposure.unit if self.schedule else None,
        }
