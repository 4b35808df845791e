"""Keeps finished scenarios on disk, each under a digest of all that it depends on."""

import hashlib
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import platformdirs

from engine.errors import InputError
from engine.model.table import Category
from engine.results.atomic import replacing
from engine.results.sweep import REALISATION
from engine.results.versions import NEWEST_FORMAT
from engine.sweeps.inputs import Finished, SweepInputs
from engine.sweeps.scenarios import Scenario

_SUBFOLDER = ".highwall-scenarios"


def _digest(*parts: object) -> str:
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(np.ascontiguousarray(part).data)
        else:
            digest.update(repr(part).encode())
    return digest.hexdigest()[:32]


def _shared_digest(inputs: SweepInputs) -> str:
    """Of all that every scenario depends on. That leaves out the levels of the sweep, and the realisations."""
    project, model = inputs.project, inputs.project.model
    settings = project.settings.model_dump(exclude={"sweep", "name", "finance", "design"})
    parts: list[object] = [NEWEST_FORMAT, settings, model.grid, model.cells, model.tonnes, model.barred]
    if project.instance:
        parts += project.instance
    if project.arcs:
        parts += [project.arcs.starts, project.arcs.heads]
    if inputs.schedule:
        fixed = inputs.schedule
        parts += [fixed.schedule.period, fixed.schedule.destination, *fixed.shares.values()]
    for name, column in model.table.columns.items():
        if isinstance(column, Category):
            parts += [name, column.codes, column.names]
        else:
            parts += [name, column]
    return _digest(*parts)


class Store:
    """A scenario is found again if the sweep has since been widened, but not if the model or a setting has changed."""

    def __init__(self, inputs: SweepInputs, folder: Path | None) -> None:
        self._shared = _shared_digest(inputs)
        self._realisations = {
            name: _digest(*columns.keys(), *columns.values()) for name, columns in inputs.realisations.items()
        }
        self._temporary = folder is None
        if folder is None:
            self._folder = platformdirs.user_cache_path("highwall") / "sweeps" / self._shared
        else:
            self._folder = folder / _SUBFOLDER

    def _path(self, scenario: Scenario) -> Path:
        realisation = self._realisations[str(scenario[REALISATION])] if REALISATION in scenario else None
        return self._folder / f"{_digest(self._shared, sorted(scenario.items()), realisation)}.npz"

    def read(self, scenario: Scenario) -> Finished | None:
        try:
            with np.load(self._path(scenario), allow_pickle=False) as stored:
                return Finished(json.loads(str(stored["figures"])), stored["pit"])
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def write(self, scenario: Scenario, finished: Finished) -> None:
        try:
            with replacing(self._path(scenario)) as draft:
                np.savez_compressed(draft, figures=json.dumps(finished.figures), pit=finished.packed_pit)
        except InputError:
            if not self._temporary:  # With no cache to write to, a sweep that has no folder can still run.
                raise

    def forget_if_temporary(self) -> None:
        if self._temporary:
            shutil.rmtree(self._folder, ignore_errors=True)
