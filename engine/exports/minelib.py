"""A schedule or a pit as a MineLib solution."""

from pathlib import Path

import numpy as np
import polars as pl

from engine.exports.request import Request


def write_solution(request: Request, path: Path) -> None:
    """Rows of id, destination, period and fraction for a schedule, and of ids for a pit. All count from 0."""
    schedule = request.plan.schedule
    if schedule is None or request.names_a_pit or "upit" in request.file.stem:
        outermost = request.pits()[-1]
        columns = {"id": np.flatnonzero(outermost.blocks)}
    else:
        mined = np.flatnonzero(schedule.period)
        columns = {
            "id": mined,
            "destination": schedule.destination[mined],
            "period": schedule.period[mined] - 1,
            "fraction": np.ones_like(mined),
        }
    pl.DataFrame(columns).write_csv(path, separator=" ", include_header=False)
