import numpy as np
import pytest

import engine
from tests.deposits import graded, section

CLASSIC = ["floating-cone", "korobov", "korobov-corrected", "sections"]


@pytest.mark.parametrize("method", CLASSIC)
@pytest.mark.parametrize("seed", range(3))
def test_a_classic_pit_keeps_the_slopes_and_reports_its_loss(tmp_path, method, seed):
    project = graded(tmp_path, seed, economics={"mining_cost": 9}, pit={"method": method})
    plan, exact = (engine.plan(each, "pit") for each in (project, project.with_settings(pit=None)))
    assert np.array_equal(project.precedence.cone(np.flatnonzero(plan.pit)), plan.pit)
    assert plan.pit_row["loss"] == pytest.approx(exact.pit_row["value"] - plan.pit_row["value"], abs=1e-6)
    assert method != "korobov-corrected" or np.array_equal(plan.pit, exact.pit)


def test_the_classic_methods_on_djilanis_figures(tmp_path):
    def outcome(source, method):
        row = engine.plan(engine.load(source, pit={"method": method}), "pit").pit_row
        return row["value"], row["blocks"]

    assert [outcome("djilani-korobov", method) for method in CLASSIC[1:]] == [(15, 27)] * 3
    assert [outcome("djilani-trap", method) for method in CLASSIC] == [(0, 0), (0, 12), (0, 0), (0, 0)]
    together = section(tmp_path, [[-2, -2, -2, -2], [None, 5, 5, None]]).path
    assert [outcome(together, method)[0] for method in ("floating-cone", "exact")] == [0, 2]
