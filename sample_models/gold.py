"""A synthetic gold deposit: shoots in a dipping shear zone, on the 26 × 55 × 9 grid of Djilani's case study."""

import numpy as np
import polars as pl

from sample_models.fields import Site

_ORIGIN = (351_200.0, 6_598_400.0, 330.0)
_BLOCK_TONNES = 20 * 20 * 10 * 2.74
_ROCKS = np.array(["saprolite", "quartz lode", "sheared basalt", "basalt", "dolerite"])


def blocks(seed: int = 11) -> pl.DataFrame:
    """As in the case study, a block holds some tonnes of ore at a grade, and the rest of it is waste."""
    site = Site((26, 55, 9), (20.0, 20.0, 10.0), seed)
    x, y, z = site.x, site.y, site.z
    ground = 72 + 20 * site.hill(90, 830, 230) + 15 * site.hill(470, 260, 190) + 3 * site.noise(60)
    depth = ground - z

    across = x - 260 - 0.55 * (45 - z) - 32 * np.sin(y / 170) + 9 * site.noise(55, 30)
    along = np.exp(-(((y - 550) / 370) ** 4))
    lode = np.exp(-((across / 42) ** 2)) * along
    shoots = 1 + 0.45 * np.cos((y + 1.5 * z) / 48)
    ore_part = np.clip(1.25 * lode + 0.12 * site.noise(25, 12) - 0.2, 0, 1) * (lode > 0.1) * (depth > 9)
    grade = 0.2 + 1.35 * shoots * lode**0.6 * np.exp(0.42 * site.noise(28, 14) + 0.3 * site.noise(10, 5))

    rock = np.select([depth < 14 + 4 * site.noise(70), lode > 0.55, lode > 0.1, across < 0], range(4), default=4)
    columns = {
        "x": x + _ORIGIN[0],
        "y": y + _ORIGIN[1],
        "z": z + _ORIGIN[2],
        "rock": _ROCKS[rock],
        "au": np.where(ore_part > 0, grade, 0).round(2),
        "ore_tonnes": (ore_part * _BLOCK_TONNES).round(-1),
    }
    return pl.DataFrame({name: values[depth > 0] for name, values in columns.items()})
