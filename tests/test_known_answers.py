"""The public data sets and the samples, against their published or checked answers."""

import re

import numpy as np
import pytest

import engine
import sample_models


def pit_of(source):
    row = engine.plan(engine.load(source), "pit").pit_row
    return round(row["value"]), row["blocks"]


@pytest.mark.parametrize(
    ("name", "pit"),
    [("newman1", (26_086_899, 1059)), ("kd", (652_195_037, 12_154)), ("marvin", (1_415_655_436, 8516))],
)
def test_minelibs_ultimate_pits(shared, name, pit):
    assert pit_of(shared / "minelib" / f"{name}.upit") == pit


def test_every_project_that_states_its_pit_gives_it(shared):
    stated, found = {}, {}
    for path in (shared / "projects").glob("*.toml"):
        if match := re.search(r"Ultimate pit: ([\d,]+) in ([\d,]+) blocks", path.read_text()):
            stated[path.stem] = tuple(int(figure.replace(",", "")) for figure in match.groups())
            found[path.stem] = pit_of(path)
    assert found == stated and len(stated) >= 7


@pytest.mark.parametrize(("name", "npv"), [("newman1", 23_483_671), ("kd", 396_858_193), ("marvin", 820_726_048)])
def test_minelibs_published_schedules_verify_at_their_values(shared, name, npv):
    result = engine.verify(engine.load(shared / "minelib" / f"{name}.cpit"), shared / "minelib" / f"{name}_cpit.sol")
    assert result.feasible and result.npv == pytest.approx(npv, abs=1)


@pytest.mark.parametrize(
    ("name", "pit"),
    [("ramazan", (15, 16)), ("roman", (34, 30)), ("djilani-korobov", (15, 27)), ("djilani-trap", (0, 0))],
)
def test_the_papers_small_examples(name, pit):
    assert pit_of(name) == pit


@pytest.mark.parametrize(("name", "grade", "blocks"), [("porphyry", "cu", 100_000), ("gold", "au", 11_000)])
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
