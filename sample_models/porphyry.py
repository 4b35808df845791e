"""A synthetic copper-gold porphyry: a leaning stock with a rich shell, under a leached cap and valley gravels."""

import numpy as np
import polars as pl

from sample_models.fields import Site

_ORIGIN = (412_000.0, 7_315_000.0, 2_640.0)
_ROCKS = np.array(["gravel", "leached cap", "enriched", "breccia", "porphyry", "andesite"])
_DENSITIES = np.array([2.0, 2.35, 2.5, 2.6, 2.62, 2.72])


def blocks(seed: int = 7) -> pl.DataFrame:
    site = Site((68, 60, 34), (25.0, 25.0, 15.0), seed)
    x, y, z = site.x, site.y, site.z
    valley = np.exp(-(((y - 0.35 * x - 60) / 210) ** 2))
    ground = 365 + 120 * site.hill(330, 1250, 430) + 85 * site.hill(1500, 1300, 380) - 55 * valley
    ground += 13 * site.noise(130) + 4 * site.noise(45)
    depth = ground - z

    warp = 28 * site.noise(90, 70)
    radius = np.hypot((x - 830 - 0.22 * (z - 250)) / 1.25, y - 760 + 0.12 * (z - 250)) + warp
    pipe = np.hypot(x - 1130, y - 880 + 0.2 * (z - 250)) + warp / 2
    fading = np.exp(-(((z - 230) / 210) ** 2))
    shell = 0.62 * np.exp(-(((radius - 105) / 125) ** 2)) + 0.75 * np.exp(-((pipe / 65) ** 2))
    shared = site.noise(45, 30)
    copper = (0.015 + shell * fading) * np.exp(0.24 * shared + 0.16 * site.noise(14, 9))
    gold = (0.008 + (0.42 * np.exp(-((radius / 150) ** 2)) + 0.12 * shell) * fading) * np.exp(
        0.18 * shared + 0.3 * site.noise(25, 18)
    )

    weathering = 48 + 11 * site.noise(110)
    altered = radius < 330
    rock = np.select(
        [
            depth < 42 * valley - 4,
            altered & (depth < weathering),
            altered & (depth < weathering + 38),
            pipe < 70,
            radius < 185,
        ],
        range(5),
        default=5,
    )
    copper *= np.array([0.0, 0.15, 1.7, 1, 1, 1])[rock]
    gold *= rock != 0
    columns = {
        "x": x + _ORIGIN[0],
        "y": y + _ORIGIN[1],
        "z": z + _ORIGIN[2],
        "rock": _ROCKS[rock],
        "density": (_DENSITIES[rock] + 0.025 * site.noise(60, 40)).round(2),
        "cu": copper.round(3),
        "au": gold.round(3),
    }
    return pl.DataFrame({name: values[depth > 0] for name, values in columns.items()})
