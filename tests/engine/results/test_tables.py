from pathlib import Path
from typing import get_type_hints

import polars as pl
import pytest

import engine
from engine.model.blocks import ReconciliationStep
from engine.results import rows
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
    tables = {
        rows.ShellRow: found.get("shells", []),
        rows.PushbackRow: found.get("pushbacks", []),
        rows.PeriodRow: found.get("schedule", {}).get("periods", []),
        rows.TornadoBar: found.get("sweep", {}).get("tornado", []),
        ReconciliationStep: found.get("reconciliation", []),
    }
    for kind, table in tables.items():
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
