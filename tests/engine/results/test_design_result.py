import json
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import engine
from engine.results.design_rows import Reconciled
from tests.hand_designs import MIDDLE, TABLES, Spiral, deposit, spiral_result


def test_the_shell_is_the_pit_and_the_design_counts_part_blocks():
    result = spiral_result()
    row, pit = result.row, engine.plan(result.project, "pit").pit_row
    for key in ("tonnes", "ore_tonnes", "waste_tonnes", "metal", "value"):
        assert row[f"shell_{key}"] == pytest.approx(pit[key])

    tonnes, cu = result.share * 2500, deposit()["cu"].to_numpy()
    ore = tonnes * (cu / 100 * 0.9 * 6000 > 9)
    assert (row["tonnes"], row["ore_tonnes"], row["metal"]) == pytest.approx((tonnes.sum(), ore.sum(), ore @ cu / 100))
    assert row["value"] == pytest.approx(row["metal"] * 0.9 * 6000 - 9 * ore.sum() - 2 * tonnes.sum())
    assert row["sound"] and not row["warnings"]
    assert json.loads(json.dumps(row)) == row


def test_what_is_left_and_added_balances_in_total_and_by_bench():
    result = spiral_result()
    assert [(row["bench"], row["elevation"]) for row in result.bench_rows] == [(n, 1200 - 10 * n) for n in range(1, 6)]
    for row in (result.row, *result.bench_rows):
        for kind in ("ore", "waste"):
            change = row[f"{kind}_tonnes"] - row[f"shell_{kind}_tonnes"]
            assert change == pytest.approx(row[f"{kind}_added"] - row[f"{kind}_left"], abs=1e-3)
    for key in Reconciled.__annotations__:
        assert sum(row[key] for row in result.bench_rows) == pytest.approx(result.row[key])
    assert result.ore_left.sum() == pytest.approx(result.row["ore_left"]) and result.row["ore_left"] > 0
    assert result.waste_added.sum() == pytest.approx(result.row["waste_added"]) and result.row["waste_added"] > 0
    assert not result.ore_left[~result.shell].any() and not result.waste_added[result.shell].any()


def test_a_design_that_fails_says_so_in_its_row():
    row = replace(spiral_result(), criteria=Spiral(berm=6).criteria()).row
    assert not row["sound"]
    assert "the berm is 5 m wide" in row["faults"][0] and row["warnings"] == row["faults"]


def test_a_final_design_that_loses_much_of_the_value_draws_a_warning():
    final = spiral_result()
    small = replace(final, design=Spiral(benches=2, floor_radius=60).design())
    loss = 1 - small.row["value"] / small.row["shell_value"]
    assert small.row["sound"] and f"worth {loss:.1%} less than its shell" in small.warnings[0]
    assert not replace(small, inside=final.design).warnings


def test_part_of_a_forbidden_block_is_waste_and_draws_a_warning():
    is_forbidden = (pl.col("y") > MIDDLE[1] + 150) & (pl.col("z") > 1190)
    table = deposit().with_columns(value=pl.when(is_forbidden).then(-5e19).otherwise(-5000.0))
    result = replace(spiral_result(), project=engine.load(table, economics={"value": "value"}, slopes={"angle": 50}))
    assert result.row["value"] == pytest.approx(-2 * result.row["tonnes"])
    assert result.row["metal"] is None
    assert "blocks that no shell may take" in result.warnings[0]


def test_rock_beyond_the_model_draws_a_warning():
    project = engine.load(deposit().filter(pl.col("x") < MIDDLE[0] + 120), **TABLES)
    result = replace(spiral_result(), project=project, shell=np.zeros(len(project.model), bool))
    assert "m³ of rock where the model has no blocks" in result.warnings[0]
