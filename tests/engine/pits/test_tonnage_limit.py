import itertools

import numpy as np
import pytest

import engine
from tests.deposits import cone_arcs


@pytest.mark.parametrize("most", [3, 7, 11, 40])
def test_the_best_pit_under_a_tonnage_limit_is_that_of_brute_force(most):
    project = engine.load("ramazan", pit={"max_tonnes": most})
    arcs, value = cone_arcs(project.model.grid.centres(project.model.cells), 45), project.valuation.value
    subsets = np.array(list(itertools.product([False, True], repeat=16)))
    tails, heads = np.array(arcs).T
    sound = subsets[(subsets[:, heads] >= subsets[:, tails]).all(axis=1) & (subsets.sum(axis=1) <= most)]
    row = engine.plan(project, "pit").pit_row
    assert row["tonnes"] <= most and row["bound"] + 1e-9 >= row["value"] == pytest.approx((sound @ value).max())
