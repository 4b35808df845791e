"""A study's tables against hand arithmetic. `piled_study` says what its schedule does."""

import shutil
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from pytest import approx

import engine
from engine.pits.pushbacks import Pushbacks
from engine.results.cash_flow import OPERATING_LINES
from tests.deposits import graded, write_project
from tests.studies import column_study, piled_study, scheduled

PILE_GRADE = (84 * 1.25 + 90 * 1 + 90 * 0.5) / 300
"""0.8%, so a tonne that is reclaimed earns 0.8 × 40 = 32, and costs 10 and 1."""


@pytest.fixture
def piled(tmp_path):
    return piled_study(tmp_path)


def column(rows, key):
    return [row[key] for row in rows]


def test_feed_grades_and_the_piles_balance(piled):
    rows = piled.period_rows
    assert column(rows, "ore_tonnes") == [300, 100, 0, 0] and column(rows, "waste_tonnes") == [0, 100, 0, 0]
    assert column(rows, "feed_from_pit") == approx([108, 108, 0, 0])
    assert column(rows, "feed_from_stockpiles") == approx([0, 150, 100, 0])
    assert column(rows, "feed_tonnes") == [row["processed"]["mill"] for row in rows] == approx([108, 258, 100, 0])
    assert column(rows, "head_grade") == approx([2.5, (180 + 150 * PILE_GRADE) / 258, PILE_GRADE, None])
    assert column(rows, "cutoff") == [3, 2, None, None]
    assert [row["limits"]["hours"] for row in rows] == approx([54, 129, 50, 0])
    pile = [row["stockpiles"]["low"] for row in rows]
    assert column(pile, "added") == approx([216, 0, 0, 0]) and column(pile, "closing") == approx([300, 150, 50, 50])
    assert [each["grades"]["cu"] for each in pile] == approx([PILE_GRADE] * 4)
    assert piled.life == 3


def test_the_cash_flow_line_by_line(piled):
    rows = piled.cash_flow_rows
    assert column(rows, "revenue") == approx([0, 10_800, 7200 + 150 * 32, 100 * 32, 0])
    assert column(rows, "mining") == approx([0, -600, -400, 0, 0])
    assert column(rows, "processing") == approx([0, -1080, -2580, -1000, 0])
    assert column(rows, "rehandling") == approx([0, 0, -150, -100, 0])
    assert column(rows, "fixed_cost") == [0, -500, -500, -500, 0] and column(rows, "closure") == [0, 0, 0, -300, 0]
    assert column(rows, "operating")[1:] == column(piled.period_rows, "cash_flow") == approx([8620, 8370, 1600, 0])
    assert column(rows, "tax") == approx([0, -1030, -967.5, -325, 0])
    assert column(rows, "running_total") == approx([-9000, -1410, 5992.5, 6967.5, 6967.5])
    assert piled.period_rows[-1]["npv"] == approx(piled.checked.npv)


def test_what_the_buyer_and_the_state_take(tmp_path):
    row = column_study(tmp_path).cash_flow_rows[2]
    copper = 10_000 * 0.012 * 0.97 * 0.87
    assert row["revenues"] == {"cu": approx(copper * 9000)} and row["not_payable"] == approx(-0.04 * copper * 9000)
    assert row["selling_cost"] == approx(-0.96 * copper * 600)
    assert row["royalty"] == approx(-0.04 * 0.96 * copper * 8400)


def ready_made(folder):
    rows = [(5, 5, 5, 10, -20, 90), (15, 5, 5, 10, -30, 70)]
    tables = {
        "model": {"tonnes": "tonnes", "block_size": [10, 10, 10]},
        "economics": {"waste_value": "dump", "fixed_cost": [3, 4, 5]},
        "processes": {"mill": {"value": "net"}},
        "stockpiles": {"low": {"process": "mill", "rehandling_cost": 2}},
        "schedule": {"periods": 3, "discount_rate": 0.1},
    }
    project = engine.load(write_project(folder, rows, "x,y,z,tonnes,dump,net", **tables))
    return scheduled(project, [1, 1], ["mill", "low"], [[0, 5, 0]])


def released(folder):
    return engine.plan(graded(folder, 1, schedule={"method": "sequence"}))


@pytest.mark.parametrize("make", [piled_study, column_study, ready_made, released])
def test_the_lines_and_the_waterfall_add_up(tmp_path, make):
    plan = make(tmp_path)
    for row in plan.cash_flow_rows:
        assert sum(row[key] for key in OPERATING_LINES) == approx(row["operating"])
    total = 0.0
    for step in plan.waterfall:
        total += 0 if step["is_total"] else step["amount"]
        assert step["total"] == total and (step["amount"] == total or not step["is_total"])
        if step["key"] in ("operating", "after_tax"):
            assert total == approx(sum(column(plan.cash_flow_rows, step["key"])))
    assert total == approx(plan.finance["npv_after_tax"] if plan.finance else plan.checked.npv)


def test_the_balances_lead_from_the_pits_ore_to_the_feed(piled):
    assert piled.feed_balance == approx(
        {"ore": 400, "lost": 40, "dilution": 72, "opening_stock": 84, "closing_stock": 50, "feed": 466}
        | {"stockpiled": 216, "reclaimed": 250}
    )
    assert piled.ore_balance["in_pit"] == piled.ore_balance["processed"] == 400
    assert (piled.pit_row["ore_tonnes"], piled.pit_row["feed_tonnes"]) == approx((400, 432))


