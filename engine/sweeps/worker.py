"""The part of a sweep that runs on a Dask worker."""

import pickle
import zlib
from functools import cached_property

from distributed import WorkerPlugin, get_worker

from engine.sweeps.study import Outcome, Scenario, Study


class Shipment(WorkerPlugin):
    """Dask sends a plugin once to each worker, even one that joins late, and never drops it as it may spare data.

    The study travels packed, so that the scheduler need not unpack it.
    """

    def __init__(self, study: Study) -> None:
        self._packed = zlib.compress(pickle.dumps(study, pickle.HIGHEST_PROTOCOL), 1)

    @cached_property
    def study(self) -> Study:
        study: Study = pickle.loads(zlib.decompress(self._packed))
        return study


def run(shipment: str, scenario: Scenario) -> Outcome:
    outcome: Outcome = get_worker().plugins[shipment].study.run(scenario)
    return outcome
