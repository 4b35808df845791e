"""The best reclaim once every block has its period and destination, by a sequence of small linear programs."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints
from engine.scheduling.linear import is_optimal, maximise, run
from engine.scheduling.presolve import Presolved
from engine.scheduling.reclaiming.ledger import FEED, GAIN

_MOST_STEPS = 20
_BREACH = 1e3
"""The cost of a limit broken by one block, as a multiple of all that the piles could earn."""


class Reclaim(NamedTuple):
    """What comes of reclaiming so many `tonnes`, by `[pile, period]`.

    Attributes:
        stock: By `[period, pile, item]`, what lies there when the period begins.
        over: By `[period, row]`, the load of blocks and piles together, less the cap.
        gain: The present value of what is reclaimed, and `fixed_cost` is that of all the mine's fixed costs.
    """

    tonnes: Floats
    stock: Floats
    over: Floats
    gain: float
    fixed_cost: float


@dataclass(frozen=True, eq=False)
class Reclaiming:
    """The piles under one schedule of blocks.

    Attributes:
        added: By `[period, pile, item]`.
        over: By `[period, row]`, the load of the blocks alone, less the cap.
        mine_life: How many periods there are up to the last that mines.
    """

    presolved: Presolved
    added: Floats
    over: Floats
    mine_life: int

    @classmethod
    def of(cls, presolved: Presolved, period: Ints, destination: Ints, over: Floats) -> "Reclaiming":
        added = presolved.ledger.added(period, destination, presolved.periods)
        return cls(presolved, added, over, presolved.life(period))

    def taking(self, asked: Floats) -> Reclaim:
        """As much of what is asked as the piles hold and the limits have room for."""
        problem, ledger = self.presolved.problem, self.presolved.ledger
        tonnes, stock, over, gain = np.zeros(asked.shape), np.zeros(self.added.shape), self.over.copy(), 0.0
        held = ledger.opening
        for now in range(problem.periods if ledger.piles else 0):
            stock[now] = held
            share = np.clip(asked[:, now] / np.maximum(held[:, FEED], 1e-300), 0, 1)
            share = np.where(share < 1e-9, 0, np.where(share > 1 - 1e-12, 1, share))
            load = np.einsum("p,pk,pkr->r", share, held, ledger.loads)
            is_tight = load > np.maximum(-over[now], 0) + 1e-12 * np.abs(load)
            if is_tight.any():
                part = (np.maximum(-over[now], 0)[is_tight] / load[is_tight]).min()
                part *= part > 1e-9
                share, load = part * share, part * load
            tonnes[:, now] = share * held[:, FEED]
            gain += problem.discount[now] * share @ held[:, GAIN]
            held = held * (1 - share[:, None])
            over[now] += load + held[:, FEED] @ ledger.holds
            held = held + self.added[now]
        life = max(self.mine_life, int(np.flatnonzero(tonnes.any(axis=0)).max(initial=-1)) + 1)
        return Reclaim(tonnes, stock, over, float(gain), float(problem.fixed_costs[:life] @ problem.discount[:life]))

    def best(self, start: Floats | None = None) -> Reclaim:
        """It breaks the limits as little as it can, and ends with the last period that pays its fixed cost."""
        ledger, periods = self.presolved.ledger, self.presolved.periods
        best = self.taking(np.zeros((ledger.piles, periods)) if start is None else start)
        if not ledger.piles or not self._all[:, FEED].any():
            return best
        reach = 1.0
        for _ in range(_MOST_STEPS):
            asked = self._step(best, reach)
            moved = float((np.abs(asked - best.tonnes) / self._unit[:, None]).max())
            if moved < 1e-9:
                break
            found = self.taking(asked)
            if self._merit(found) > self._merit(best) + 1e-11 * self._money:
                best = found
            elif self._merit(found) > self._merit(best) - 1e-11 * self._money:
                break
            else:
                reach = moved / 4
        if not self.presolved.problem.fixed_costs.any():
            return best
        endings = [self.taking(best.tonnes * (np.arange(periods) < life)) for life in range(self.mine_life, periods)]
        return max([*endings, best], key=lambda each: self._merit(each) - each.fixed_cost)

    @cached_property
    def _all(self) -> Floats:
        """By `[pile, item]`, the size of all that ever lies there."""
        return np.abs(self.presolved.ledger.opening) + np.abs(self.added).sum(axis=0)

    @cached_property
    def _unit(self) -> Floats:
        return np.maximum(self._all[:, FEED], 1e-9)

    @cached_property
    def _money(self) -> float:
        problem = self.presolved.problem
        return float(self._all[:, GAIN].sum() + problem.fixed_costs.sum()) or 1.0

    def _merit(self, reclaim: Reclaim) -> float:
        breach = reclaim.over.sum(where=self.presolved.is_breach(reclaim.over))
        return reclaim.gain - _BREACH * self._money * float(breach + 1e-3 * (breach > 0))

    def _step(self, near: Reclaim, reach: float) -> Floats:
        """The best tonnes within `reach` of these, in shares of each pile, if the mixes were linear around them."""
        gain, loads, unused = self._linear(near)
        is_row = np.isfinite(self.presolved.cap) & loads[:, :, :-1].any(axis=2)
        loads, unused, count = loads[is_row], unused.reshape(near.tonnes.size, -1), near.tonnes.size
        here, rows = (near.tonnes / self._unit[:, None]).ravel(), len(loads)
        matrix = np.block(
            [
                [loads[:, :-1], -np.eye(rows)],
                [-unused[:, :-1], np.zeros((count, rows))],
                [-np.eye(count), np.zeros((count, rows))],
            ]
        )
        solver = maximise(
            np.concatenate([gain[:-1] / self._money, np.full(rows, -_BREACH)]) * 1e3,
            np.concatenate([here + reach, np.full(rows, np.inf)]),
            sparse.csr_array(matrix),
            np.concatenate([-loads[:, -1] - self.over[is_row], unused[:, -1], reach - here]),
            primal_feasibility_tolerance=1e-10,
        )
        run(solver)
        if not is_optimal(solver):
            return near.tonnes
        return np.reshape(solver.getSolution().col_value[:count], near.tonnes.shape) * self._unit[:, None]

    def _linear(self, near: Reclaim) -> tuple[Floats, Floats, Floats]:
        """The value, the loads by `[period, row]`, and the share of each pile that stays by `[period, pile]`.

        The last axis of each has a coefficient for every pile and period, and then a constant.
        """
        problem, ledger = self.presolved.problem, self.presolved.ledger
        piles, periods = near.tonnes.shape
        width, each = piles * periods + 1, np.arange(piles)
        gain, loads = np.zeros(width), np.zeros((*self.over.shape, width))
        unused, stock = np.zeros((periods, piles, width)), np.zeros((*ledger.opening.shape, width))
        stock[:, :, -1], mix = ledger.opening, ledger.typical.copy()
        mix[:, FEED] = 1
        for now in range(periods):
            held = near.stock[now, :, FEED]
            has_any = held > 1e-12 * self._unit
            mix[has_any] = near.stock[now, has_any] / held[has_any, None]
            share = np.divide(near.tonnes[:, now], held, out=np.ones(piles), where=has_any)
            tonnes = np.zeros((piles, width))
            tonnes[each, each * periods + now] = self._unit
            beyond_share = tonnes - share[:, None] * stock[:, FEED]
            taken = share[:, None, None] * stock + mix[:, :, None] * beyond_share[:, None]
            stock -= taken
            gain += problem.discount[now] * taken[:, GAIN].sum(axis=0)
            loads[now] = np.einsum("pkw,pkr->rw", taken, ledger.loads) + ledger.holds.T @ stock[:, FEED]
            unused[now] = stock[:, FEED] / self._unit[:, None]
            stock[:, :, -1] += self.added[now]
        return gain, loads, unused
