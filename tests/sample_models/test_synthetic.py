import numpy as np
import pytest

import engine
import sample_models


@pytest.mark.parametrize(
    ("name", "grade", "blocks"), [("porphyry", "cu", 100_000), ("gold", "au", 11_000), ("study", "cu", 27_000)]
)
def test_the_synthetic_deposits_repeat_and_look_real(tmp_path, name, grade, blocks):
    written = sample_models.write(name, tmp_path).with_suffix(".csv")
    assert written.read_bytes() == sample_models.project_file(name).with_suffix(".csv").read_bytes()
    plan = engine.plan(engine.load(name), "pit")
    model = plan.project.model
    grades = model.on_grid(model.table.numbers(grade))
    assert "synthetic" in plan.project.name and not plan.warnings
    assert len(model) == pytest.approx(blocks, rel=0.1) and model.grid.origin[1] > 1e6
    assert np.ptp(model.on_grid(np.ones(len(model))).sum(axis=0)) >= 2
    assert np.corrcoef(grades[:, 1:].ravel(), grades[:, :-1].ravel())[0, 1] > 0.6
    assert len(model.table.columns["rock"].names) >= 5 and 0.05 < plan.pit.mean() < 0.4


def test_the_study_ends_before_its_horizon_and_fills_and_draws_on_both_piles():
    plan = engine.plan(engine.load("study", schedule={"time_limit": None, "effort": 0.05}))
    assert plan.life < len(plan.period_rows)
    for pile in ("medium", "low"):
        balances = [row["stockpiles"][pile] for row in plan.period_rows]
        assert min(sum(each[flow] for each in balances) for flow in ("added", "reclaimed")) > 500_000
    assert plan.period_rows[0]["cutoff"] > plan.period_rows[plan.life - 3]["cutoff"]
    assert 0.1 < plan.finance["irr"] < 0.35
