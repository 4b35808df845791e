"""Four blocks in a column, top first, priced as a real study would price them."""

import polars as pl

import engine

BLOCKS = {
    "x": [10] * 4,
    "y": [10] * 4,
    "z": [35, 25, 15, 5],
    "tonnes": [10_000, 10_000, 12_000, 12_000],
    "cu": [0.9, 1.2, 0.8, 2.0],
    "rock": ["oxide", "oxide", "fresh", "fresh"],
    "class": ["Inferred", "Measured", "Indicated", "Indicated"],
}
COPPER = {"column": "cu", "unit": "%", "price": 9000, "selling_cost": 600, "per": "t"}
TABLES = {
    "model": {"tonnes": "tonnes", "block_size": [20, 20, 10], "resource_class": "class"},
    "slopes": {"angle": 45},
    "economics": {
        "mining_cost": {"column": "rock", "values": {"oxide": 2.0, "fresh": 2.6}},
        "dilution": 0.05,
        "ore_loss": 0.03,
        "ore_classes": ["Measured", "Indicated"],
        "fixed_cost": 40_000,
    },
    "products": {"cu": COPPER | {"payable": 0.96, "royalty": 0.04}},
    "processes": {
        "mill": {
            "cost": {"column": "rock", "values": {"oxide": 9.0, "fresh": 13.0}},
            "recovery": {"cu": {"column": "cu", "points": [[0.5, 0.80], [1.5, 0.90]]}},
        }
    },
    "schedule": {"periods": 4, "discount_rate": 0.10, "mining_capacity": 12_000},
}
VALUES = [-20_000, 672_295.15, 408_246.80, 1_431_900.51]
FEED = [0, 10_185, 12_222, 12_222]
NET_PRICE = 0.96 * 8400 * 0.96
OPENING = {"tonnes": 1000, "grades": {"cu": 1.0}, "columns": {"rock": "Oxide"}}


def study_blocks(columns=None, **changes):
    frame = pl.DataFrame(BLOCKS | (columns or {}), strict=False)
    return engine.load(frame, **TABLES).with_settings(**changes)


def with_pile(columns=None, **pile):
    return study_blocks(columns, stockpiles={"low": {"process": "mill", "rehandling_cost": 0.8, **pile}})
