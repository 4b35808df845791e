"""Works out the tables that a planner reads: the pit, the shells, the pushbacks, their benches and the periods."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.errors import quantity
from engine.model.blocks import BlockModel
from engine.model.economics import Valuation, ore_in_blocks
from engine.model.products import Product
from engine.pits.pushbacks import Pushbacks
from engine.pits.shells import Shells
from engine.project import Project
from engine.results.feed import Feeding, ratio
from engine.results.rows import BenchRow, MaterialRow, PeriodRow, PitRow, PushbackRow, Quantities, ShellRow
from engine.scheduling.checker import Check
from engine.scheduling.faults import is_rounding
from engine.scheduling.problem import Schedule


@dataclass(frozen=True, eq=False)
class _Totals:
    """Sums over the blocks under each label. Label 1 is at place 0 of every array.

    `content` has, for each product, the ore's mass times its grade. `value` is None if the project has no economics.
    """

    blocks: Floats
    tonnes: Floats
    ore: Floats
    feed: Floats
    content: dict[str, Floats]
    value: Floats | None
    main_product: Product | None

    def quantities(self, place: int) -> Quantities:
        tonnes, ore = self.tonnes[place], self.ore[place]
        grades = {name: ratio(sums[place], ore) for name, sums in self.content.items()}
        metal = grade = None
        if main := self.main_product:
            metal = float(self.content[main.name][place] * main.metal_factor)
            grade = grades[main.name]
        return {
            "blocks": int(self.blocks[place]),
            "tonnes": float(tonnes),
            "ore_tonnes": float(ore),
            "waste_tonnes": float(tonnes - ore),
            "metal": metal,
            "grade": grade,
            "grades": grades,
            "strip_ratio": ratio(tonnes - ore, ore),
            "feed_tonnes": float(self.feed[place]),
        }

    def material(self, place: int) -> MaterialRow:
        value = None if self.value is None else float(self.value[place])
        return {**self.quantities(place), "value": value}


def _totals(
    project: Project,
    label: Ints,
    count: int,
    destination: Ints | None = None,
    *,
    cutoff: float | None = None,
    cumulative: bool = False,
    valuation: Valuation | None = None,
    earned_later: Floats | None = None,
) -> _Totals:
    """Add up the blocks under each label from 1 to `count`.

    Blocks go to their best `destination` by default. With a `cutoff`, ore is what reaches it, as for grade shells.
    A `valuation` of just the labelled blocks takes the place of the project's own. What each block has
    `earned_later`, from a stockpile, is added to its value.
    """
    blocks = np.flatnonzero(label)
    places = label[blocks].astype(np.int64) - 1

    def total(amounts: Floats) -> Floats:
        sums = np.bincount(places, amounts, count).astype(float)
        return np.cumsum(sums) if cumulative else sums

    value = None
    if project.has_values:
        valuation = valuation or project.valuation.of(blocks)
        sent_to = valuation.best if destination is None else destination[blocks]
        each_block = np.arange(len(blocks))
        ore = valuation.processed[sent_to, each_block]
        feed = valuation.feed[sent_to, each_block]
        value = total(valuation.values[sent_to, each_block])
        if earned_later is not None:
            value += total(earned_later[blocks])
    if cutoff is not None and project.main_product:
        grade, economics = project.main_product.grade[blocks], project.settings.economics
        reaches_it = (grade >= cutoff) & (grade > 0)
        feed = ore = ore_in_blocks(project.model, project.settings)[blocks] * reaches_it
        if valuation is not None and (economics.ore_loss or economics.dilution):
            feed = valuation.feed.max(axis=0) * reaches_it
    return _Totals(
        blocks=total(np.ones(len(blocks))),
        tonnes=total(project.model.tonnes[blocks]),
        ore=total(ore),
        feed=total(feed),
        content={name: total(ore * product.grade[blocks]) for name, product in project.products.items()},
        value=value,
        main_product=project.main_product,
    )


def material_row(project: Project, inside: Mask, valuation: Valuation | None = None) -> MaterialRow:
    """What these blocks hold and are worth at their best destinations, by the project's or by their own `valuation`."""
    return _totals(project, inside, 1, valuation=valuation).material(0)


