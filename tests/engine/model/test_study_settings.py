"""A study's keys through saving, staleness, reblocking, limits and sweeps."""

import tomllib
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import engine
from engine import InputError
from engine.model.settings import validate
from engine.pipeline import still_valid
from engine.results.project_file import project_text
from engine.scheduling.checker import check
from engine.scheduling.problem import Schedule
from engine.sweeps.fixed_schedule import FixedSchedule
from engine.sweeps.scenarios import scenarios_of
from tests.study_blocks import BLOCKS, COPPER, FEED, NET_PRICE, OPENING, VALUES, study_blocks, with_pile

# The second block is piled. Period 1 reclaims 400 t of opening stock, and period 4 half of the pile.
HALF = (600 + FEED[1]) / 2
PILING = Schedule("file", np.array([1, 2, 3, 0]), np.array([0, 2, 1, 0]), reclaimed=np.array([[400, 0, 0, HALF]]))
OPENING_GAIN = 10 * 0.85 * NET_PRICE - 9000 - 800
PILED_GAIN = VALUES[1] + 20_000 - 0.8 * FEED[1]
CASH = np.array([-20_000 + 0.4 * OPENING_GAIN, -20_000, VALUES[2], (0.6 * OPENING_GAIN + PILED_GAIN) / 2]) - 40_000
HOURS = {"column": "rock", "values": {"oxide": 2, "fresh": 3}}


def test_every_form_comes_back_from_a_saved_project(tmp_path):
    pl.DataFrame(BLOCKS).write_csv(tmp_path / "model.csv")
    (tmp_path / "mine.toml").write_text(project_text(study_blocks()).replace('"table"', '"model.csv"'), "utf-8")
    changed = engine.load(tmp_path / "mine.toml").with_settings(
        economics={
            "mining_cost": {"column": "z", "points": [[0, 3], [40, 2]]},
            "dilution": HOURS | {"values": {"a b": 0}},
        },
        processes={"mill": {"cost": 9, "recovery": {"cu": "cu"}}},
        stockpiles={"low grade": {"process": "mill", "opening": OPENING, "min_grade": {"cu": 0.2}}},
        schedule={"limits": {"hours": {"use": HOURS, "where": {"rock": ["oxide", 1]}, "capacity": [1, 2, 3, 4]}}},
        finance={"capital": [900_000, 0], "tax_rate": 0.3},
    )
    assert validate(tomllib.loads(project_text(changed))) == changed.settings


@pytest.mark.parametrize(
    ("changes", "kept"),
    [
        ({"finance": {"tax_rate": 0.3}}, ["pit", "schedule"]),
        ({"economics": {"fixed_cost": 1}}, ["pit"]),
        ({"stockpiles": {"low": {"capacity": 1}}}, ["pit"]),
        ({"schedule": {"limits": {"trucks": {"capacity": 1}}}}, ["pit"]),
        ({"processes": {"mill": {"cost": {"values": {"oxide": 8}}}}}, []),
        ({"products": {"cu": {"royalty": 0}}}, []),
    ],
)
def test_a_change_makes_stale_only_what_it_touches(changes, kept):
    project = with_pile(opening=OPENING)
    done = replace(engine.plan(project, "pit"), schedule=PILING)
    left = still_valid(done, project.with_settings(**changes))
    assert [stage for stage in ("pit", "schedule") if getattr(left, stage) is not None] == kept


@pytest.mark.parametrize(
    ("limit", "loads"),
    [
        ({}, [10_000, 10_000, 12_000, 0]),
        ({"use": HOURS, "destinations": ["waste", "mill"]}, [20_000, 0, 36_000, 0]),
        ({"use": HOURS, "destinations": ["mill"]}, [800, 0, 3 * FEED[2], 2 * HALF]),
        ({"destinations": ["mill", "low"]}, [0, FEED[1], FEED[2], 0]),
        ({"where": {"rock": "OXIDE", "class": ["measured", "indicated"]}}, [0, 10_000, 0, 0]),
        ({"where": {"rock": "fresh"}, "destinations": "mill"}, [0, 0, FEED[2], 0]),
    ],
)
def test_a_limit_counts_what_it_names(limit, loads):
    def breaches(**bounds):
        project = with_pile(opening=OPENING).with_settings(schedule={"limits": {"own": limit | bounds}})
        return [(each.rule, each.period) for each in check(project.problem, PILING).violations]

    assert not breaches(capacity=loads, minimum=loads)
    tighter = [max(load - 1, 0) for load in loads]
    assert breaches(capacity=tighter) == [("own", period) for period, load in enumerate(loads, 1) if load]


def test_a_process_is_limited_on_diluted_feed_with_what_is_reclaimed():
    feed = [400, 0, FEED[2], HALF]
    grades = [1, 0, 0.8 / 1.05, (600 + 9700 * 1.2) / (600 + FEED[1])]
    exact = {"capacity": feed, "minimum": feed, "min_grade": {"cu": grades}, "max_grade": {"cu": grades}}
    project = with_pile(opening=OPENING).with_settings(processes={"mill": exact})
    found = check(project.problem, PILING)
    assert found.feasible and found.cash_flows == pytest.approx(CASH, abs=0.01)
    assert not project.problem.exposure.amount[2].any()
    undiluted = check(project.with_settings(economics={"dilution": 0.0}).problem, PILING)
    assert {each.rule for each in undiluted.violations} == {"mill", "mill cu grade"}


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ({"destinations": ["mil"]}, "schedule.limits.own.destinations .*'mil'. Did you mean 'mill'"),
        ({"where": {"rock": "north"}}, "schedule.limits.own.where names 'north', which no block has.* fresh, oxide"),
        ({"where": {"zone": "north"}}, "schedule.limits.own.where names column 'zone'"),
        ({"where": {"rock": "fresh", "class": "Measured"}}, "No block meets every condition of schedule.limits.own"),
        ({"capacity": None}, r"\[schedule.limits.own], give a capacity or a minimum"),
        ({"minimum": 9}, "schedule.limits.own.minimum is above schedule.limits.own.capacity"),
        ({"capacty": 9}, "Did you mean 'capacity'"),
    ],
)
def test_a_limit_that_cannot_be_meant_is_refused(limit, message):
    with pytest.raises(InputError, match=message):
        study_blocks(schedule={"limits": {"own": {"capacity": 1} | limit}}).check()


