"""Dagdelen's gold case (1992), on which Lane's method gives a cut-off that falls and an NPV of $413.41 million."""

import numpy as np
import pytest

import engine
from tests.deposits import write_project

EDGES = np.array([0, *np.linspace(0.02, 0.08, 13), 0.1, 0.358])
KILOTONS = [70_000, 7257, 6319, 5591, 4598, 4277, 3465, 2428, 2307, 1747, 1640, 1485, 1227, 3598, 9574]
LANE = 413.41e6


def dagdelen(folder, benches=100, **tables):
    """Each thin bench holds the whole mix, and the slopes are so flat that it needs all of the bench above."""
    edges = np.union1d(EDGES, np.linspace(0.1, 0.358, 14))  # The cut-off lies inside the top class, which is wide.
    grades, mix = (edges[:-1] + edges[1:]) / 2, np.diff(np.interp(edges, EDGES, np.cumsum([0, *KILOTONS])))
    rows = [
        (place + 0.5, 0.5, bench + 0.5, 1000 * kilotons / benches, grade)
        for bench in range(benches)
        for place, (kilotons, grade) in enumerate(zip(mix, grades, strict=True))
    ]
    path = write_project(
        folder,
        rows,
        "x,y,z,tons,au",
        model={"block_size": [1, 1, 1], "tonnes": "tons", "mass_unit": "st"},
        slopes={"angle": 2, "benches": 1},
        economics={"mining_cost": 1.2, "fixed_cost": 8.35e6},
        products={"au": {"column": "au", "unit": "oz/st", "price": 600, "selling_cost": 5, "per": "oz"}},
        processes={"mill": {"cost": 19, "recovery": {"au": 0.9}, "capacity": 1.05e6}},
        pushbacks={"count": 1},
        schedule={"periods": 16, "discount_rate": 0.15},
    )
    return engine.load(path, **tables)


def test_the_npv_is_lanes_and_the_cut_off_falls(tmp_path):
    plan = engine.plan(dagdelen(tmp_path, schedule={"effort": 0.4}))
    assert plan.summary()["schedule"]["npv"] == pytest.approx(LANE, rel=0.01)
    assert 9 <= plan.life <= 11
    cutoffs = [row["cutoff"] for row in plan.period_rows[: plan.life]]
    assert cutoffs[0] > 0.1 > 0.08 > cutoffs[-1]
    assert np.mean(cutoffs[:3]) > np.mean(cutoffs[3:-3]) > np.mean(cutoffs[-3:])
