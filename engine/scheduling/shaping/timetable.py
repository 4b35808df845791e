"""The best timetable for pushbacks of a given shape: which benches each works in each period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels import kernel
from engine.scheduling.reclaiming.outlook import reclaim_credit, values_with_piles
from engine.scheduling.searching import NOISE
from engine.scheduling.shaping.site import NO_LEAD, Draft, Site
from engine.scheduling.shaping.timetable_moves import STEPS, Benches, anneal

_STAGES = 30
_EXPOSED_SHARE = 0.85
"""About how much of the bench under a working floor stands clear of the walls."""

_STRICTER = 30
"""A small excess is left for the shaper to mend. It may be unable to on a region's limit, because the blocks at fault
can lie above a bench that has been begun elsewhere.
"""


@dataclass(frozen=True, eq=False)
class Timetable:
    """`depth` is as in `timetable_moves`. `worth` is the NPV if benches were evenly mixed, less a charge for excess."""

    depth: Ints
    worth: float
    prices: Floats


@dataclass(frozen=True, eq=False)
class Timetabler:
    site: Site

    @cached_property
    def _period_rows(self) -> list[int]:
        """The limits on one period's work. A stockpile's capacity is not among them."""
        presolved = self.site.presolved
        return [row for row in presolved.limit_rows.tolist() if not presolved.rows[row].holds]

    @cached_property
    def _fixed_rows(self) -> list[int]:
        """The rows, such as the mining capacity, whose load no choice of destination changes."""
        presolved = self.site.presolved
        is_allowed = np.isfinite(presolved.values)[:, :, None]
        most = np.where(is_allowed, presolved.use, -np.inf).max(axis=1)
        least = np.where(is_allowed, presolved.use, np.inf).min(axis=1)
        return [row for row in self._period_rows if (most[:, row] == least[:, row]).all()]

    @cached_property
    def _routed_rows(self) -> list[int]:
        return [row for row in self._period_rows if row not in self._fixed_rows]

    @cached_property
    def _ladders(self) -> Floats:
        """Trial prices, by `[trial, row]`: for each row alone, a range of those at which blocks change destination."""
        presolved, blocks = self.site.presolved, np.arange(len(self.site))
        best = presolved.values.argmax(axis=1)
        lost = self.site.worth[:, None] - presolved.values
        rungs = max(24 // max(len(self._routed_rows), 1), 6)
        ladders = [np.zeros((1, len(presolved.rows)))]
        for row in self._routed_rows:
            saved = presolved.use[blocks, best, row][:, None] - presolved.use[:, :, row]
            is_choice = np.isfinite(lost) & (saved > 1e-9)
            ladder = np.zeros((rungs + 1, len(presolved.rows)))
            if is_choice.any():
                ladder[:-1, row] = np.quantile(lost[is_choice] / saved[is_choice], np.linspace(0.04, 0.96, rungs))
            ladder[-1, row] = max(3 * ladder[-2, row], 10 * np.abs(self.site.worth).mean())
            ladders.append(ladder)
        return np.concatenate(ladders)

    @cached_property
    def _scale(self) -> float:
        """About a period's cash flow."""
        return float(np.abs(self.site.worth).sum() / self.site.periods / 2) or 1.0

    def solve(
        self, pushback: Ints, random: np.random.Generator, moves: float, heat: float, earlier: Draft | None = None
    ) -> Timetable:
        """Anneal from the `earlier` draft's timetable, or from an even pace. A `heat` of 1 forgets the start."""
        site = self.site
        trials = self._ladders
        if earlier and len(self._routed_rows) > 1:  # Rows interact, and the draft knows their prices together.
            its_prices = earlier.prices / site.presolved.problem.discount[:, None]
            known = its_prices[:: 1 + site.periods // 16] * np.isin(np.arange(trials.shape[1]), self._routed_rows)
            trials = np.concatenate([trials, known, trials + known.mean(axis=0)])
        benches = self._benches(pushback, trials, earlier)
        depths = np.zeros((2, site.practice.pushbacks, site.periods + 1), np.int64)
        depths[0] = self._depths(earlier or self._at_even_pace(pushback), benches)
        totals = np.zeros((site.periods, benches.running.shape[2]))
        scale = self._scale * site.presolved.problem.discount.mean()
        temperatures = scale * np.geomspace(0.03 * heat, 0.0001, _STAGES)
        stiffnesses = self._scale * np.geomspace(min(1 / heat**0.5, 30), 30, _STAGES)
        worths, seed = np.zeros((2, site.periods)), int(random.integers(2**62))
        worth = anneal(benches, depths, totals, worths, int(moves / _STAGES), temperatures, stiffnesses, seed, NOISE)

        prices = trials[(totals[:, : len(trials)] + benches.credit).argmin(axis=1)]
        excess = np.maximum(totals[:, len(trials) :] - benches.cap, 0)
        prices[:, self._fixed_rows] = (2 * stiffnesses[-1] * excess / benches.unit**2)[:, :-1]
        return Timetable(depths[0], worth, prices * site.presolved.problem.discount[:, None])

    def _at_even_pace(self, pushback: Ints) -> Draft:
        """One pushback after another, with the ore spread evenly over the periods that it can fill."""
        site, presolved = self.site, self.site.presolved
        order = np.lexsort((site.bench, pushback))
        order = order[pushback[order] < site.practice.pushbacks]
        best = presolved.values.argmax(axis=1)
        loads = presolved.use[order, best[order]].cumsum(axis=0)
        needed = np.maximum(loads / np.where(presolved.cap.mean(axis=0) > 0, presolved.cap.mean(axis=0), np.inf), 0)
        elapsed = needed.max(axis=1, initial=0)
        period = np.full(len(site), site.periods)
        period[order] = elapsed * min(1, (site.periods - 0.01) / max(elapsed.max(initial=0), 1e-9))
        return Draft(pushback, period, best, np.zeros(presolved.cap.shape))

    def _depths(self, draft: Draft, benches: Benches) -> Ints:
        site = self.site
        shape = site.practice.pushbacks + 1, site.periods + 1, site.benches
        places = np.ravel_multi_index((draft.pushback, draft.period, site.bench), shape)
        mined = np.bincount(places, minlength=np.prod(shape)).reshape(shape)[:-1].cumsum(axis=1)
        share = mined[:, :-1] / np.maximum(mined[:, -1:], 1)
        reached = np.where(share > 0, STEPS * (np.arange(site.benches) + share), 0).max(axis=2)
        return np.maximum(np.pad(reached.round().astype(np.int64), ((0, 0), (1, 0))), benches.extent[:, :1])

    def _benches(self, pushback: Ints, trials: Floats, earlier: Draft | None) -> Benches:
        site, presolved, count = self.site, self.site.presolved, self.site.practice.pushbacks
        by_bench = np.zeros((count + 1, site.benches + 2, len(trials) + len(self._fixed_rows) + 1))
        values, from_piles = presolved.values, np.zeros((site.periods, len(trials)))
        if earlier and earlier.books:
            values = values_with_piles(presolved, earlier.candidate, earlier.books, earlier.prices)
            from_piles = reclaim_credit(presolved, earlier.candidate, earlier.books, trials)
        _sum_earnings(values, presolved.use, trials, pushback, site.bench, by_bench)
        best = presolved.values.argmax(axis=1)
        loads = presolved.use[np.arange(len(site)), best]
        cap = np.full((site.periods, len(self._fixed_rows) + 1), np.inf)
        for column, row in enumerate([*self._fixed_rows, presolved.exposure_row]):
            if row is not None:
                share = _EXPOSED_SHARE if row == presolved.exposure_row else 1.0
                np.add.at(by_bench[:, :, len(trials) + column], (pushback, site.bench + 1), share * loads[:, row])
                cap[:, column] = presolved.cap[:, row]
        unit = np.maximum(np.abs(np.where(np.isfinite(cap), cap, 0)).max(axis=0), 1.0)
        unit[:-1] /= [_STRICTER if self._is_regional(row) else 1 for row in self._fixed_rows]
        credit = np.where(trials[None] > 0, presolved.cap[:, None], 0.0)
        needs, extent = self._needs(pushback)
        reach = (needs[..., None] <= np.arange(site.benches + 1)).sum(axis=3) - 1
        return Benches(
            running=by_bench[:-1].cumsum(axis=1),
            credit=(credit * trials).sum(axis=2) + from_piles,
            cap=cap,
            unit=unit,
            discount=presolved.problem.discount,
            fixed_costs=presolved.problem.fixed_costs,
            needs=needs,
            reach=reach,
            extent=STEPS * extent,
            max_benches=site.practice.max_benches,
        )

    def _is_regional(self, row: int) -> bool:
        """Whether it is a limit of the planner's own that passes over some blocks."""
        presolved = self.site.presolved
        return presolved.rows[row].rule.is_named_limit and not presolved.use[self.site.weight > 0, 0, row].all()

    def _needs(self, pushback: Ints) -> tuple[Ints, Ints]:
        """`Benches.needs`, and each pushback's first bench and the one past its last."""
        site, count, arcs = self.site, self.site.practice.pushbacks, self.site.presolved.arcs
        needs = np.zeros((2, count + 1, count + 1, site.benches + 1), np.int64)
        _find_needs(arcs.starts, arcs.heads, site.out_of_reach, pushback, site.bench, needs)
        is_worked = np.zeros((count + 1, site.benches), bool)
        is_worked[pushback, site.bench] = True
        extent = np.column_stack([is_worked.argmax(axis=1), site.benches - is_worked[:, ::-1].argmax(axis=1)])
        extent[~is_worked.any(axis=1)] = 0
        for follower in range(1, count if site.practice.lead != NO_LEAD else 0):
            worked = np.arange(extent[follower, 0] + 1, site.benches + 1)
            awaited = np.minimum(worked + site.practice.lead, extent[follower - 1, 1])
            needs[0, follower, follower - 1, worked] = np.maximum(needs[0, follower, follower - 1, worked], awaited)
        return np.maximum.accumulate(needs[:, :-1, :-1], axis=3), extent[:-1]

    def draft(self, pushback: Ints, timetable: Timetable, earlier: Draft | None = None) -> Draft:
        """Give each block its period. Where periods share a bench, a straight front crosses it along its length."""
        site, presolved, count = self.site, self.site.presolved, self.site.practice.pushbacks
        done = np.clip(timetable.depth[:, None, 1:] / STEPS - np.arange(site.benches)[:, None], 0, 1)
        first_period = np.vstack([(done == 0).sum(axis=2), np.full(site.benches, site.periods)])
        period = first_period[pushback, site.bench].astype(np.int32)
        panel = pushback.astype(np.int64) * site.benches + site.bench
        by_panel = np.argsort(panel, kind="stable")
        starts = np.searchsorted(panel[by_panel], np.arange(count * site.benches + 1))
        for shared in np.flatnonzero(((done > 0) & (done < 1)).any(axis=2)):
            if len(blocks := by_panel[starts[shared] : starts[shared + 1]]):
                blocks = self._in_mining_order(blocks, earlier)
                middles = (np.arange(len(blocks)) + 0.5) / len(blocks)
                period[blocks] = np.searchsorted(done.reshape(-1, site.periods)[shared], middles)
        period = site.wait_for_needs(period)

        known, books = timetable.prices.copy(), earlier.books if earlier else None
        if earlier:
            holding = presolved.ledger.holds.any(axis=0)
            known[:, holding] = earlier.prices[:, holding]
        prices = np.vstack([known / presolved.problem.discount[:, None], np.zeros(len(presolved.rows))])
        worth = presolved.values - np.einsum("bdr,br->bd", presolved.use, prices[period])
        if books:
            in_piles = books.worth / np.append(presolved.problem.discount, 1)[:, None, None]
            worth += np.einsum("bdpk,bpk->bd", presolved.ledger.content, in_piles[period])
        destination = worth.argmax(axis=1)
        if not site.practice.is_fixed:
            pushback = np.where(period < site.periods, pushback, count)
        if earlier and presolved.exposure_row is not None:
            known[:, presolved.exposure_row] = earlier.prices[:, presolved.exposure_row]
        return Draft(pushback.astype(np.int32), period, destination.astype(np.int32), known, books)

    def _in_mining_order(self, blocks: Ints, earlier: Draft | None) -> Ints:
        """From the richer end. A front that the earlier draft had already shaped is kept."""
        place = self.site.index[blocks, 1:]
        along = place[:, np.ptp(place, axis=0).argmax()]
        if (along - along.mean()) @ self.site.worth[blocks] > 0:
            along = -along
        return blocks[np.lexsort((along, earlier.period[blocks] if earlier else along))]


@kernel
def _sum_earnings(values: Floats, use: Floats, trials: Floats, pushback: Ints, bench: Ints, by_bench: Floats) -> None:
    for block in range(len(values)):
        for trial in range(len(trials)):
            best = -np.inf
            for where in range(values.shape[1]):
                worth = values[block, where]
                for row in range(trials.shape[1]):
                    worth -= trials[trial, row] * use[block, where, row]
                best = max(best, worth)
            by_bench[pushback[block], bench[block] + 1, trial] += best


@kernel
def _find_needs(starts: Ints, heads: Ints, out_of_reach: Ints, pushback: Ints, bench: Ints, needs: Ints) -> None:
    for block in range(len(bench)):
        own, worked = pushback[block], bench[block] + 1
        for arc in range(starts[block], starts[block + 1]):
            other = heads[arc]
            if pushback[other] != own:
                needs[0, own, pushback[other], worked] = max(needs[0, own, pushback[other], worked], bench[other] + 1)
        other = out_of_reach[block, 0]
        if other < len(bench):
            needs[1, own, pushback[other], worked] = max(needs[1, own, pushback[other], worked], bench[other] + 1)
