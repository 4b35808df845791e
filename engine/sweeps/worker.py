"""The part of a sweep that runs on a Dask worker."""

import pickle
import zlib
from functools import cached_property

from distributed import WorkerPlugin, get_worker

from engine.sweeps.inputs import Outcome, SweepInputs
from engine.sweeps.scenarios import Scenario


class InputsPlugin(WorkerPlugin):
    """Carries a sweep's inputs to the workers.

    Dask sends a plugin once to each worker, even one that joins late, and never drops it as it may spare data.
    The inputs travel packed, so that the scheduler need not unpack them.
    """

    def __init__(self, inputs: SweepInputs) -> None:
        self._packed = zlib.compress(pickle.dumps(inputs, pickle.HIGHEST_PROTOCOL), 1)

    @cached_property
    def inputs(self) -> SweepInputs:
        inputs: SweepInputs = pickle.loads(zlib.decompress(self._packed))
        return inputs


def run(plugin_name: str, scenario: Scenario) -> Outcome:
    outcome: Outcome = get_worker().plugins[plugin_name].inputs.run(scenario)
    return outcome
