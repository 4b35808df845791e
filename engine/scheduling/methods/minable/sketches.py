"""Rough pushbacks for a run to start from: new ones, and changes to those of a good plan.

Annealing moves a wall, but it seldom makes a new one or sends a pushback to another side of the pit. So the search
tries many layouts. Concentric shells are thin by nature, so most sketches lean one way or grow from one rich place.
"""

import numpy as np
from scipy import ndimage, stats

from engine.arrays import Floats, Ints, Mask
from engine.closure.solver import ClosureSolver
from engine.scheduling.shaping.site import Site

_REVENUE_FACTORS = np.geomspace(1, 0.02, 24)


class Sketcher:
    """A sketch gives each block a pushback, or the number of pushbacks for none. It keeps the slopes."""

    def __init__(self, site: Site) -> None:
        self._site, self._none = site, site.practice.pushbacks
        self._shell = self._shells()
        self._pit = self._shell < len(_REVENUE_FACTORS)
        is_block = site.in_box(np.ones(len(site)))
        blurred = [
            ndimage.gaussian_filter(each, 1.5).ravel()[site.cells] for each in (site.in_box(site.worth), is_block)
        ]
        self._richness = blurred[0] / blurred[1]

    def _shells(self) -> Ints:
        """Each block's shell, from the innermost. Those outside the ultimate pit come after the last."""
        worth, solver = self._site.worth, ClosureSolver(self._site.presolved.arcs.graph())
        shell, inside = np.full(len(worth), len(_REVENUE_FACTORS)), np.arange(len(worth))
        for factor in _REVENUE_FACTORS:
            inside = inside[solver.solve(np.where(worth > 0, factor * worth, worth)[inside], inside)]
            shell[inside] -= 1
            if not len(inside):
                break
        return shell

    def from_shells(self, count: int) -> Ints:
        """The conventional pushbacks: shells in so many parts of equal tonnes, each cut from the top down."""
        chosen = self._pit if self._pit.any() else np.ones(len(self._site), bool)
        score = self._shell[chosen] + self._site.bench[chosen] / self._site.benches
        label = np.full(len(self._site), self._none, np.int32)
        label[chosen] = self._cut(chosen, np.arange(1, count) / count, score)
        return label

    def new(self, random: np.random.Generator, most: int, *, is_generous: bool = False) -> Ints:
        """Up to `most` pushbacks in the ultimate pit; or, if it `is_generous`, in the whole site."""
        chosen = np.ones(len(self._site), bool) if is_generous or not self._pit.any() else self._pit
        count = random.integers((most + 1) // 2, most + 1, 2).max()
        sizes = random.dirichlet(np.full(count, 6.0)) * np.linspace(random.uniform(0.4, 1.2), 1, count)
        label = np.full(len(self._site), self._none, np.int32)
        label[chosen] = self._cut(chosen, sizes.cumsum()[:-1] / sizes.sum(), self._score(chosen, random))
        return label

    def changed(self, pushback: Ints, random: np.random.Generator) -> Ints:
        """Split a pushback, join two, cut two or three afresh, or take in some of what is left of the ultimate pit."""
        is_mined = pushback < self._none
        if not is_mined.any():
            return self.new(random, self._none, is_generous=True)
        label = np.full(len(pushback), np.inf)
        label[is_mined] = np.unique(pushback[is_mined], return_inverse=True)[1]
        count = int(label[is_mined].max()) + 1
        left = self._pit & ~is_mined
        if random.random() < min(5 * left.mean(), 0.4):
            if random.random() < 0.7:
                left[left] = self._cut(left, random.uniform(0.1, 0.9, 1), self._score(left, random)) == 0
            label[left] = count - (count == self._none or random.random() < 0.5)
            return self._numbered(label)
        joined = min(random.choice([1, 2, 3], p=[0.35, 0.45, 0.2]), count)
        parts = max(joined + random.choice([-1, 0, 1], p=[0.15, 0.45, 0.4]), 1 + (joined == 1))
        first = random.integers(count - joined + 1)
        chosen = (label >= first) & (label < first + joined)
        shares = random.dirichlet(np.full(parts, 5.0)).cumsum()[:-1]
        label[chosen] = first + self._cut(chosen, shares, self._score(chosen, random)) / parts
        return self._numbered(label)

    def _numbered(self, label: Floats) -> Ints:
        """Whole numbers in the same order. While there are too many, the lightest two in a row are joined."""
        is_mined = np.isfinite(label)
        numbers = np.unique(label[is_mined], return_inverse=True)[1]
        while numbers.max() >= self._none:
            held = np.bincount(numbers, self._site.weight[is_mined])
            numbers -= numbers > (held[:-1] + held[1:]).argmin()
        numbered = np.full(len(label), self._none, np.int32)
        numbered[is_mined] = numbers
        return numbered

    def _cut(self, chosen: Mask, shares: Floats, score: Floats) -> Ints:
        """Number the chosen blocks from 0, in nested parts that end at these shares of their tonnes.

        Ore with a low `score` comes first, and waste goes with the first ore that needs it.
        """
        site, blocks = self._site, np.flatnonzero(chosen)
        turn = np.full(len(site), len(site), np.int32)
        turn[blocks[np.lexsort((score, site.worth[blocks] <= 0))]] = np.arange(len(blocks))
        turn = site.make_way(turn)[blocks]
        mined = np.bincount(turn, site.weight[blocks] + 1e-9).cumsum()
        before = np.append(0, mined[:-1])
        return np.searchsorted(shares, (before + mined)[turn] / 2 / mined[-1])

    def _score(self, chosen: Mask, random: np.random.Generator) -> Floats:
        """A random blend of reasons to mine a block early, with the lowest first."""
        blocks = np.flatnonzero(chosen)
        bench, place = self._site.bench[blocks], self._site.index[blocks, 1:]
        angle = random.uniform(0, 2 * np.pi)
        appeal = np.maximum(self._richness[blocks], 0) ** 2 / (1 + stats.rankdata(self._shell[blocks])) ** 0.5 + 1e-12
        centre = place[random.choice(len(blocks), p=appeal / appeal.sum())]
        reasons = [
            stats.rankdata(self._shell[blocks]),
            -self._richness[blocks],
            bench,
            place @ [np.sin(angle), np.cos(angle)],
            np.hypot(*(place - centre).T),
        ]
        is_ore = self._site.worth[blocks] > 0
        spreads = [np.std(reason[is_ore] if is_ore.any() else reason) or 1.0 for reason in reasons]
        weights = random.dirichlet([1.0, 0.5, 0.7, 0.7, 0.7])
        return weights / np.array(spreads) @ np.array(reasons)
