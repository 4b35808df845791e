import numpy as np
import pytest

import engine
from tests.deposits import closure_by_min_cut, cone_arcs, graded, without_widths


def test_ramazans_shells_open_at_the_checked_gold_prices():
    plan = engine.plan(engine.load("ramazan", shells={"count": "all"}), "shells")
    assert [round(400 * row["parameter"], 1) for row in plan.shell_rows] == [338.2, 372.1, 381.8, 384.6]
    assert np.bincount(plan.shells.label).tolist() == [0, 6, 4, 1, 5]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shells", [{"count": 6}, {"factors": [0.3, 0.5, 0.7, 0.9]}])
def test_each_shell_is_the_min_cut_pit_at_its_factor(tmp_path, seed, shells):
    project = graded(tmp_path, seed, shells=shells)
    plan = engine.plan(project, "shells")
    tonnes, grade = project.model.tonnes, project.model.table.numbers("cu")
    arcs = cone_arcs(project.model.grid.centres(project.model.cells), 45)
    assert len(plan.shells) == shells.get("count", 5)
    for number, factor in enumerate(plan.shells.parameters, 1):
        weights = np.rint(1e6 * tonnes * (np.maximum(factor * 36 * grade - 9, 0) - 3))
        inside = (plan.shells.label > 0) & (plan.shells.label <= number)
        assert np.flatnonzero(inside).tolist() == closure_by_min_cut(weights, arcs)
    assert np.array_equal(plan.shells.label > 0, plan.pit)


def test_every_breakpoint_is_found(tmp_path):
    project = graded(tmp_path, 1, shells={"count": "all"})
    shells = engine.plan(project, "shells").shells
    values = project.valuation.by_price_factor(np.arange(len(project.model)))
    for number, factor in enumerate(shells.parameters, 1):
        for nudge, expected in ((-1e-8, number - 1), (1e-8, number)):
            pit = project.precedence.solver().solve(values(factor + nudge))
            assert np.array_equal(pit, (shells.label > 0) & (shells.label <= expected))


def test_the_table_is_cumulative_and_the_best_case_is_never_below_the_worst():
    plan = engine.plan(without_widths("gold"), "pushbacks")
    rows = plan.shell_rows
    assert [row["tonnes"] for row in rows] == sorted(row["tonnes"] for row in rows)
    assert rows[-1]["value"] == pytest.approx(plan.pit_row["value"])
    assert rows[-1]["metal"] == pytest.approx(rows[-1]["ore_tonnes"] * rows[-1]["grade"])
    assert all(row["value"] > row["best_case_npv"] >= row["worst_case_npv"] - 1 for row in rows)


@pytest.mark.parametrize("shells", [{"count": 7}, {"factors": [n / 20 for n in range(1, 21)]}])
def test_the_ascents_of_a_large_pit_give_the_best_pit_at_each_factor(tmp_path, monkeypatch, shells):
    monkeypatch.setattr("engine.pits.shells._LARGE", 0)
    monkeypatch.setattr("engine.closure.parametric._WORTH_TWO_CORES", 0)
    plan = engine.plan(graded(tmp_path, 2, (12, 10, 5), shells=shells), "shells")
    assert len(plan.shells) == shells.get("count", len(plan.shells)) > 5
    for number, factor in enumerate(plan.shells.parameters, 1):
        pit = engine.plan(plan.project.with_settings(products={"cu": {"price": 4000 * factor}}), "pit").pit
        assert ((plan.shells.label > 0) & (plan.shells.label <= number)).tolist() == pit.tolist()