def test_a_swept_schedule_reclaims_and_pays_its_fixed_cost():
    project = with_pile(opening=OPENING, max_grade={"cu": 1.2})
    fixed = FixedSchedule.of(project, PILING)
    assert fixed.cash_flows(project) == pytest.approx(CASH, abs=0.01)
    free = fixed.cash_flows(project.scaled(cost=0))
    opening, piled, milled = (metal * NET_PRICE for metal in (10 * 0.85, 116.4 * 0.87, 93.12 * 0.83))
    assert free == pytest.approx([0.4 * opening, 0, milled, (0.6 * opening + piled) / 2])
    # The piled block proves too rich for its pile, and stays there.
    richer = with_pile({"cu": [0.9, 1.5, 0.8, 2.0]}, opening=OPENING, max_grade={"cu": 1.2})
    more = (145.5 * 0.9 - 116.4 * 0.87) * NET_PRICE / 2
    assert fixed.cash_flows(richer) - CASH == pytest.approx([0, 0, 0, more], abs=0.01)


def test_a_method_that_cannot_reclaim_refuses_an_overfull_pile():
    project = with_pile(opening=OPENING, capacity=[2000, 2000, 500, 500]).with_settings(schedule={"method": "greedy"})
    with pytest.raises(InputError, match=r"stockpiles\.low\.capacity is under the opening stock, and method greedy"):
        engine.plan(project)


def test_a_sweep_refuses_to_vary_finance():
    with pytest.raises(InputError, match=r"finance\.tax_rate cannot be varied"):
        scenarios_of(study_blocks(sweep={"vary": {"finance.tax_rate": [0.1, 0.2]}}).settings, [])


def test_a_minelib_solution_says_what_it_cannot_carry(tmp_path):
    plan = replace(engine.plan(with_pile(opening=OPENING), "pit"), schedule=PILING)
    engine.export(plan, tmp_path / "plan.sol")
    pile, fixed_cost, *rows = (tmp_path / "plan.sol").read_text("utf-8").splitlines()
    assert pile.startswith("% Destination 2 is stockpile low") and "fixed cost" in fixed_cost
    assert rows == ["0 0 0 1", "1 2 1 1", "2 1 2 1"]


def row_of_blocks(columns, model, **tables):
    """Four blocks in a row, priced by their own columns."""
    frame = {"x": [5, 15, 25, 35], "y": [5] * 4, "z": [5] * 4, "tonnes": [100, 300, 100, 100], "cu": [2, 1, 0, 0.5]}
    frame |= {"dig": [2, 4, 6, 8], "milling": [10, 14, None, 9], "rec": [0.9, 0.6, None, 0.8], **columns}
    return engine.load(
        pl.DataFrame(frame, strict=False),
        model={"tonnes": "tonnes", "block_size": [10, 10, 10], **model},
        products={"cu": COPPER},
        processes={"mill": {"cost": "milling", "recovery": {"cu": "rec"}}},
        **{"economics": {"mining_cost": "dig"}} | tables,
    )


def test_reblocking_keeps_the_costs_and_the_recovered_metal():
    valuation = row_of_blocks({}, {"reblock": [20, 10, 10]}).valuation
    assert valuation.values[0] == pytest.approx([-1400, -1400])
    assert valuation.revenue[1] == pytest.approx([8400 * (2 * 0.9 + 3 * 0.6), 8400 * 0.5 * 0.8])
    assert valuation.values[0] + valuation.revenue[1] - valuation.values[1] == pytest.approx([1000 + 4200, 200 * 9])


@pytest.mark.parametrize(
    ("column", "values"), [([1.5, 2.5, 1.5, 1.5], {"1.5": 1, "2.5": 7}), (["a", "b", "A", "a "], {"a": 7, "b": 1})]
)
def test_reblocking_gives_a_category_the_most_mass(column, values):
    tonnes = [100, 400, 100, 100] if "1.5" in values else [100, 250, 100, 100]
    costs = {"mining_cost": {"column": "kind", "values": values}}
    project = row_of_blocks({"kind": column, "tonnes": tonnes}, {"reblock": [40, 10, 10]}, economics=costs)
    assert project.valuation.values[0] == pytest.approx([-7 * sum(tonnes)])


def test_added_waste_is_mined_as_its_neighbour_is_and_never_processed():
    columns = {"rock": ["oxide", "oxide", "fresh", "fresh"], "class": ["Measured"] * 4}
    project = row_of_blocks(columns, {"padding": 1, "resource_class": "class"})
    added = np.argsort(project.model.cells)[[0, -1]]
    assert project.valuation.values[:, added].tolist() == [[-200, -800], [-np.inf, -np.inf]]
    by_rock = project.with_settings(economics={"mining_cost": HOURS})
    assert by_rock.valuation.value[added].tolist() == [-200, -300]
    assert by_rock.model.table.columns["class"].codes[added].tolist() == [-1, -1]
