import re

import pytest

import engine
from tests.deposits import graded, section, without_widths


@pytest.mark.parametrize("method", ["optimise", "pushbacks", "mip"])
def test_an_impossible_plan_names_the_limit_the_period_and_the_shortfall(cli, tmp_path, method):
    section(tmp_path, [[1, 2, 3]], schedule={"periods": 2, "mining_minimum": [0, 5]})
    result = cli("schedule", tmp_path / "project.toml", "--method", method, "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout, (tmp_path / "out").exists()) == (1, "", False)
    assert all(words in result.stderr for words in ("Proved impossible", "mining", "period 2", "2 t under its minimum"))


def test_whole_blocks_can_make_impossible_what_fractions_allow(tmp_path):
    project = section(tmp_path, [[1, 2, 3]], schedule={"periods": 1, "mining_minimum": 1.4, "mining_capacity": 1.6})
    with pytest.raises(engine.NoPlanError, match=r"Proved impossible.*period 1, 0\.4 t"):
        engine.plan(project)


def test_finding_nothing_in_time_is_not_called_impossible():
    with pytest.raises(engine.NoPlanError, match="in the time allowed, though one may exist"):
        engine.plan(without_widths("porphyry", schedule={"time_limit": 0.01, "exposed_ore": {"minimum": 9e6}}))


def test_a_reserve_that_the_mill_could_never_take_is_proved_impossible_at_once(tmp_path):
    with pytest.raises(engine.NoPlanError, match=r"exposed ore at the end of period 1.*mill takes at most 2,100 t"):
        engine.plan(graded(tmp_path, 0, schedule={"exposed_ore": {"minimum": 2101}}))


@pytest.mark.parametrize("method", ["optimise", "pushbacks", "greedy", "rolling"])
def test_a_width_that_leaves_no_block_to_mine_gives_an_empty_plan_or_a_proof(tmp_path, method):
    benches = [[-1] * 5, [-9, -9, 20, -9, -9]]
    project = section(tmp_path, benches, pushbacks={"min_width": 4}, schedule={"method": method, "periods": 2})
    with pytest.raises(engine.NoPlanError, match="no block that may be mined, so exposed ore is 0 t in period 1"):
        engine.plan(project.with_settings(schedule={"exposed_ore": {"minimum": 1}}))
    assert engine.plan(project).checked.npv == 0


@pytest.mark.parametrize("method", ["pushbacks", "minable"])
def test_a_run_ends_with_the_sinking_rate_that_would_meet_a_minimum(cli, tmp_path, method):
    section(tmp_path, [[1, 1, 1]] * 8, schedule={"periods": 2, "mining_minimum": 7}, pushbacks={"count": 1})
    run = "schedule", tmp_path / "project.toml", "--method", method, "--max-benches"
    refusal = cli(*run, 1)
    assert refusal.exit_code == 1 and re.search(r"schedule\.max_benches .*\b3\b", refusal.stderr)
    assert cli(*run, 3).exit_code == 0
