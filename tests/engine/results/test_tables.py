from dataclasses import replace
from pathlib import Path
from typing import get_type_hints

import numpy as np
import polars as pl
import pytest

import engine
from engine.exports.blocks import block_table
from engine.pits.pushbacks import Pushbacks
from engine.results import rows, tables
from engine.results.reconciliation import ReconciliationRow
from engine.results.sheets import stage_sheets
from engine.results.summary import Summary
from tests.deposits import COPPER, orebody, section

RELEASED = Path(__file__).parents[2] / "fixtures" / "format-1" / "more"


def test_working_areas_count_bodies_that_do_not_touch(tmp_path):
    plan = engine.plan(section(tmp_path, [[5, 5, -9, 5, -9, 5]], schedule={"periods": 2}))
    assert [row["working_areas"] for row in plan.period_rows] == [3, 0]


def assert_has_keys_of(row, kind):
    """Exactly the keys that its type declares, but for any optional ones that it leaves out."""
    assert type(row) is dict and kind.__required_keys__ <= row.keys() <= get_type_hints(kind).keys()


@pytest.mark.parametrize("name", ["blended", "grade-shells", "limited-pit", "reblocked", "sweep"])
def test_the_summary_and_its_rows_have_the_keys_of_their_types(name):
    found = engine.open_result(RELEASED / name).summary()
    assert_has_keys_of(found, Summary)
    assert_has_keys_of(found["pit"], rows.PitRow)
    by_kind = {
        rows.ShellRow: found.get("shells", []),
        rows.PushbackRow: found.get("pushbacks", []),
        rows.PeriodRow: found.get("schedule", {}).get("periods", []),
        rows.TornadoBar: found.get("sweep", {}).get("tornado", []),
        ReconciliationRow: found.get("reconciliation", []),
    }
    for kind, table in by_kind.items():
        for row in table:
            assert_has_keys_of(row, kind)


@pytest.mark.parametrize("name", ["blended", "grade-shells", "reblocked", "sweep"])
def test_the_csv_tables_keep_their_released_columns_in_order(name):
    sheets = stage_sheets(engine.open_result(RELEASED / name))
    assert sheets
    for table, sheet in sheets.items():
        released = pl.read_csv(RELEASED / name / f"{table}.csv").columns
        assert [column for column in sheet.columns if column in released] == released


def test_a_scenarios_row_has_its_number_then_its_levels_then_its_figures_or_its_error(tmp_path):
    project = engine.load(orebody(), **COPPER, sweep={"slopes": [40, 95], "vary": {"economics.mining_cost": [3]}})
    finished, failed = engine.sweep(project, folder=tmp_path).sweep.rows
    figures = ["value", "blocks", "tonnes", "ore_tonnes", "grade", "metal", "strip_ratio"]
    assert list(finished) == ["scenario", "slope", "economics.mining_cost", *figures]
    assert list(failed) == ["scenario", "slope", "economics.mining_cost", "error"]
    assert rows.level_of(failed, "slope") == 95


@pytest.fixture(scope="module")
def blended():
    return engine.open_result(RELEASED / "blended")


@pytest.mark.parametrize("source", ["given", "optimised"])
def test_pushbacks_without_boundaries_have_the_tables_of_the_same_blocks_cut_from_shells(blended, source):
    cut = replace(blended, schedule=None)
    drawn = replace(cut, pushbacks=Pushbacks(cut.pushbacks.label, (), source=source))
    assert len(drawn.pushback_rows) > 1
    assert drawn.pushback_rows == [row | {"last_shell": None} for row in cut.pushback_rows]
    final = cut.pushbacks.boundaries[-1]
    npvs = [[row["specified_case_npv"] for row in plan.shell_rows[:final]] for plan in (cut, drawn)]
    assert npvs[1] == pytest.approx(npvs[0])


def test_optimised_pushbacks_follow_the_schedules_destinations(blended):
    project = blended.project
    dumped = np.where(blended.schedule.period == 1, 0, blended.schedule.destination)
    schedule = replace(blended.schedule, destination=dumped)
    pushbacks = Pushbacks(np.minimum(schedule.period, 2), (), source="optimised")
    first, second = tables.pushback_rows(project, pushbacks, None, schedule)
    assert first["ore_tonnes"] == 0 < blended.period_rows[0]["ore_tonnes"]
    assert second["value"] == pytest.approx(sum(row["cash_flow"] for row in blended.period_rows[1:]))


def test_the_bench_table_agrees_with_the_blocks_and_adds_up_to_the_period_table(blended):
    found = tables.bench_rows(blended.project, blended.schedule, blended.pushbacks)
    assert_has_keys_of(found[0], rows.BenchRow)
    half_a_bench = blended.project.model.grid.block_size[2] / 2
    blocks = block_table(blended).filter(pl.col("period") > 0).with_columns(floor=pl.col("z") - half_a_bench)
    expected = blocks.group_by("pushback", "floor", "period").agg(pl.len(), pl.sum("tonnes"))
    expected = expected.sort("pushback", "floor", "period", descending=[False, True, False])
    keys = ("pushback", "elevation", "period", "blocks", "tonnes")
    assert np.allclose([[row[key] for key in keys] for row in found], expected.to_numpy())
    for period in blended.period_rows:
        parts = [row for row in found if row["period"] == period["period"]]
        assert sum(row["value"] for row in parts) == pytest.approx(period["cash_flow"])
        for key in ("tonnes", "ore_tonnes", "waste_tonnes", "metal"):
            assert sum(row[key] for row in parts) == pytest.approx(period[key])
        for process, feed in period["processed"].items():
            assert sum(row["processed"][process] for row in parts) == pytest.approx(feed)
