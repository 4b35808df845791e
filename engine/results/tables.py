"""The tables a planner reads. Each is a list of rows, and a row is a dict as it appears in `summary.json`."""

from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.model.blocks import BlockModel
from engine.model.economics import ore_in_blocks
from engine.pits.pushbacks import Pushbacks
from engine.pits.shells import Shells
from engine.project import Project
from engine.scheduling.check import Check
from engine.scheduling.problem import Schedule

Row = dict[str, Any]


def _ratio(top: float, bottom: float) -> float | None:
    return float(top / bottom) if bottom > 0 else None


def material(
    project: Project,
    label: Ints,
    count: int,
    destination: Ints | None = None,
    *,
    cutoff: float | None = None,
    cumulative: bool = False,
) -> list[Row]:
    """Blocks, tonnes, ore, grades and value under each label from 1 to `count`.

    Blocks go to their best `destination` by default. With a `cutoff`, ore is what reaches it, as for grade shells.
    """
    blocks, main = np.flatnonzero(label), project.main_product
    groups = label[blocks].astype(np.int64) - 1

    def total(amounts: Floats) -> Floats:
        sums = np.bincount(groups, amounts, count).astype(float)
        return np.cumsum(sums) if cumulative else sums

    value = None
    if project.has_values:
        valuation = project.valuation.of(blocks)
        where = valuation.best if destination is None else destination[blocks], np.arange(len(blocks))
        processed, value = valuation.processed[where], total(valuation.values[where])
    if cutoff is not None and main:
        is_ore = (main.grade[blocks] >= cutoff) & (main.grade[blocks] > 0)
        processed = ore_in_blocks(project.model, project.settings)[blocks] * is_ore
    counts, tonnes, ore = total(np.ones(len(blocks))), total(project.model.tonnes[blocks]), total(processed)
    content = {name: total(processed * product.grade[blocks]) for name, product in project.products.items()}
    return [
        {
            "blocks": int(counts[n]),
            "tonnes": float(tonnes[n]),
            "ore_tonnes": float(ore[n]),
            "waste_tonnes": float(tonnes[n] - ore[n]),
            "metal": float(content[main.name][n] * main.metal_factor) if main else None,
            "grade": _ratio(content[main.name][n], ore[n]) if main else None,
            "grades": {name: _ratio(sums[n], ore[n]) for name, sums in content.items()},
            "strip_ratio": _ratio(tonnes[n] - ore[n], ore[n]),
            "value": None if value is None else float(value[n]),
        }
        for n in range(count)
    ]


def shell_rows(project: Project, shells: Shells, pushbacks: Pushbacks | None = None) -> list[Row]:
    rows = material(project, shells.label, len(shells), cutoff=shells.cutoff, cumulative=True)
    rows = [{"shell": n + 1, "parameter": shells.parameters[n], **row} for n, row in enumerate(rows)]
    if project.has_values and project.has_periods and rows:
        cases = project.cases(shells.label)
        curves = {"best_case_npv": cases.best().tolist(), "worst_case_npv": cases.specified([])}
        if pushbacks:
            curves["specified_case_npv"] = cases.specified(pushbacks.boundaries)
        for key, npvs in curves.items():
            for row, npv in zip(rows, npvs, strict=True):
                row[key] = npv
    return rows


def pushback_rows(project: Project, pushbacks: Pushbacks, cutoff: float | None) -> list[Row]:
    rows = material(project, pushbacks.label, len(pushbacks), cutoff=None if project.has_values else cutoff)
    return [{"pushback": n + 1, "last_shell": pushbacks.boundaries[n], **row} for n, row in enumerate(rows)]


def working_areas(model: BlockModel, period: Ints, periods: int) -> list[int]:
    """How many separate bodies each period mines. Blocks that touch, even at a corner, are one body."""
    from scipy import ndimage  # It is slow to import, and only a schedule needs it.

    grid, touching = model.on_grid(period.astype(np.int32)), np.ones((3, 3, 3))
    boxes = enumerate(ndimage.find_objects(grid, periods), 1)
    return [int(ndimage.label(grid[box] == number, touching)[1]) if box else 0 for number, box in boxes]


def period_rows(project: Project, schedule: Schedule, checked: Check) -> list[Row]:
    problem, valuation = project.problem, project.valuation
    ore = schedule.pick(valuation.processed)

    def by(label: Ints, amounts: Floats) -> Floats:
        return np.bincount(label, amounts, problem.periods + 1)[1:].astype(float)

    exposed, exposed_tonnes = (
        by(checked.exposed, schedule.pick(problem.exposure.amount)),
        by(checked.exposed, ore),
    )
    freed = np.bincount(checked.uncovered, ore, problem.periods + 1)
    free = np.cumsum(freed)[1:] - np.cumsum(by(schedule.period, ore))
    feeds = {
        name: by(schedule.period, ore * (schedule.destination == valuation.destinations.index(name)))
        for name in project.settings.processes
    }
    rows, npv, areas = [], 0.0, working_areas(project.model, schedule.period, problem.periods)
    for n, row in enumerate(material(project, schedule.period, problem.periods, schedule.destination)):
        cash = row.pop("value")
        npv += cash * problem.discount[n]
        row |= {
            "processed": {name: float(feed[n]) for name, feed in feeds.items()},
            "exposed": float(exposed[n]),
            "exposed_tonnes": float(exposed_tonnes[n]),
            "free_ore_tonnes": round(max(float(free[n]), 0.0), 3),
            "working_areas": areas[n],
            "cash_flow": cash,
            "discounted_cash_flow": float(cash * problem.discount[n]),
            "npv": float(npv),
        }
        rows.append({"period": n + 1, **row})
    return rows
