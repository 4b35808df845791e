"""What the processes are fed in each period, from the pit and from stockpiles, and at what grades."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.project import Project
from engine.results.rows import PeriodFeed, ProcessFeed, StockpileBalance
from engine.scheduling.checker import Check
from engine.scheduling.checker.mixing import Flow, Mixing
from engine.scheduling.problem import Schedule


def ratio(top: float, bottom: float) -> float | None:
    return float(top / bottom) if bottom > 0 else None


class _Stream(NamedTuple):
    """By period, some tonnes of feed; and by product, those tonnes times their grade."""

    tonnes: Floats
    content: dict[str, Floats]

    def plus(self, other: "_Stream") -> "_Stream":
        content = {name: sums + other.content[name] for name, sums in self.content.items()}
        return _Stream(self.tonnes + other.tonnes, content)

    def grades(self, place: int) -> dict[str, float | None]:
        return {name: ratio(sums[place], self.tonnes[place]) for name, sums in self.content.items()}


@dataclass(frozen=True, eq=False)
class Feeding:
    """The feed of one checked schedule."""

    project: Project
    schedule: Schedule
    checked: Check

    def rows(self) -> list[PeriodFeed]:
        main, periods = self.project.main_product, self.project.problem.periods
        from_pit, from_piles = self._from_pit(self._is_direct), self._from_piles(self.checked.stockpiles)
        whole = from_pit.plus(from_piles)
        feeds = {name: self._feeds(name) for name in self.project.settings.processes}
        balances = {mixing.pile.name: self._balances(mixing) for mixing in self.checked.stockpiles}
        return [
            {
                "feed_from_pit": float(from_pit.tonnes[place]),
                "feed_from_stockpiles": float(from_piles.tonnes[place]),
                "cutoff": self._cutoff(place + 1),
                "head_grade": whole.grades(place)[main.name] if main else None,
                "head_grades": whole.grades(place),
                "feeds": {name: each[place] for name, each in feeds.items()},
                "stockpiles": {name: each[place] for name, each in balances.items()},
            }
            for place in range(periods)
        ]

    @cached_property
    def _blocks(self) -> Ints:
        """Those that are mined. Every other array by block has an entry for each of them."""
        return np.flatnonzero(self.schedule.period)

    @cached_property
    def _period(self) -> Ints:
        return self.schedule.period[self._blocks]

    @cached_property
    def _destination(self) -> Ints:
        return self.schedule.destination[self._blocks]

    @cached_property
    def _ore(self) -> Floats:
        return self.project.valuation.processed[self._destination, self._blocks]

    @cached_property
    def _is_direct(self) -> Mask:
        """Whether a block has ore that goes straight to a process."""
        piles = [mixing.pile.destination for mixing in self.checked.stockpiles]
        return (self._ore > 0) & ~np.isin(self._destination, piles)

    @cached_property
    def _cutoff_grade(self) -> Floats | None:
        measure = self.project.equivalent or self.project.main_product
        return None if measure is None else measure.grade[self._blocks]

    def _from_pit(self, chosen: Mask) -> _Stream:
        blocks, destination = self._blocks[chosen], self._destination[chosen]

        def by_period(amounts: Floats) -> Floats:
            return np.bincount(self._period[chosen] - 1, amounts, self.project.problem.periods).astype(float)

        valuation = self.project.valuation
        kept = valuation.ore_fed[destination, blocks]
        content = {name: by_period(kept * product.grade[blocks]) for name, product in self.project.products.items()}
        return _Stream(by_period(valuation.feed[destination, blocks]), content)

    def _content(self, mixing: Mixing) -> dict[str, Flow]:
        """By product, the flow of tonnes times grade through a pile."""
        kept = self.project.valuation.ore_fed[mixing.pile.destination]
        opening = self.project.settings.stockpiles[mixing.pile.name].opening
        return {
            name: mixing.flow(kept * product.grade, opening.tonnes * opening.grades.get(name, 0.0))
            for name, product in self.project.products.items()
        }

    def _from_piles(self, mixings: tuple[Mixing, ...]) -> _Stream:
        nothing = np.zeros(self.project.problem.periods)
        stream = _Stream(nothing, dict.fromkeys(self.project.products, nothing))
        for mixing in mixings:
            content = {name: flow.reclaimed for name, flow in self._content(mixing).items()}
            stream = stream.plus(_Stream(mixing.tonnes.reclaimed, content))
        return stream

    def _feeds(self, name: str) -> list[ProcessFeed]:
        process = self.project.valuation.destinations.index(name)
        chosen = self._is_direct & (self._destination == process)
        from_pit = self._from_pit(chosen)
        from_piles = self._from_piles(tuple(each for each in self.checked.stockpiles if each.pile.process == process))
        whole = from_pit.plus(from_piles)
        lowest = np.full(self.project.problem.periods, np.inf)
        if self._cutoff_grade is not None:
            np.minimum.at(lowest, self._period[chosen] - 1, self._cutoff_grade[chosen])
        return [
            {
                "from_pit": float(from_pit.tonnes[place]),
                "from_stockpiles": float(from_piles.tonnes[place]),
                "lowest_grade": float(grade) if np.isfinite(grade) else None,
                "grades": whole.grades(place),
            }
            for place, grade in enumerate(lowest)
        ]

    def _balances(self, mixing: Mixing) -> list[StockpileBalance]:
        """What rounding leaves of a pile that is emptied is not shown as stock."""
        tonnes = mixing.tonnes
        left = np.where(tonnes.closing > 1e-12 * (mixing.pile.opening_feed + tonnes.added.sum()), tonnes.closing, 0.0)
        stock = _Stream(left, {name: flow.closing for name, flow in self._content(mixing).items()})
        return [
            {"added": added, "reclaimed": reclaimed, "closing": closing, "grades": stock.grades(place)}
            for place, (added, reclaimed, closing) in enumerate(np.c_[tonnes.added, tonnes.reclaimed, left].tolist())
        ]

    def _cutoff(self, period: int) -> float | None:
        """Take the period's ore from the richest down, until it weighs what went straight to a process.

        Its ore is all that is processed or stockpiled, or would pay to process. Under a sharp cut-off this finds the
        lowest grade fed, and one poor block that fills a gap in the mill's capacity does not drag it down.
        """
        mined = np.flatnonzero(self._period == period)
        fed = self._ore[mined][self._is_direct[mined]].sum()
        if self._cutoff_grade is None or not fed:
            return None
        ore = np.where(self._ore[mined] > 0, self._ore[mined], self.project.valuation.ore_tonnes[self._blocks[mined]])
        grades = self._cutoff_grade[mined]
        richest_first = np.argsort(-grades, kind="stable")
        last = np.searchsorted(np.cumsum(ore[richest_first]), fed * (1 - 1e-9))
        return float(grades[richest_first[last]])
