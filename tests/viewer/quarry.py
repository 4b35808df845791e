"""A schedule drawn by hand, small enough to count its narrow blocks and its benches by eye."""

import numpy as np
import polars as pl

import engine
from engine.pits.pushbacks import Pushbacks
from engine.scheduling.problem import Schedule

# Each bench from above, with north at the top: a block's pushback, and then its period.
_UPPER = [
    "1111222...  1112333...",
    "1111222...  1112333...",
    "1111222..2  1112333..3",
    "11112222..  11123333..",
]
_LOWER = [
    "111.......  222.......",
    "111.......  222.......",
    "..........  ..........",
    "..........  ..........",
]


def quarry(source="optimised", width=20):
    """Blocks of 10 m and 1,000 t, on benches whose floors are at 110 m and 100 m. It mines 36 of them."""
    rows = [
        (10 * x + 5, 35 - 10 * y, z, int(line[x].strip(".") or 0), int(line[x + 12].strip(".") or 0))
        for z, bench in ((115, _UPPER), (105, _LOWER))
        for y, line in enumerate(bench)
        for x in range(10)
    ]
    table = pl.DataFrame(rows, ["x", "y", "z", "drawn", "when"], orient="row")
    table = table.with_columns(tonnes=1000.0, cu=1 + pl.col("x") / 100, value=5000.0)
    project = engine.load(
        table,
        slopes={"angle": 60},
        economics={"value": "value"},
        products={"cu": {"column": "cu", "unit": "%"}},
        pushbacks={"min_width": width},
        schedule={"method": "minable", "periods": 3, "discount_rate": 0.1, "mining_capacity": 20_000},
    )
    pushback, period = table["drawn"].to_numpy().astype(np.int32), table["when"].to_numpy().astype(np.int32)
    destination = project.valuation.best
    own = pushback if source == "optimised" else None
    schedule = Schedule("minable", period, destination, 150_000.0, (), (), own, "schedule on these pushbacks")
    return engine.Plan(project, period > 0, None, Pushbacks(pushback, (), source=source), schedule)
