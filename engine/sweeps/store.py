"""Keeps finished scenarios on disk, each under a digest of all that it depends on."""

import hashlib
import json
import shutil
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from engine.errors import InputError
from engine.model.table import Category
from engine.results.atomic import replacing
from engine.results.plan import RESULT_FORMAT
from engine.results.sweep import REALISATION
from engine.sweeps.study import Finished, Scenario, Study

KEPT = ".highwall-scenarios"


def _digest(*parts: Any) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(np.ascontiguousarray(part).data if isinstance(part, np.ndarray) else repr(part).encode())
    return digest.hexdigest()[:32]


class Store:
    """A scenario is found again if the sweep has since been widened, but not if the model or a setting has changed."""

    def __init__(self, study: Study, folder: Path | None) -> None:
        project, model, schedule = study.project, study.project.model, study.schedule
        parts: list[Any] = [RESULT_FORMAT, project.settings.model_dump(exclude={"sweep", "name"}), model.grid]
        parts += [model.cells, model.tonnes, model.barred, *(project.instance or ())]
        parts += [project.arcs.starts, project.arcs.heads] if project.arcs else []
        parts += [schedule.period, schedule.destination] if schedule else []
        for name, column in model.table.columns.items():
            parts += [name, column.codes, column.names] if isinstance(column, Category) else [name, column]
        self._study, self._temporary = _digest(*parts), folder is None
        self._realisations = {name: _digest(*each, *each.values()) for name, each in study.realisations.items()}
        cache = platformdirs.user_cache_path("highwall") / "sweeps" / self._study
        self._folder = cache if folder is None else folder / KEPT

    def _path(self, scenario: Scenario) -> Path:
        data = self._realisations.get(scenario.get(REALISATION, ""))
        return self._folder / f"{_digest(self._study, sorted(scenario.items()), data)}.npz"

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
