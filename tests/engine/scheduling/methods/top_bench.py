"""A toy method for the registry's tests: it mines the top bench in the first period, whatever the rules."""

import numpy as np

from engine.scheduling.problem import Schedule


def run(inputs, incumbent, upper_bound):
    period = (inputs.model.grid.benches(inputs.model.cells) == 1).astype(np.int32)
    incumbent.offer(Schedule("top-bench", period, inputs.destination * period))