def test_a_stockpiled_block_is_worth_what_is_ever_reclaimed_of_it(piled):
    plan = replace(piled, pushbacks=Pushbacks(np.array([1, 2, 3, 1, 1]), (), source="optimised"))
    expected = [-200 + (36 * 100 * grade - 11 * 108) * 250 / 300 for grade in (1, 0.5)]
    assert column(plan.pushback_rows, "value")[1:] == approx(expected)
    from_opening_stock = 84 * (1.25 * 40 - 11) * 250 / 300
    assert sum(column(plan.bench_rows, "value")) + from_opening_stock - 1500 == approx(8620 + 8370 + 1600)


def test_tonnes_and_metal_by_class_pushback_and_destination(piled):
    rows = {(row["by"], row["name"].lower()): row for row in piled.inventory_rows}
    assert [name for by, name in rows if by == "class"] == ["measured", "indicated", "inferred"]
    measured, inferred, pile = rows["class", "measured"], rows["class", "inferred"], rows["destination", "low"]
    assert (measured["ore_tonnes"], measured["grades"]["cu"], measured["metals"]["cu"]) == approx((200, 2, 4))
    assert (inferred["ore_tonnes"], inferred["grades"]["cu"], inferred["rock_metals"]["cu"]) == approx((0, None, 4))
    assert (pile["tonnes"], pile["feed_tonnes"], pile["grades"]["cu"]) == approx((200, 216, 0.75))
    assert rows["pushback", "(no pushback)"]["tonnes"] == 100
    for by in ("class", "pushback", "destination"):
        assert sum(row["rock_metals"]["cu"] for row in piled.inventory_rows if row["by"] == by) == approx(10.5)
    of_the_pit = replace(piled, schedule=None).inventory_rows
    assert [(row["name"], row["tonnes"]) for row in of_the_pit if row["by"] == "destination"] == [("mill", 400)]


def test_one_stray_block_does_not_set_the_cutoff(piled):
    project = piled.project.with_settings(processes={"mill": {"capacity": None}})
    row = scheduled(project, [1] * 5, ["mill", "waste", "mill", "mill", "waste"]).period_rows[0]
    assert (row["cutoff"], row["feeds"]["mill"]["lowest_grade"]) == (1, 0.5)


def test_a_schedule_that_only_reclaims_is_not_called_idle(piled):
    plan = scheduled(piled.project, [0] * 5, ["waste"] * 5, [[0, 84, 0, 0]])
    assert plan.life == 2 and not any("mines nothing" in warning for warning in plan.warnings)
    assert plan.period_rows[1]["stockpiles"]["low"] == {
        "added": 0,
        "reclaimed": 84,
        "closing": 0,
        "grades": {"cu": None},
    }


def test_a_result_reopens_with_what_it_reclaims(tmp_path, piled):
    engine.save(piled, out := tmp_path / "out")
    zipped = shutil.make_archive(tmp_path / "sent", "zip", out)
    reopened = engine.open_result(zipped)
    assert reopened.summary() | {"seconds": 0} == piled.summary() | {"seconds": 0}
    assert reopened.summary()["format"] == 3 and engine.verify(piled.project, zipped).feasible
    assert pl.read_csv(out / "blocks.csv")["destination"].to_list() == ["mill", "low", "low", "mill", "waste"]
    assert pl.read_csv(out / "stockpiles.csv")["reclaimed"].to_list() == approx([0, 150, 100, 0])


def test_a_plain_result_keeps_its_files_and_the_places_of_its_columns_and_replaces_a_study_whole(tmp_path, piled):
    engine.save(piled, out := tmp_path / "out")
    engine.save(released(tmp_path), out)
    assert {file.stem for file in out.glob("*.csv")} == {"blocks", "shells", "pushbacks", "periods"}
    columns = pl.read_csv(out / "periods.csv").columns
    assert columns[14:18] == ["npv", "grade_cu", "processed_mill", "feed_tonnes"]


def test_each_table_is_exported_or_its_lack_is_explained(tmp_path, piled):
    for table, key, total in (
        ("cash-flow", "after_tax", 6967.5),
        ("feed", "from_stockpiles", 250),
        ("stockpiles", "added", 216),
        ("inventory", "tonnes", 1500),
    ):
        engine.export(piled, tmp_path / "table.csv", table=table)
        assert pl.read_csv(tmp_path / "table.csv")[key].sum() == approx(total)
    with pytest.raises(engine.InputError, match=r"no \[stockpiles.NAME\] table"):
        engine.export(column_study(tmp_path), tmp_path / "table.csv", table="stockpiles")


def test_a_schedule_that_cannot_pay_its_fixed_cost_is_told_so(piled):
    idle = scheduled(piled.project.with_settings(economics={"fixed_cost": 1e6}), [0] * 5, ["waste"] * 5)
    proved = replace(idle, schedule=replace(idle.schedule, bound=0.0))
    assert any("mines nothing" in each and "economics.fixed_cost" in each for each in proved.warnings)


def test_grade_shells_count_the_feed_of_the_ore_above_their_cutoff(piled):
    project = piled.project.with_settings(shells={"method": "grade", "cutoff": 1.5})
    outermost = engine.plan(project, "shells").shell_rows[-1]
    assert (outermost["ore_tonnes"], outermost["feed_tonnes"]) == approx((200, 216))
