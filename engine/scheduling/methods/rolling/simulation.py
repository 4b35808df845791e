"""The simulation step, which takes each period's blocks out of the ground and calls the other two modules."""

import numpy as np
from scipy.spatial import KDTree

from engine.arrays import Ints, Mask
from engine.errors import InputError
from engine.scheduling.candidates import Candidate
from engine.scheduling.checker import check
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.methods.rolling.stripping import priorities
from engine.scheduling.methods.rolling.window import Taken, open_blocks, solve_window
from engine.scheduling.presolve import Presolved
from engine.scheduling.problem import Schedule
from engine.scheduling.reclaiming.finishing import as_schedule, closed_in_time
from engine.scheduling.rules import Capacity


class Simulation:
    """It works within the final pit, which is the pushbacks together."""

    def __init__(self, inputs: ScheduleInputs, incumbent: Incumbent) -> None:
        self._incumbent, self._problem = incumbent, incumbent.problem
        self._settings, self._seed = inputs.settings.rolling, inputs.settings.seed
        self._model = model = inputs.model
        self._pit = inputs.pushback > 0
        self._best, self._grade = inputs.destination, inputs.grade
        self._bench = model.grid.benches(model.cells)
        self._ore = self._pit & (self._problem.values.max(axis=0) > 0)
        self._capacities = self._problem.rules_of(Capacity)
        self._period, self._destination = np.zeros((2, len(model)), np.int32)

    def run(self) -> None:
        problem, incumbent = self._problem, self._incumbent
        for period, block in self._settings.strip:
            if not (1 <= period <= problem.periods and block < len(self._pit) and self._pit[block]):
                raise InputError(
                    f"schedule.rolling.strip names block {block} in period {period}, outside the pit or the periods."
                )
        for now in range(problem.periods):
            if incumbent.stopped:
                break
            self._mine_period(now)
            incumbent.fraction = (now + 1) / problem.periods
        incumbent.offer(Schedule("rolling", self._period.copy(), self._destination.copy()))
        # Stripping that the last period leaves unpaid is dropped, unless the planner asked for it.
        mined = np.flatnonzero(self._period)
        worth = problem.values[self._destination[mined], mined] * problem.discount[self._period[mined] - 1]
        worth[np.isin(mined, [block for _, block in self._settings.strip])] = np.abs(worth).sum()
        unpaid = mined[~problem.precedence.solver().solve(worth, mined)]
        self._period[unpaid] = self._destination[unpaid] = 0
        incumbent.offer(Schedule("rolling", self._period, self._destination))
        if problem.fixed_costs.any():
            presolved = Presolved.of(problem, self._period > 0)
            whole = Candidate(self._period[presolved.blocks] - 1, self._destination[presolved.blocks])
            last_asked = max((period for period, _ in self._settings.strip), default=0)
            closed = closed_in_time(presolved, whole, not_before=last_asked, drops_stripping=not last_asked)
            incumbent.offer(as_schedule(presolved, "rolling", closed))

    def _mine_period(self, now: int) -> None:
        """If the program has no solution, control goes back to the stripping module, as in the thesis."""
        for period, block in self._settings.strip:
            if period == now + 1 and not self._take_cone(block, now, apex=True):
                raise InputError(f"Stripping {self._model.describe(block)} in period {period} would break a capacity.")
        for more in (1, 2, 4):
            self._strip(now, more * self._ore_to_uncover(now))
            standing = self._period == 0
            blocks = open_blocks(
                self._problem, standing, self._within_reach(now) & standing, self._bench, self._settings.open_benches
            )
            if not len(blocks):
                continue
            taken = np.flatnonzero(self._period == now + 1)
            if found := solve_window(self._incumbent, blocks, now, Taken(taken, self._destination[taken]), self._seed):
                self._keep(found, blocks, now)
                return

    def _keep(self, found: Schedule, blocks: Ints, now: int) -> None:
        """Keep the window's first period, and the reserve that it promises to process in the next."""
        kept = found.period == 1
        if self._problem.exposure.minimum[now] > 0:
            period, destination = self._period.copy(), self._destination.copy()
            period[blocks] = np.where(found.period > 0, found.period + now, 0)
            destination[blocks] = found.destination
            kept |= check(self._problem, Schedule("rolling", period, destination)).exposed[blocks] == now + 1
        self._period[blocks[kept]] = found.period[kept] + now
        self._destination[blocks[kept]] = found.destination[kept]

    def _ore_to_uncover(self, now: int) -> float:
        """By default, half of what a period can take, as in the thesis's case study."""
        if self._settings.uncovered_ore is not None:
            return self._settings.uncovered_ore
        ore = self._model.tonnes[self._ore].sum()
        periods = [
            limit.use[self._best, np.arange(len(self._best))][self._pit].sum() / max(limit.upper[now], 1e-9)
            for limit in self._capacities
        ]
        return float(ore / max([1, *periods]) / 2)

    def _strip(self, now: int, wanted: float) -> None:
        """Uncover ore in order of priority, until there is enough or the period has no room for more."""
        model, precedence = self._model, self._problem.precedence
        while not self._incumbent.stopped:
            table = priorities(
                model, precedence, self._period == 0, self._ore, self._grade, self._settings.open_benches
            )
            lacking = wanted - model.tonnes[table.uncovered].sum()
            if lacking <= 0 or not len(table.blocks):
                return
            # A cone that holds other ore takes that too, so the table is drawn up again every few blocks.
            for block in table.blocks[: max(int(lacking / model.tonnes[table.blocks].mean() / 4), 1)]:
                if not self._take_cone(block, now, apex=False):
                    return

    def _take_cone(self, block: int, now: int, *, apex: bool) -> bool:
        """Mine what stands over a block, from the top, each at the best destination with room. False if any is left."""
        cone = self._problem.precedence.cone(np.array([block])) & (self._period == 0)
        cone[block] &= apex
        blocks, taken = np.flatnonzero(cone), np.flatnonzero(self._period == now + 1)
        room = np.array(
            [limit.upper[now] - limit.use[self._destination[taken], taken].sum() for limit in self._capacities]
        )
        needs = self._problem.precedence.predecessors(blocks)
        for place in np.argsort(self._bench[blocks], kind="stable"):
            each, values = blocks[place], self._problem.values[:, blocks[place]]
            use = np.array([limit.use[:, each] for limit in self._capacities]).reshape(len(room), len(values))
            values = np.where((use <= room[:, None]).all(axis=0), values, -np.inf)
            needed = needs.heads[needs.starts[place] : needs.starts[place + 1]]
            if not np.isfinite(values).any() or not self._period[needed].all():
                return False
            self._period[each], self._destination[each] = now + 1, values.argmax()
            room -= use[:, values.argmax()]
        return True

    def _within_reach(self, now: int) -> Mask:
        """The pit's blocks that equipment can move to from where it last worked."""
        worked = (self._period > 0) & (self._period >= now)
        if self._settings.max_move is None or not worked.any():
            return self._pit
        centres = self._model.grid.centres(self._model.cells)[:, :2]
        reach = self._pit.copy()
        reach[self._pit] = KDTree(centres[worked]).query(centres[self._pit])[0] <= self._settings.max_move
        return reach
