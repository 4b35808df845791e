"""A method or a rule that is added to its table works everywhere, with no other change."""

import json
from dataclasses import dataclass, replace

import numpy as np
import pytest

import engine
from engine.scheduling.checker import CHECKS, Violation
from engine.scheduling.methods import METHODS, Method
from engine.scheduling.rules import RULES, Capacity, Rule
from tests.deposits import section

TOY = Method("Top bench", "Mines the top bench.", "tests.engine.scheduling.methods.top_bench", keeps=("capacity",))


@pytest.fixture
def project(tmp_path):
    return section(tmp_path, [[1, 2, 3], [None, 9, None]], schedule={"periods": 2}).path


def test_a_toy_method_runs_from_the_command_line_and_its_result_verifies(cli, tmp_path, project, monkeypatch):
    assert cli("schedule", project, "--method", "top-bench").exit_code == 2
    monkeypatch.setitem(METHODS, "top-bench", TOY)
    assert "top-bench" in "".join(cli("schedule", "--help").stdout.split())
    run = cli("schedule", project, "--method", "top-bench", "--out", tmp_path / "result", "--json")
    found = json.loads(run.stdout)["schedule"]
    assert (found["method"], found["npv"], found["bound"]) == ("top-bench", 6, pytest.approx(15))
    assert cli("verify", project, tmp_path / "result").exit_code == 0


def test_a_method_is_held_to_what_it_declares_and_warned_of_the_rest(cli, project, monkeypatch):
    too_small = "schedule", project, "--method", "top-bench", "--mining-capacity", 2
    monkeypatch.setitem(METHODS, "top-bench", TOY)
    refused = cli(*too_small)
    assert refused.exit_code == 1 and "mining is 3 t in period 1, 1 t over its maximum" in refused.stderr
    monkeypatch.setitem(METHODS, "top-bench", replace(TOY, keeps=()))
    warned = cli(*too_small)
    assert warned.exit_code == 0
    assert "schedule.mining_capacity is set, but method top-bench does not keep the capacity" in warned.stderr
    assert "To keep it, use method optimise, pushbacks" in warned.stderr


@dataclass(frozen=True, eq=False)
class MostBlocks(Rule):
    kind = "block count"
    most: int

    @classmethod
    def stated(cls, inputs):
        yield cls(2)


def check_most_blocks(rule, mined):
    if np.count_nonzero(mined.period == 1) > rule.most:
        yield Violation(rule.kind, 1, "period 1 mines too many blocks")


def test_a_toy_rule_cannot_pass_unchecked_and_is_warned_of_until_a_method_keeps_it(project, monkeypatch):
    monkeypatch.setattr("engine.scheduling.formulate.RULES", [*RULES, MostBlocks])
    monkeypatch.setitem(METHODS, "top-bench", TOY)
    toy = engine.load(project, schedule={"method": "top-bench"})
    with pytest.raises(NotImplementedError, match="MostBlocks"):
        engine.plan(toy)
    monkeypatch.setitem(CHECKS, MostBlocks, check_most_blocks)
    assert engine.plan(toy).warnings[-1].endswith("period 1 mines too many blocks. No method keeps it.")
    monkeypatch.setitem(METHODS, "top-bench", replace(TOY, keeps=("block count",)))
    with pytest.raises(engine.NoPlanError, match="period 1 mines too many blocks"):
        engine.plan(toy)


class TruckHours(Capacity):
    @classmethod
    def stated(cls, inputs):
        hours = np.full(inputs.valuation.values.shape, 10.0)
        yield cls("trucks", "h", hours, np.full(inputs.periods, -np.inf), np.full(inputs.periods, 10.0))


@pytest.mark.parametrize("method", ["optimise", "pushbacks", "mip", "rolling"])
def test_a_new_limit_on_a_total_is_kept_and_checked_with_no_more_code(project, monkeypatch, method):
    monkeypatch.setattr("engine.scheduling.formulate.RULES", [*RULES, TruckHours])
    period = engine.plan(engine.load(project, schedule={"method": method})).schedule.period
    assert np.bincount(period)[1:].tolist() == [1, 1]
