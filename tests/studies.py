"""Two studies that are small enough to work out by hand."""

from dataclasses import replace

import numpy as np

import engine
from engine.scheduling.methods import METHODS
from engine.scheduling.problem import Schedule
from tests.deposits import write_project


def column_study(folder, **changes):
    """Four blocks in a column, one mined in each period, with every modifying factor and with finance."""
    rows = [
        (10, 10, 35, 10_000, 0.9, "oxide", "Inferred"),
        (10, 10, 25, 10_000, 1.2, "oxide", "Measured"),
        (10, 10, 15, 12_000, 0.8, "fresh", "Indicated"),
        (10, 10, 5, 12_000, 2.0, "fresh", "Indicated"),
    ]
    sold = {"price": 9000, "selling_cost": 600, "per": "t", "payable": 0.96, "royalty": 0.04}
    tables = {
        "model": {"tonnes": "tonnes", "block_size": [20, 20, 10], "resource_class": "class"},
        "economics": {
            "mining_cost": {"column": "rock", "values": {"oxide": 2.0, "fresh": 2.6}},
            "dilution": 0.05,
            "ore_loss": 0.03,
            "ore_classes": ["Measured", "Indicated"],
            "fixed_cost": 40_000,
        },
        "products": {"cu": {"column": "cu", "unit": "%", **sold}},
        "processes": {
            "mill": {
                "cost": {"column": "rock", "values": {"oxide": 9.0, "fresh": 13.0}},
                "recovery": {"cu": {"column": "cu", "points": [[0.5, 0.8], [1.5, 0.9]]}},
            }
        },
        "schedule": {"periods": 4, "discount_rate": 0.1, "mining_capacity": 12_000},
        "finance": {
            "capital": [900_000, 0, 100_000],
            "depreciation_periods": 3,
            "tax_rate": 0.3,
            "closure_cost": 150_000,
        },
    }
    project = engine.load(write_project(folder, rows, "x,y,z,tonnes,cu,rock,class", **tables), **changes)
    return scheduled(project, [1, 2, 3, 4], ["waste", "mill", "mill", "mill"])


def piled_study(folder, pile="low", ore_class="Measured", **changes):
    """One bench of 100 t blocks. A tonne of ore is 1.08 t of feed, and 1% of it earns 0.9 × 0.8 × 50 = 36.

    Period 1 mills the block of 3% and piles those of 1% and 0.5%. Period 2 mills that of 2%, dumps the Inferred one,
    and reclaims half of the pile's 300 t. Period 3 only reclaims, and leaves 50 t. Period 4 does nothing.
    """
    grades = (3, 1, 0.5, 2, 4)
    classes = (ore_class, ore_class.upper(), "Indicated", "Indicated", "Inferred")
    rows = [(10 * x + 5, 5, 5, 100, *each) for x, each in enumerate(zip(grades, classes, strict=True))]
    tables = {
        "model": {"tonnes": "tonnes", "block_size": [10, 10, 10], "resource_class": "class"},
        "economics": {
            "mining_cost": 2,
            "ore_loss": 0.1,
            "dilution": 0.2,
            "fixed_cost": 500,
            "ore_classes": [ore_class, "Indicated"],
        },
        "products": {"cu": {"column": "cu", "unit": "%", "price": 5000, "per": "t"}},
        "processes": {"mill": {"cost": 10, "recovery": {"cu": 0.8}, "capacity": 260}},
        "stockpiles": {
            pile: {"process": "mill", "rehandling_cost": 1, "opening": {"tonnes": 84, "grades": {"cu": 1.25}}}
        },
        "schedule": {
            "periods": 4,
            "discount_rate": 0.1,
            "limits": {"hours": {"use": 0.5, "destinations": ["mill"], "capacity": 200}},
        },
        "finance": {"capital": [9000], "depreciation_periods": 2, "tax_rate": 0.25, "closure_cost": 300},
    }
    project = engine.load(write_project(folder, rows, "x,y,z,tonnes,cu,class", **tables), **changes)
    return scheduled(project, [1, 1, 1, 2, 2], ["mill", pile, pile, "mill", "waste"], [[0, 150, 100, 0]])


def scheduled(project, periods, destinations, reclaimed=None):
    places = np.array([project.valuation.destinations.index(name) for name in destinations])
    tonnes = None if reclaimed is None else np.array(reclaimed, float)
    schedule = Schedule("optimise", np.array(periods), places, reclaimed=tonnes, keeps=METHODS["optimise"].keeps)
    plan = replace(engine.plan(project, "pushbacks"), schedule=schedule)
    assert plan.checked.feasible, plan.checked.violations
    return plan
