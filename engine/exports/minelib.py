"""A schedule or a pit as a MineLib solution."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from engine.exports.request import Request
from engine.project import Project


def write_solution(request: Request, path: Path) -> None:
    """Rows of id, destination, period and fraction for a schedule, and of ids for a pit. All count from 0."""
    schedule, remarks = request.plan.schedule, []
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
        remarks = list(_not_carried(request.plan.project))
    with path.open("wb") as file:
        file.write("".join(f"% {' '.join(remark.split())}\n" for remark in remarks).encode())
        file.write(pl.DataFrame(columns).write_csv(separator=" ", include_header=False).encode())


def _not_carried(project: Project) -> Iterator[str]:
    """What the format has no place for, to be said in comments."""
    valuation = project.valuation
    for place, pile in enumerate(valuation.piles, valuation.direct):
        yield f"Destination {place} is stockpile {pile.name}. What is reclaimed is not here, but in stockpiles.csv."
    if np.any(project.problem.fixed_cost):
        yield "The schedule's NPV is after a fixed cost in each period, which a MineLib problem does not have."