def pit_row(project: Project, pit: Mask, bound: float | None = None, converged: bool | None = None) -> PitRow:
    totals = _totals(project, pit, 1)
    assert totals.value is not None, "Only a project with values has an ultimate pit."
    value = float(totals.value[0])
    row: PitRow = {**totals.quantities(0), "value": value, "method": project.settings.pit.method}
    if bound is not None:
        row["bound"] = bound
        is_attained = bound <= value and is_rounding(value - bound, project.valuation.value[pit])
        row["loss"] = 0.0 if is_attained else bound - value
        most = project.settings.pit.max_tonnes
        row["bound_covers"] = f"pit of at most {quantity(most, project.settings.model.mass_unit)}" if most else "pit"
        row["bound_converged"] = converged
    return row


def shell_rows(project: Project, shells: Shells, pushbacks: Pushbacks | None = None) -> list[ShellRow]:
    totals = _totals(project, shells.label, len(shells), cutoff=shells.cutoff, cumulative=True)
    rows: list[ShellRow] = [
        {"shell": place + 1, "parameter": parameter, **totals.material(place)}
        for place, parameter in enumerate(shells.parameters)
    ]
    if rows and project.has_values and project.has_periods:
        pit_by_pit = project.pit_by_pit(shells.label)
        for row, best, worst in zip(rows, pit_by_pit.best().tolist(), pit_by_pit.specified([]), strict=True):
            row["best_case_npv"] = best
            row["worst_case_npv"] = worst
        if pushbacks:
            for row, specified in zip(rows, _specified_case(project, shells, pushbacks), strict=True):
                row["specified_case_npv"] = specified
    return rows


def _specified_case(project: Project, shells: Shells, pushbacks: Pushbacks) -> list[float]:
    """The NPV of each shell, mined in the parts of the pushbacks that lie inside it. What none holds comes last."""
    if pushbacks.source == "shells":
        return project.pit_by_pit(shells.label).specified(pushbacks.boundaries)
    # Number the shells afresh within each pushback, so that its part inside any shell is one run of numbers.
    phase = np.where(pushbacks.label > 0, pushbacks.label.astype(np.int64) - 1, len(pushbacks))
    pit_by_pit = project.pit_by_pit(np.where(shells.label > 0, phase * len(shells) + shells.label, 0))
    starts = range(0, pit_by_pit.shells, len(shells))
    return [
        float(pit_by_pit.through([(start, min(start + final, pit_by_pit.shells)) for start in starts])[-1])
        for final in range(1, len(shells) + 1)
    ]


def pushback_rows(
    project: Project,
    pushbacks: Pushbacks,
    cutoff: float | None,
    schedule: Schedule | None = None,
    checked: Check | None = None,
) -> list[PushbackRow]:
    """The `cutoff` of grade shells says what is ore only where there are no values to say it.

    Pushbacks that were optimised with the `schedule` take its destinations, so that both tables have the same totals.
    """
    destination = schedule.destination if schedule and pushbacks.source == "optimised" else None
    ore_cutoff = None if project.has_values else cutoff
    later = None if destination is None else _earned_later(checked)
    totals = _totals(project, pushbacks.label, len(pushbacks), destination, cutoff=ore_cutoff, earned_later=later)
    last_shells = pushbacks.boundaries if pushbacks.source == "shells" else [None] * len(pushbacks)
    return [
        {"pushback": place + 1, "last_shell": last_shell, **totals.material(place)}
        for place, last_shell in enumerate(last_shells)
    ]


def _earned_later(checked: Check | None) -> Floats | None:
    """By block, what a stockpiled one earns from the share of it that is ever reclaimed. None with no stockpile."""
    if checked is None or not checked.stockpiles:
        return None
    earned = np.zeros(len(checked.exposed))
    for mixing in checked.stockpiles:
        stays = 1 - mixing.shares
        stays_to_the_end = np.append(np.cumprod(stays[::-1])[::-1], 1.0)  # Of what is added in period 0, 1 and so on.
        earned[mixing.blocks] = mixing.pile.gain[mixing.blocks] * (1 - stays_to_the_end[mixing.period])
    return earned


def _feeds(project: Project, schedule: Schedule, label: Ints, count: int) -> dict[str, Floats]:
    """By process, the feed that goes straight there under each label. Label 1 is at place 0."""
    blocks = np.flatnonzero(label)
    sent_to = schedule.destination[blocks]
    feed = project.valuation.feed[sent_to, blocks]
    feeds = {}
    for process in project.settings.processes:
        sent_there = sent_to == project.valuation.destinations.index(process)
        feeds[process] = np.bincount(label[blocks], feed * sent_there, count + 1)[1:].astype(float)
    return feeds


