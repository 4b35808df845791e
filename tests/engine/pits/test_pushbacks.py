from dataclasses import replace

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import engine


def test_pushbacks_share_out_the_pit_in_whole_shells_of_about_equal_tonnage():
    plan = engine.plan(engine.load("gold", pushbacks={"count": 3}), "pushbacks")
    tonnes = [row["tonnes"] for row in plan.pushback_rows]
    assert sum(tonnes) == pytest.approx(plan.pit_row["tonnes"])
    assert len(tonnes) == 3 and max(tonnes) < 1.4 * min(tonnes)
    for number, last in enumerate(plan.pushbacks.boundaries, 1):
        assert np.array_equal(plan.pushbacks.label[plan.pit] <= number, plan.shells.label[plan.pit] <= last)


def test_the_final_pit_and_the_boundaries_can_be_chosen_by_hand():
    plan = engine.plan(engine.load("gold", pushbacks={"final_shell": 12, "boundaries": [7, 3, 15]}), "pushbacks")
    assert plan.pushbacks.boundaries == (3, 7, 12)
    assert not plan.pushbacks.label[plan.shells.label > 12].any()


def test_boundaries_chosen_for_npv_are_the_best_of_all_for_two_pushbacks():
    shells = engine.plan(engine.load("gold"), "shells")

    def npv(**pushbacks):
        plan = engine.plan(replace(shells, project=shells.project.with_settings(pushbacks=pushbacks)), "pushbacks")
        last = plan.shell_rows[-1]
        assert last["best_case_npv"] >= last["specified_case_npv"] >= last["worst_case_npv"]
        return last["specified_case_npv"]

    assert npv(count=2, choose="npv") == max(npv(boundaries=[shell]) for shell in range(1, 20)) >= npv(count=2)


def test_widened_pushbacks_keep_the_slopes_and_have_room_on_every_bench():
    plan = engine.plan(engine.load("porphyry", pushbacks={"min_width": 75, "min_bottom": 100}), "pushbacks")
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
