"""Tiny problems with stockpiles and fixed costs, and their optimum by trying every schedule."""

import itertools

import numpy as np

import engine
from tests.deposits import write_project

MINING, MILLING, PRICE = 1.0, 6.0, 10.0
"""A tonne of grade 1 earns the price."""


class Tiny:
    """A section of two benches. Its economics are worked out here, and not by the engine."""

    def __init__(self, seed, *, piles=1, fixed_cost=0.0, capacity=None, opening=None, periods=3):
        random = np.random.default_rng(seed)
        self.cells = [(0, 1), (1, 1), (2, 1), (3, 1), (1, 0), (2, 0)]
        self.tonnes = random.integers(8, 13, 6).astype(float)
        self.grade = np.concatenate([random.uniform(0.4, 1.6, 4), random.uniform(1.2, 4, 2)]).round(2)
        self.mill, self.mine = float(random.integers(12, 24)), float(random.integers(32, 60))
        self.rehandling, self.discount = [0.5, 0.8][:piles], 1.2 ** -np.arange(1.0, periods + 1)
        self.fixed_cost, self.capacity, self.opening, self.periods = fixed_cost, capacity, opening, periods

    def project(self, folder, **schedule):
        rows = [
            (x + 0.5, 0.5, z + 0.5, *each) for (x, z), *each in zip(self.cells, self.tonnes, self.grade, strict=True)
        ]
        piles = {f"pile{n}": {"process": "mill", "rehandling_cost": cost} for n, cost in enumerate(self.rehandling)}
        if self.capacity:
            piles["pile0"]["capacity"] = self.capacity
        if self.opening:
            piles["pile0"]["opening"] = {"tonnes": self.opening[0], "grades": {"cu": self.opening[1]}}
        tables = {
            "model": {"block_size": [1, 1, 1], "tonnes": "tonnes"},
            "economics": {"mining_cost": MINING, "fixed_cost": self.fixed_cost},
            "products": {"cu": {"column": "cu", "unit": "%", "price": 100 * PRICE, "per": "t"}},
            "processes": {"mill": {"cost": MILLING, "recovery": {"cu": 1.0}, "capacity": self.mill}},
            "stockpiles": piles,
            "schedule": {"periods": self.periods, "discount_rate": 0.2, "mining_capacity": self.mine, **schedule},
        }
        return engine.load(write_project(folder, rows, "x,y,z,tonnes,cu", **tables))

    def timings(self):
        """Each block's period, with `periods` for never, wherever the slopes and the mining capacity allow."""
        for period in itertools.product(range(self.periods + 1), repeat=6):
            keeps_slopes = max(period[:3]) <= period[4] and max(period[1:4]) <= period[5]
            if keeps_slopes and np.bincount(period, self.tonnes, self.periods + 1)[:-1].max() <= self.mine:
                yield np.array(period)

    def best(self, allows=lambda period: True):
        """Until the mine closes, each period reclaims all that the mill has room for, in either order of piles."""
        routes = np.array(list(itertools.product(range(2 + len(self.rehandling)), repeat=6)))
        orders = list(itertools.permutations(range(len(self.rehandling))))
        return max(
            self._npvs(period, routes, each_periods_order, life).max()
            for period in filter(allows, self.timings())
            for each_periods_order in itertools.product(orders, repeat=self.periods)
            for life in range(period[period < self.periods].max(initial=-1) + 1, self.periods + 1)
        )

    def _npvs(self, period, routes, orders, life):
        """Route 0 is the dump, 1 the mill, and the rest are piles."""
        margin = self.tonnes * (PRICE * self.grade - MILLING)
        held, worth = np.zeros((2, len(self.rehandling), len(routes)))
        if self.opening:
            held[0], worth[0] = self.opening[0], self.opening[0] * (PRICE * self.opening[1] - MILLING)
        npv, fits = np.zeros(len(routes)), np.ones(len(routes), bool)
        for now in range(life):
            is_now = period == now
            room = self.mill - ((routes == 1) & is_now) @ self.tonnes
            cash = ((routes == 1) & is_now) @ margin - MINING * self.tonnes[is_now].sum() - self.fixed_cost
            fits &= room >= 0
            for pile in orders[now]:
                taken = np.clip(room, 0, held[pile])
                earned = worth[pile] * taken / np.maximum(held[pile], 1e-12)
                cash, room = cash + earned - self.rehandling[pile] * taken, room - taken
                held[pile] += ((routes == 2 + pile) & is_now) @ self.tonnes - taken
                worth[pile] += ((routes == 2 + pile) & is_now) @ margin - earned
            if self.capacity:
                fits &= held[0] <= self.capacity
            npv += self.discount[now] * cash
        return np.where(fits, npv, -np.inf)