def bench_rows(
    project: Project, schedule: Schedule, pushbacks: Pushbacks | None, checked: Check | None = None
) -> list[BenchRow]:
    """A row for each pushback, bench and period that has any mining, in that order."""
    model, grid = project.model, project.model.grid
    mined = np.flatnonzero(schedule.period)
    pushback = np.zeros(len(mined), int) if pushbacks is None else pushbacks.label[mined]
    shape = int(pushback.max(initial=0)) + 1, grid.shape[2] + 1, project.problem.periods + 1
    keys = np.ravel_multi_index((pushback, grid.benches(model.cells[mined]), schedule.period[mined]), shape)
    worked, place_of_block = np.unique(keys, return_inverse=True)
    label = np.zeros(len(model), np.int32)
    label[mined] = place_of_block + 1

    totals = _totals(project, label, len(worked), schedule.destination, earned_later=_earned_later(checked))
    assert totals.value is not None, "Only a project with values has a schedule."
    feeds = _feeds(project, schedule, label, len(worked))
    return [
        {
            "pushback": number,
            "bench": bench,
            "elevation": round(float(grid.origin[2] + (grid.shape[2] - bench) * grid.block_size[2]), 8),
            "period": period,
            **totals.quantities(place),
            "value": float(totals.value[place]),
            "processed": {process: float(feed[place]) for process, feed in feeds.items()},
        }
        for place, (number, bench, period) in enumerate(np.transpose(np.unravel_index(worked, shape)).tolist())
    ]


def working_areas(model: BlockModel, period: Ints, periods: int) -> list[int]:
    """How many separate bodies each period mines. Blocks that touch, even at a corner, are one body."""
    from scipy import ndimage  # It is slow to import, and only a schedule needs it.

    grid = model.on_grid(period.astype(np.int32))
    touching = np.ones((3, 3, 3))
    areas = []
    for number, box in enumerate(ndimage.find_objects(grid, periods), 1):
        bodies = ndimage.label(grid[box] == number, touching)[1] if box else 0
        areas.append(int(bodies))
    return areas


def _limits_used(project: Project, schedule: Schedule, checked: Check) -> dict[str, Floats]:
    """For each of `schedule.limits`, what each period mines and reclaims of it."""
    used = {}
    for limit in project.problem.limits:
        if limit.is_named_limit:
            mined = np.bincount(schedule.period, schedule.pick(limit.use), project.problem.periods + 1)[1:]
            used[limit.name] = sum((mixing.load(limit) for mixing in checked.stockpiles), mined.astype(float))
    return used


def period_rows(project: Project, schedule: Schedule, checked: Check) -> list[PeriodRow]:
    problem, valuation = project.problem, project.valuation
    ore = schedule.pick(valuation.processed)

    def by_period(period: Ints, amounts: Floats) -> Floats:
        return np.bincount(period, amounts, problem.periods + 1)[1:].astype(float)

    exposed = by_period(checked.exposed, schedule.pick(problem.exposure.amount))
    exposed_tonnes = by_period(checked.exposed, ore)
    # Ore that is uncovered from the start counts under period 0.
    uncovered_so_far = np.cumsum(np.bincount(checked.uncovered, ore, problem.periods + 1))[1:]
    free_ore = uncovered_so_far - np.cumsum(by_period(schedule.period, ore))
    feeds, limits = Feeding(project, schedule, checked).rows(), _limits_used(project, schedule, checked)
    areas = working_areas(project.model, schedule.period, problem.periods)
    totals = _totals(project, schedule.period, problem.periods, schedule.destination)

    rows: list[PeriodRow] = []
    npv = 0.0
    for place, (cash_flow, fed) in enumerate(zip(checked.cash_flows.tolist(), feeds, strict=True)):
        discounted = float(cash_flow * problem.discount[place])
        npv += discounted
        rows.append(
            {
                "period": place + 1,
                **totals.quantities(place),
                "feed_tonnes": fed["feed_from_pit"] + fed["feed_from_stockpiles"],
                "processed": {name: each["from_pit"] + each["from_stockpiles"] for name, each in fed["feeds"].items()},
                "exposed": float(exposed[place]),
                "exposed_tonnes": float(exposed_tonnes[place]),
                "free_ore_tonnes": round(max(float(free_ore[place]), 0.0), 3),
                "working_areas": areas[place],
                "cash_flow": cash_flow,
                "discounted_cash_flow": discounted,
                "npv": npv,
                **fed,
                "limits": {name: float(used[place]) for name, used in limits.items()},
            }
        )
    return rows
