"""A study of five blocks with a schedule drawn by hand, so that all that it shows can be worked out on paper.

Each block weighs 1,000 t and gives 1,125 t of feed. A tonne of recovered copper sells for 10,000, of which 1,000 is not
payable, 900 is the selling cost and 810 the royalty.

| Block | cu | Class | Period | Goes to | Value |
|---|---|---|---|---|---|
| 0 | 2.0 | Measured | 1 | mill | 91,726 |
| 1 | 0.5 | Indicated | 1 | the pile | -2,000, and 13,869 if all of it is reclaimed |
| 2 | 1.0 | Inferred | 1 | waste | -2,000 |
| 3 | 1.0 | Measured | 2 | mill | 39,238 |
| 4 | 0.1 | Measured | 2 | waste | -2,000 |

With its opening stock the pile then holds 2,000 t at 0.4%, worth 24,656. Periods 2 and 3 reclaim 500 t and 1,000 t.
"""

import numpy as np
import polars as pl

import engine
from engine.pits.pushbacks import Pushbacks
from engine.scheduling.problem import Schedule

PILE = "low {{ 6 * 7 }} <b>"
"""The page must show the name as it is."""

AFTER_TAX = [-90_000, 69_544.5, 36_301.5, 7_328, 0]


def piled(**changes):
    table = pl.DataFrame(
        {
            "x": [5, 15, 25, 35, 45],
            "cu": [2.0, 0.5, 1.0, 1.0, 0.1],
            "class": ["Measured", "Indicated", "Inferred", "Measured", "Measured"],
        }
    ).with_columns(y=5, z=5, tonnes=1000.0)
    sold = {"price": 10_000, "per": "t", "selling_cost": 1000, "payable": 0.9, "royalty": 0.1}
    modifying = {"ore_loss": 0.1, "dilution": 0.25, "ore_classes": ["Measured", "Indicated"]}
    opening = {"tonnes": 875, "grades": {"cu": 0.4}}
    limits = {
        "trucks": {"use": 0.01, "capacity": 40},
        "grinding": {"use": 0.2, "destinations": ["mill"], "capacity": 350},
    }
    settings = {
        "model": {"tonnes": "tonnes", "block_size": [10, 10, 10], "resource_class": "class"},
        "slopes": {"angle": 45},
        "economics": {"mining_cost": 2, "fixed_cost": 5000, **modifying},
        "products": {"cu": {"column": "cu", "unit": "%", **sold}},
        "processes": {"mill": {"cost": 10, "recovery": {"cu": 0.8}, "capacity": 1800}},
        "stockpiles": {PILE: {"process": "mill", "rehandling_cost": 1, "capacity": 2500, "opening": opening}},
        "schedule": {"periods": 4, "discount_rate": 0.1, "mining_capacity": 3500, "limits": limits},
        "finance": {"capital": [90_000], "depreciation_periods": 3, "tax_rate": 0.25},
    }
    project = engine.load(table, **settings | changes)
    period, destination = np.array([1, 1, 1, 2, 2], np.int32), np.array([1, 2, 0, 1, 0], np.int16)
    schedule = Schedule("optimise", period, destination, reclaimed=np.array([[0.0, 500, 1000, 0]]))
    return engine.Plan(project, period > 0, None, Pushbacks(period, (), source="given"), schedule)
