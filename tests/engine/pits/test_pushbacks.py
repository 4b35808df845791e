import itertools
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import engine
from engine.pits.widths import Widener
from tests.deposits import without_widths


def test_pushbacks_share_out_the_pit_in_whole_shells_of_about_equal_tonnage():
    plan = engine.plan(without_widths("gold", pushbacks={"count": 3}), "pushbacks")
    tonnes = [row["tonnes"] for row in plan.pushback_rows]
    assert sum(tonnes) == pytest.approx(plan.pit_row["tonnes"])
    assert len(tonnes) == 3 and max(tonnes) < 1.4 * min(tonnes)
    for number, last in enumerate(plan.pushbacks.boundaries, 1):
        assert np.array_equal(plan.pushbacks.label[plan.pit] <= number, plan.shells.label[plan.pit] <= last)


def test_the_final_pit_and_the_boundaries_can_be_chosen_by_hand():
    plan = engine.plan(without_widths("gold", pushbacks={"final_shell": 12, "boundaries": [7, 3, 15]}), "pushbacks")
    assert plan.pushbacks.boundaries == (3, 7, 12)
    assert not plan.pushbacks.label[plan.shells.label > 12].any()


def test_boundaries_chosen_for_npv_are_the_best_of_all_for_two_pushbacks():
    shells = engine.plan(without_widths("gold"), "shells")

    def npv(**pushbacks):
        plan = engine.plan(replace(shells, project=shells.project.with_settings(pushbacks=pushbacks)), "pushbacks")
        last = plan.shell_rows[-1]
        assert last["best_case_npv"] >= last["specified_case_npv"] >= last["worst_case_npv"]
        return last["specified_case_npv"]

    assert npv(count=2, choose="npv") == max(npv(boundaries=[shell]) for shell in range(1, 20)) >= npv(count=2)


def test_widened_pushbacks_keep_the_slopes_and_have_room_on_every_bench():
    plan = engine.plan(without_widths("porphyry", pushbacks={"min_width": 75, "min_bottom": 100}), "pushbacks")
    model, label = plan.project.model, plan.pushbacks.label
    on_grid = model.on_grid(label, -1)
    assert len(plan.pushbacks) >= 2 and set(label) == set(range(len(plan.pushbacks) + 1))
    for number in range(1, len(plan.pushbacks) + 1):
        pit = (label > 0) & (label <= number)
        assert np.array_equal(plan.project.precedence.cone(np.flatnonzero(pit)), pit)
    for number in range(2, len(plan.pushbacks) + 1):
        squares = sliding_window_view((on_grid == number) | (on_grid < 0), (3, 3), axis=(1, 2)).all(axis=(3, 4))
        covered = sliding_window_view(np.pad(squares, ((0, 0), (2, 2), (2, 2))), (3, 3), axis=(1, 2)).any(axis=(3, 4))
        assert covered[on_grid == number].all()
    floor = np.argwhere(on_grid[np.flatnonzero((on_grid > 0).any(axis=(1, 2)))[0]] > 0)
    assert (np.ptp(floor, axis=0) + 1 >= 4).all()
    lost = plan.pit_row["value"] - sum(row["value"] for row in plan.pushback_rows)
    assert plan.summary()["width_cost"]["value"] == pytest.approx(lost) and lost > 0


@pytest.mark.parametrize("periods", [12, None])
def test_a_width_leaves_several_pushbacks_and_the_first_does_not_swallow_the_pit(periods):
    project = without_widths("porphyry", pushbacks={"count": 6, "min_width": 75}, schedule={"periods": periods})
    plan = engine.plan(project, "pushbacks")
    tonnes = np.array([row["tonnes"] for row in plan.pushback_rows])
    assert len(tonnes) >= 4 and tonnes[0] < 0.3 * tonnes.sum() and tonnes.max() < 0.5 * tonnes.sum()
    assert tonnes.sum() > 0.97 * plan.pit_row["tonnes"]


def final_value(generator):
    while True:
        try:
            next(generator)
        except StopIteration as stop:
            return stop.value


@pytest.mark.parametrize("seed", range(8))
def test_every_widening_is_nested_and_wide_among_cliffs_and_voids(tmp_path, seed):
    random, side = np.random.default_rng(seed), 2 + seed % 2
    ground = np.kron(random.integers(3, 8, (4, 4)), np.ones((4, 4), int))
    is_rock = (np.arange(7)[:, None, None] < ground) & (random.random((7, 16, 16)) > 0.02 * (seed % 3))
    iz, iy, ix = np.nonzero(is_rock)
    table = pl.DataFrame({"ix": ix, "iy": iy, "iz": iz, "value": np.ones(len(ix))})
    project = engine.load(table, model={"block_size": [1, 1, 1]}, economics={"value": "value"}, slopes={"angle": 45})
    model, cone = project.model, project.precedence.cone
    chosen = np.zeros(len(model), np.int32)
    for number in (3, 2, 1):
        chosen[cone(np.flatnonzero((abs(ix - 7) + abs(iy - 8) <= 2 * number) & (iz >= 3 - number)))] = number

    alternatives = final_value(Widener(model, project.precedence, chosen, side, 0).alternatives())
    assert any(len(set(label)) > 2 for label in alternatives)
    for label in alternatives:
        assert not label[chosen == 0].any()
        on_grid = model.on_grid(label, -1)
        for number in np.unique(label[label > 0]):
            pit = (label > 0) & (label <= number)
            assert np.array_equal(cone(np.flatnonzero(pit)), pit)
        for z, y, x in np.argwhere(on_grid > label[label > 0].min()):
            corners = itertools.product(range(max(y - side + 1, 0), y + 1), range(max(x - side + 1, 0), x + 1))
            squares = [on_grid[z, j : j + side, i : i + side] for j, i in corners]
            assert any(each.size == side**2 and np.isin(each, (-1, on_grid[z, y, x])).all() for each in squares)
