"""Many scenarios or realisations of one project, on the local cores or on a Dask cluster."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path

from engine.errors import InputError
from engine.pipeline import plan
from engine.pits.limited import limiting_keys
from engine.project import Project
from engine.results.plan import Plan
from engine.results.sweep import Sweep

_FAILURES_NAMED = 5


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
    from engine.sweeps.inputs import Finished, SweepInputs
    from engine.sweeps.scenarios import base_levels, scenarios_of
    from engine.sweeps.store import Store
    from engine.sweeps.tally import Tally

    project.check(design=False)
    inputs = SweepInputs.of(project, schedule)
    scenarios = scenarios_of(project.settings, list(inputs.realisations))
    store = Store(inputs, None if folder is None else Path(folder))
    tally = Tally(scenarios, len(project.model))
    report = progress or (lambda done, total: None)

    left = {}
    for number, scenario in enumerate(scenarios):
        if kept := store.read(scenario):
            tally.add(number, kept)
        else:
            left[number] = scenario
    report(tally.done, len(scenarios))
    if left:
        outcomes = running.on_cluster(inputs, left, scheduler) if scheduler else running.on_cores(inputs, left, workers)
        with closing(outcomes):
            for number, outcome in outcomes:
                if isinstance(outcome, Finished):  # A failure is not kept, so it is tried again.
                    store.write(scenarios[number], outcome)
                tally.add(number, outcome)
                report(tally.done, len(scenarios))

    rows = tally.rows()
    failures = [f"Scenario {row['scenario']} failed: {row['error']}" for row in rows if "error" in row]
    if len(failures) == len(rows):
        raise InputError(f"No scenario could be run. {failures[0]}")
    own_pit = plan(project, "pit")
    if not failures:
        store.forget_if_temporary()
    notes = [*own_pit.notes, *failures[:_FAILURES_NAMED]]
    if len(failures) > _FAILURES_NAMED:
        notes.append(f"{len(failures) - _FAILURES_NAMED:,} more scenarios failed.")
    if own_pit.pit_bound is not None:
        key = limiting_keys(project.settings.pit)[-1]
        notes.append(f"{key} is set, but the pit of each scenario is the exact ultimate pit, of any mass.")
    return replace(own_pit, sweep=Sweep(base_levels(project.settings), rows, tally.probability()), notes=tuple(notes))
