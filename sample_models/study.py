"""A synthetic copper-gold deposit with what a study needs: rock types, classes, hardness, arsenic and hauls."""

import numpy as np
import polars as pl

from sample_models.fields import Site

_ORIGIN = (538_000.0, 7_702_000.0, 180.0)
_ROCKS = np.array(["cover", "oxide", "transition", "skarn", "diorite"])
_DENSITIES = np.array([1.9, 2.3, 2.55, 3.0, 2.72])
_WORK_INDICES = np.array([7.0, 9.5, 12.0, 17.5, 15.0])
"""Bond's, in kWh/t."""
_CLASSES = np.array(["Measured", "Indicated", "Inferred", "Unclassified"])


def blocks(seed: int = 23) -> pl.DataFrame:
    """Two lenses dip to the east. The northern one is the richer, and carries the arsenic."""
    site = Site((36, 44, 20), (25.0, 25.0, 15.0), seed)
    x, y, z = site.x, site.y, site.z
    ground = 252 + 42 * site.hill(120, 950, 300) + 24 * site.hill(820, 150, 260) + 5 * site.noise(90)
    depth = ground - z

    across = x - 430 - 0.35 * (170 - z) + 16 * site.noise(70, 50)
    north = np.exp(-((across / 58) ** 2) - ((y - 690) / 120) ** 2 - ((z - 140) / 100) ** 2)
    south = np.exp(-((across / 88) ** 2) - ((y - 420) / 135) ** 2 - ((z - 160) / 85) ** 2)
    lenses = 1.9 * north + 1.15 * south
    shared = site.noise(40, 25)
    copper = (0.02 + lenses) * np.exp(0.22 * shared + 0.14 * site.noise(14, 9))
    gold = (0.01 + 0.55 * north + 0.2 * south) * np.exp(0.18 * shared + 0.28 * site.noise(25, 18))
    arsenic = (15 + 620 * north + 60 * south) * np.exp(0.35 * site.noise(45, 30))

    weathering = 40 + 8 * site.noise(100)
    tests = [depth < 11 + 3 * site.noise(80), depth < weathering, depth < weathering + 28, lenses > 0.6]
    rock = np.select(tests, range(4), default=4)
    copper *= np.array([0.0, 0.55, 1.15, 1, 1])[rock]
    gold *= rock != 0

    # Drilling is closest over the middle of the lenses, and thins out to the sides and with depth.
    spacing = np.sqrt((across / 170) ** 2 + ((y - 550) / 370) ** 2 + (depth / 250) ** 2) + 0.05 * site.noise(60, 40)
    resource_class = np.select([spacing < 0.58, spacing < 0.83, spacing < 1.15], range(3), default=3)

    columns = {
        "x": x + _ORIGIN[0],
        "y": y + _ORIGIN[1],
        "z": z + _ORIGIN[2],
        "rock": _ROCKS[rock],
        "class": _CLASSES[resource_class],
        "zone": np.where(y > 550, "north", "south"),
        "density": (_DENSITIES[rock] + 0.03 * site.noise(60, 40)).round(2),
        "cu": copper.round(3),
        "au": gold.round(3),
        "arsenic": arsenic.round(),
        "hardness": (_WORK_INDICES[rock] * np.exp(0.07 * site.noise(50, 35))).round(1),
        "haul": (900 + 10 * np.abs(255 - z) + np.hypot(x - 450, y - 550)).round(-1),
    }
    return pl.DataFrame({name: values[depth > 0] for name, values in columns.items()})
