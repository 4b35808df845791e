import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.closure.graph import Arcs
from engine.closure.solver import ClosureSolver, to_integers
from tests.deposits import closure_by_brute_force, closure_by_min_cut


def solver_for(count, arcs):
    tails, heads = np.array(arcs, np.int64).reshape(-1, 2).T
    return ClosureSolver(Arcs.from_pairs(count, tails, heads).graph())


def solve(weights, arcs):
    return np.flatnonzero(solver_for(len(weights), arcs).solve(np.array(weights, float))).tolist()


@st.composite
def problems(draw):
    weights = draw(st.lists(st.integers(-4, 4), min_size=1, max_size=9))
    node = st.integers(0, len(weights) - 1)
    return weights, draw(st.lists(st.tuples(node, node), max_size=20))


@given(problems())
def test_the_closure_is_the_smallest_best_one_by_brute_force(problem):
    assert solve(*problem) == closure_by_brute_force(*problem)


@pytest.mark.parametrize("seed", range(30))
def test_the_closure_equals_networkx_on_layered_graphs(seed):
    random = np.random.default_rng(seed)
    weights = random.integers(-6, 7, 250) * (random.random(250) < 0.8)
    arcs = [(tail, head) for tail in range(250) for head in tail + random.integers(1, 25, 2) if head < 250]
    assert solve(weights, arcs) == closure_by_min_cut(weights, arcs)


def test_items_left_out_count_as_mined_and_the_solver_can_be_reused():
    solver = solver_for(3, [(0, 1), (1, 2)])
    assert solver.solve(np.array([5.0, -1, -9])).tolist() == [False] * 3
    assert solver.solve(np.array([5.0, -1]), np.array([0, 1])).tolist() == [True] * 2
    assert solver.solve(np.array([11.0, -1, -9])).tolist() == [True] * 3


def test_a_decimal_tie_is_left_in_the_ground():
    assert solve([0.1, 0.2, -0.3], [(0, 2), (1, 2)]) == []


@pytest.mark.parametrize("size", [1e-9, 1, 1e18, 1e200])
def test_values_of_any_size_neither_overflow_nor_vanish(size):
    assert solve([3 * size, -2 * size, 5 * size, -np.inf], [(0, 1), (2, 3)]) == [0, 1]


def test_an_infinite_gain_is_refused():
    with pytest.raises(OverflowError):
        to_integers(np.array([np.inf]))
