"""Deposits small enough to solve exactly, under each kind of limit."""

from tests.deposits import graded

LEACH = {"cost": 2, "recovery": {"cu": 0.45}, "capacity": 300}
LIMITS = {
    "capacities": {},
    "exposure": {"schedule": {"exposed_ore": {"product": "cu", "minimum": 1.2, "cutoff": 0.3}}},
    "minimums": {"schedule": {"mining_minimum": 500}, "processes": {"mill": {"minimum": [0, 200, 250]}}},
    "grades": {"processes": {"mill": {"minimum": 150, "min_grade": {"cu": [0.3, 0.4, 0.3]}, "max_grade": {"cu": 0.7}}}},
    "two processes": {"processes": {"leach": LEACH}, "schedule": {"exposed_ore": {"minimum": 280}}},
    "poor deposit": {
        "economics": {"mining_cost": 14},
        "schedule": {"mining_minimum": 300, "exposed_ore": {"minimum": 90}},
    },
}


def small(folder, seed, limits):
    return graded(folder, seed, (4, 2, 3), **LIMITS[limits])
