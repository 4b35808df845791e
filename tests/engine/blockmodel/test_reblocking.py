import json

import numpy as np
import polars as pl
import pytest

import engine
from tests.deposits import COPPER, TURNED, orebody, sub_blocked


@pytest.mark.parametrize("settings", [{}, {"block_size": [20, 24, 10]}, {"reblock": [17, 13, 7]}])
def test_reblocking_conserves_tonnes_metal_and_value(settings):
    table = sub_blocked().with_columns(net=pl.col("tonnes") * (50 * pl.col("cu") - 11))
    project = engine.load(table.drop("tonnes"), model=settings).with_settings(economics={"value": "net"})
    model = project.model
    assert model.grid.block_size == tuple(next(iter(settings.values()), TURNED.block_size))
    assert model.grid.origin == pytest.approx(TURNED.origin, abs=0.02)
    assert model.tonnes.sum() == pytest.approx(table["tonnes"].sum())
    assert model.tonnes @ model.table.numbers("cu") == pytest.approx(table["tonnes"].dot(table["cu"]))
    assert project.valuation.value.sum() == pytest.approx(table["net"].sum())
    before, after = model.reconciliation
    assert (before["blocks"], after["blocks"]) == (len(table), len(model))
    assert after["metals"] == pytest.approx(before["metals"])


def test_a_merged_block_has_the_heaviest_code_and_no_missing_value_in_its_grade():
    table = pl.DataFrame(
        {
            "x": [5, 15, 25, 35],
            "y": 5,
            "z": 5,
            "tonnes": [1, 3, 2, 2],
            "au": [4, -99, -99, -99],
            "zone": [7, 2, 2, 7],
            "rock": ["a", "b", None, "a"],
        }
    )
    merged = engine.load(table, model={"reblock": [20, 10, 10]}).model.table.to_frame().fill_nan(None)
    assert merged.rows() == [(4, 1, 2, "b"), (4, None, 2, "a")]


def test_overlapping_sub_blocks_are_named():
    table = sub_blocked()
    with pytest.raises(engine.InputError, match="overlap"):
        engine.load(pl.concat([table, table[-1:].with_columns(dx=10.0, dy=12.0, dz=5.0)]))


def test_a_reblocked_result_has_a_row_per_input_row_and_verifies(cli, tmp_path):
    table = sub_blocked().filter(pl.col("cu") > 0.2)
    schedule = {"method": "pushbacks", "periods": 3, "mining_capacity": 250_000}
    project = engine.load(table, model={"absent": "waste", "padding": 2}, schedule=schedule, **COPPER)
    plan = engine.plan(project)
    engine.save(plan, tmp_path)
    rows, added = pl.read_csv(tmp_path / "blocks.csv"), pl.read_csv(tmp_path / "added_blocks.csv")
    assert rows["x", "y", "z"].to_numpy() == pytest.approx(table["x", "y", "z"].to_numpy(), abs=0.02)
    assert rows["period"].max() and added["period"].max()
    checked = engine.verify(project, tmp_path)
    assert checked.feasible and checked.npv == pytest.approx(plan.checked.npv)
    assert json.loads(cli("info", tmp_path, "--json").stdout)["reconciliation"] == plan.summary()["reconciliation"]
    assert "with added waste" in cli("info", tmp_path).stdout


def test_sub_blocks_of_any_size_in_a_turned_model_find_their_parents():
    random, table = np.random.default_rng(0), orebody()
    split, cut = random.random(len(table)) < 0.4, random.uniform(0.2, 0.8, len(table)).round(2)
    centres = table["x", "y", "z"].to_numpy()
    east = TURNED.to_world(np.array([10.0, 0, 0])) - TURNED.origin
    parts = [table.filter(~split).with_columns(dx=10.0)]
    for shift, width in ((cut - 1) / 2, cut), (cut / 2, 1 - cut):
        x, y, _ = (centres + shift[:, None] * east).T
        parts.append(table.with_columns(x=x, y=y, dx=10 * width).filter(split))
    model = engine.load(pl.concat(parts).with_columns(dy=12, dz=5)).model
    assert (model.grid.shape, model.grid.rotation) == (TURNED.shape, 25)
    assert model.on_grid(model.tonnes).ravel() == pytest.approx(600 * table["density"].to_numpy())


@pytest.mark.parametrize("settings", [{}, {"rotation": 25}, {"rotation": 25, "block_size": [10, 12, 5]}])
def test_sub_blocks_whose_size_columns_are_not_known_are_never_taken_for_small_blocks(settings):
    table = sub_blocked().drop("tonnes").rename({"dx": "a", "dy": "b", "dz": "c"})
    with pytest.raises(engine.InputError, match="name their three size columns"):
        engine.load(table, model=settings)
    model = engine.load(table, model=settings | {"sizes": ["a", "b", "c"]}).model
    assert model.tonnes.sum() == pytest.approx(sub_blocked()["tonnes"].sum())
