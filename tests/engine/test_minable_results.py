"""Results under the rules of a plan that can be mined: what `verify` makes of their files, and how they reopen."""

import json

import numpy as np
import polars as pl
import pytest

import engine
from engine.scheduling.methods import METHODS
from tests.deposits import graded, write_project

# A section of three benches with upright walls, top bench first. Each breach changes one of these sound pictures.
PUSHBACKS = "111222 111222 111222"
PERIODS = "111222 111222 222333"
BREACHES = {
    "nested pushbacks": ("111222 111222 111111", PERIODS),
    "pushback count": ("111222 111222 333333", "111222 111222 333333"),
    "pushback width": ("111112 111112 111112", "111111 111111 222222"),
    "period width": (PUSHBACKS, "111222 111222 233333"),
    "bench order": ("111111 111111 111111", "111222 111222 333333"),
    "sinking rate": ("111222 000222 000222", "111222 000222 000222"),
    "column drop": ("111111 222222 222222", "111111 111111 111111"),
}


def verified(cli, folder, pushbacks, periods, *flags):
    rows = [(x + 0.5, 0.5, 2.5 - down, 1, 1) for down in range(3) for x in range(6)]
    schedule = {"method": "minable", "periods": 3, "max_benches": 2}
    tables = {"slopes": {"angle": 89}, "pushbacks": {"count": 2, "min_width": 2}, "schedule": schedule}
    # Two rows of each, so that a square fits.
    rows += [(x, 1.5, z, tonnes, value) for x, _, z, tonnes, value in rows]
    project = write_project(folder, rows, **tables)
    x, y, z, *_ = zip(*rows, strict=True)
    pushback, period = ([int(digit) for digit in picture.replace(" ", "")] * 2 for picture in (pushbacks, periods))
    pl.DataFrame({"x": x, "y": y, "z": z, "pushback": pushback, "period": period}).write_csv(folder / "blocks.csv")
    result = cli("verify", project, folder / "blocks.csv", "--json", *flags)
    return result.exit_code, json.loads(result.stdout)


def test_a_sound_file_passes(cli, tmp_path):
    status, found = verified(cli, tmp_path, PUSHBACKS, PERIODS)
    assert (status, found["violations"], found["warnings"]) == (0, [], [])
    assert found["minability"] == {"narrow": 0, "narrow_by_period": 0, "most_benches": 2, "pushbacks": 2}


@pytest.mark.parametrize("rule", BREACHES)
def test_a_breach_fails_under_method_minable_and_passes_under_optimise(cli, tmp_path, rule):
    status, found = verified(cli, tmp_path, *BREACHES[rule])
    also = {"column drop"} if rule == "sinking rate" else set()
    assert status == 1 and {each["rule"] for each in found["violations"]} == {rule} | also

    status, found = verified(cli, tmp_path, *BREACHES[rule], "--set", "schedule.method=optimise")
    keys = [warning.split()[0] for warning in found["warnings"]]
    assert status == 0 and len(keys) == len(set(keys)) and {"pushbacks.min_width", "schedule.max_benches"} <= set(keys)


@pytest.mark.parametrize("method", [name for name in METHODS if name != "sequence"])
def test_a_result_reopens_with_its_pushbacks_its_minability_and_what_its_bound_covers(tmp_path, method):
    schedule = {"method": method, "max_benches": 2, "effort": 0.05, "periods": 2}
    plan = engine.plan(graded(tmp_path, 0, (6, 5, 3), schedule=schedule, pushbacks={"count": 2, "min_width": 20}))
    engine.save(plan, tmp_path / "out")
    reopened, summary = engine.open_result(tmp_path / "out"), plan.summary()
    assert summary["schedule"]["npv"] > 0 and summary["schedule"]["bound_covers"]
    assert set(summary["schedule"]["minability"]) == {"narrow", "narrow_by_period", "most_benches", "pushbacks"}
    assert reopened.summary()["schedule"] == summary["schedule"]
    assert np.array_equal(reopened.pushbacks.label, plan.pushbacks.label)
    expected = (2, "optimised") if method == "minable" else (1, "shells")
    assert (summary["format"], reopened.pushbacks.source) == expected
    assert engine.verify(plan.project, tmp_path / "out").feasible


def test_method_minable_is_given_the_whole_ultimate_pit_and_waits_for_no_widening(tmp_path, monkeypatch):
    project = graded(tmp_path, 0, pushbacks={"min_width": 30}, schedule={"method": "minable"})
    widened = engine.plan(project, "pushbacks")
    assert (widened.pit & (widened.pushbacks.label == 0)).any()
    given = []
    monkeypatch.setattr("engine.stages.Widener", None)
    monkeypatch.setattr("engine.scheduling.solve.solve", lambda *arguments: given.append(arguments) or ())
    for start in (project, widened):
        engine.plan(start)
    assert len(given) == 2
    for problem, inputs, *_ in given:
        assert np.array_equal(inputs.pit, widened.pit) and np.array_equal(problem.values, project.problem.values)
