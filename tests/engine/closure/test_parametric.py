import numpy as np
import pytest

from engine.closure.graph import Arcs
from engine.closure.solver import ClosureSolver
from tests.deposits import closure_by_min_cut


@pytest.mark.parametrize("seed", range(40))
def test_an_ascent_gives_the_closure_of_each_of_its_weights_through_air_and_in_any_order(seed):
    random = np.random.default_rng(seed)
    count = 60
    name = random.permutation(count) if seed % 2 else np.arange(count)
    pairs = [
        (name[a], name[b]) for a in range(count) for b in range(a + 1, min(a + 12, count)) if random.random() < 0.2
    ]
    solver = ClosureSolver(Arcs.from_pairs(count, *np.array(pairs).T).graph(), name.astype(np.int32))
    arcs = [tuple(np.argsort(name)[list(pair)]) for pair in pairs]
    solid = random.random(count) < np.linspace(1.2, 0.2, count)
    gains = np.cumsum(random.integers(0, 4, (6, count)), axis=0) * (random.random(count) < 0.4)
    series = (gains - random.integers(0, 6, count)) * solid * 1.0
    for size in (count, 40, count):  # The last items are left out, and so count as mined.
        weights, kept = series[:, :size], [arc for arc in arcs if max(arc) < size]
        rising = np.flatnonzero((weights[-1] > weights[0]) | (weights[-1] > 0))
        with solver.ascent(weights[0], weights[-1], rising, np.arange(size)) as ascent:
            for step in weights:
                ascent.raise_to(step[rising])
        for stage, step in enumerate(weights, 1):
            assert np.flatnonzero((ascent.stages > 0) & (ascent.stages <= stage)).tolist() == closure_by_min_cut(
                step, kept
            )
