"""Many scenarios or realisations of one project, on the local cores or on a Dask cluster."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import cast

import numpy as np

from engine.errors import InputError
from engine.pipeline import plan
from engine.project import Project
from engine.results.plan import Plan
from engine.results.rows import ScenarioRow
from engine.results.sweep import Sweep


def sweep(
    project: Project,
    *,
    schedule: str | PathLike[str] | None = None,
    folder: str | PathLike[str] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Plan:
    """Find the ultimate pit in each scenario of the project's `[sweep]`. The plan has its own pit, and `sweep`.

    Args:
        project: For example, `load("mine.toml", sweep={"prices": [0.8, 1, 1.2], "slopes": [40, 45]})`.
        schedule: A result folder, a `blocks.csv` or a `.sol`, which is valued as it stands in each scenario.
        folder: Where to keep finished scenarios, so that they are never run again. By default they are kept in
            the user's cache until the sweep ends.
        scheduler: The address of a Dask scheduler, in place of the local cores.
        workers: How many local cores to use; all by default.
        progress: Called with the number of scenarios done and their total, first before any is run.

    Raises:
        InputError: Nothing is varied, the scheduler cannot be reached, or every scenario failed.
    """
    from engine.sweeps import running
    from engine.sweeps.store import Store
    from engine.sweeps.study import Finished, Outcome, Study, scenarios_of

    project.check()
    study = Study.of(project, schedule)
    base, scenarios = scenarios_of(study)
    store = Store(study, None if folder is None else Path(folder))
    rows: dict[int, ScenarioRow] = {}
    mined = np.zeros(len(project.model), np.int32)

    def take(number: int, outcome: Outcome) -> None:
        figures = outcome.figures if isinstance(outcome, Finished) else {"error": outcome.reason}
        rows[number] = cast(ScenarioRow, {"scenario": number + 1, **scenarios[number], **figures})
        if isinstance(outcome, Finished):
            np.add(mined, np.unpackbits(outcome.packed_pit, count=len(mined)), out=mined)

    for number, scenario in enumerate(scenarios):
        if kept := store.read(scenario):
            take(number, kept)
    left = {number: scenario for number, scenario in enumerate(scenarios) if number not in rows}
    report = progress or (lambda *_: None)
    report(len(rows), len(scenarios))
    if left:
        outcomes = running.on_cluster(study, left, scheduler) if scheduler else running.on_cores(study, left, workers)
        with closing(outcomes):
            for number, outcome in outcomes:
                if isinstance(outcome, Finished):  # A failure is not kept, so it is tried again.
                    store.write(scenarios[number], outcome)
                take(number, outcome)
                report(len(rows), len(scenarios))

    ordered = [rows[number] for number in sorted(rows)]
    failures = [f"Scenario {row['scenario']} failed: {row['error']}" for row in ordered if "error" in row]
    if len(failures) == len(ordered):
        raise InputError(f"No scenario could be run. {failures[0]}")
    found = plan(project, "pit")
    if not failures:
        store.forget_if_temporary()
    result = Sweep(base, ordered, mined / (len(ordered) - len(failures)))
    more = [f"{len(failures) - 5:,} more scenarios failed."] * (len(failures) > 5)
    return replace(found, sweep=result, notes=(*found.notes, *failures[:5], *more))
