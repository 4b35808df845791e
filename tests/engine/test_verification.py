import json

import polars as pl
import pytest

import engine
from tests.deposits import graded


@pytest.fixture
def plan(tmp_path):
    return engine.plan(graded(tmp_path, 3, schedule={"method": "pushbacks"}))


def edit(column, value, where):
    return lambda blocks: blocks.with_columns(pl.when(where).then(pl.lit(value)).otherwise(column).alias(column))


PERIOD = pl.col("period")


@pytest.mark.parametrize(
    ("tamper", "rule"),
    [
        (lambda blocks: blocks.reverse().filter(PERIOD > 0), None),
        (edit("period", 0, pl.col("z") == 35), "precedence"),
        (edit("period", 1, PERIOD == 2), "mining"),
        (edit("destination", "mill", PERIOD > 0), "mill"),
        (edit("period", 9, PERIOD == 3), "period"),
        (edit("exposed", 2, PERIOD == 1), "exposed ore"),
        (edit("destination", "waste", PERIOD == 3), "npv"),
    ],
)
def test_verify_catches_each_kind_of_tampering(cli, tmp_path, plan, tamper, rule):
    out = tmp_path / "out"
    engine.save(plan, out)
    tamper(pl.read_csv(out / "blocks.csv")).write_csv(out / "blocks.csv")
    result = cli("verify", tmp_path / "project.toml", out, "--json")
    rules = [violation["rule"] for violation in json.loads(result.stdout)["violations"]]
    assert (result.exit_code, rule in rules) == ((1, True) if rule else (0, False))


def test_a_process_named_like_a_formula_stays_text_and_still_verifies(tmp_path):
    processes = {"mill": None, "=cmd()": {"cost": 9, "recovery": {"cu": 0.9}}}
    project = graded(tmp_path, 0, processes=processes, schedule={"method": "pushbacks"})
    engine.save(engine.plan(project), tmp_path / "out")
    assert set(pl.read_csv(tmp_path / "out" / "blocks.csv")["destination"]) == {"waste", "'=cmd()"}
    assert engine.verify(project, tmp_path / "out").feasible


def test_verify_says_what_it_takes_on_trust(cli, tmp_path, plan):
    engine.save(plan, out := tmp_path / "out")
    assert "pushback column is taken as it stands" in cli("verify", tmp_path / "project.toml", out).stdout
    pl.read_csv(out / "blocks.csv").drop("pushback").write_csv(bare := tmp_path / "bare.csv")
    assert engine.verify(plan.project, bare).assumptions == ()
    (assumption,) = engine.verify(plan.project.with_settings(pushbacks={"final_shell": 20}), bare).assumptions
    assert "not held to the final pit of pushbacks.final_shell" in assumption


def test_a_damaged_summary_does_not_pass_for_a_right_one(tmp_path, plan):
    engine.save(plan, out := tmp_path / "out")
    (out / "summary.json").write_text('{"schedule": {"npv": "a lot"}}', "utf-8")
    assert [violation.rule for violation in engine.verify(plan.project, out).violations] == ["npv"]
