"""Times the valuing of five million blocks by category and curve, beside the same sums in plain NumPy.

Run `python -m benchmarks.valuation`.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

import engine
from engine.arrays import Floats

SHAPE = (250, 250, 80)
ROCKS = ("oxide", "transition", "fresh", "skarn")
CLASSES = ("Measured", "Indicated", "Inferred")
MINING, MILLING, DILUTION = (2.0, 2.3, 2.6, 3.0), (9.0, 11.0, 13.0, 15.0), (0.03, 0.05, 0.08)
CURVE = [[0.1, 0.6], [0.5, 0.8], [1.0, 0.87], [1.5, 0.9]]
REPEATS = 5

STUDY: dict[str, Any] = {
    "model": {"tonnes": "tonnes", "resource_class": "class"},
    "economics": {
        "mining_cost": {"column": "rock", "values": dict(zip(ROCKS, MINING, strict=True))},
        "dilution": {"column": "zone", "values": {str(zone): share for zone, share in enumerate(DILUTION)}},
        "ore_loss": 0.03,
        "ore_classes": list(CLASSES[:2]),
    },
    "products": {
        "cu": {"column": "cu", "unit": "%", "price": 9000, "selling_cost": 600, "per": "t"}
        | {"payable": 0.96, "royalty": 0.04}
    },
    "processes": {
        "mill": {
            "cost": {"column": "rock", "values": dict(zip(ROCKS, MILLING, strict=True))},
            "recovery": {"cu": {"column": "cu", "points": CURVE}},
        }
    },
}
PLAIN: dict[str, Any] = {
    "economics": {"mining_cost": 2.5, "dilution": None, "ore_loss": None, "ore_classes": None},
    "model": {"resource_class": None},
    "processes": {"mill": {"cost": 11, "recovery": {"cu": 0.88}}},
}


def by_numpy(tonnes: Floats, cu: Floats, codes: dict[str, np.ndarray]) -> Floats:
    """Each block's best value, with its categories already as codes, and nothing checked."""
    waste = -tonnes * np.take(MINING, codes["rock"])
    metal = tonnes * 0.97 * cu / 100 * np.interp(cu, *np.transpose(CURVE))
    feed = tonnes * 0.97 * (1 + np.take(DILUTION, codes["zone"]))
    milled = waste + metal * 0.96 * (9000 - 600) * 0.96 - feed * np.take(MILLING, codes["rock"])
    return np.where(codes["class"] < 2, np.maximum(waste, milled), waste)


def _timed(title: str, work: Callable[[], Floats]) -> Floats:
    seconds = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        value = work()
        seconds.append(time.perf_counter() - started)
    print(f"| {title} | {np.median(seconds):.2f} | {min(seconds):.2f} |")
    return value


def main() -> None:
    random, count = np.random.default_rng(0), int(np.prod(SHAPE))
    codes = {name: random.integers(kinds, size=count) for name, kinds in (("rock", 4), ("class", 3), ("zone", 3))}
    tonnes, cu = random.uniform(2400, 2900, count), random.lognormal(-1.5, 0.8, count).round(3)
    centres = 10.0 * np.indices(SHAPE[::-1]).reshape(3, -1)[::-1] + 5
    names = {"rock": pl.Series(ROCKS).gather(codes["rock"]), "class": pl.Series(CLASSES).gather(codes["class"])}
    columns = {**dict(zip("xyz", centres, strict=True)), "tonnes": tonnes, "cu": cu, "zone": codes["zone"], **names}
    study = engine.load(pl.DataFrame(columns), **STUDY)

    def valuing(project: engine.Project) -> Callable[[], Floats]:
        return lambda: replace(project).valuation.value  # A copy has worked out nothing, not even its grades.

    print(f"{count:,} blocks, {REPEATS} runs each\n\n| Valued | Median, s | Least, s |\n|---|--:|--:|")
    ours = _timed("By category and curve", valuing(study))
    peer = _timed("The same in plain NumPy", lambda: by_numpy(tonnes, cu, codes))
    _timed("The same with a stockpile", valuing(study.with_settings(stockpiles={"low": {"process": "mill"}})))
    _timed("With one cost and one recovery", valuing(study.with_settings(**PLAIN)))
    np.testing.assert_allclose(ours, peer, rtol=1e-12, atol=1e-6)
    print(f"\nHighwall and NumPy differ by at most {np.abs(ours - peer).max():.1e} in a block's value.")


if __name__ == "__main__":
    main()
