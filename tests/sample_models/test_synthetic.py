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
