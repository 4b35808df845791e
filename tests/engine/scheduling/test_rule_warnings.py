"""A rule that is set but that the method does not keep: in the run, in the saved result and in `verify`."""

import json
from dataclasses import replace
from pathlib import Path

import polars as pl
import pytest

import engine
from engine.scheduling.methods import METHODS
from tests.deposits import graded, section

RELEASED = Path(__file__).parents[2] / "fixtures" / "format-1" / "more"
QUICK = ("--method", "greedy", "--greedy", "earliest-start")
RULES = {"schedule.max_benches": 1, "schedule.bench_lead": 0, "pushbacks.min_width": 20}
ADVICE = {
    "schedule.max_benches": "use method pushbacks or minable.",
    "schedule.bench_lead": 'use method pushbacks ("Bench by bench").',
    "pushbacks.min_width": 'use method minable ("Minable plan"). A weaker rule is kept by method pushbacks.',
}


def verified(cli, *arguments):
    result = cli("verify", *arguments, "--json")
    return result.exit_code, json.loads(result.stdout)


@pytest.mark.parametrize("key", RULES)
def test_the_run_names_the_key_and_a_method_that_keeps_it_and_verify_repeats_that(cli, tmp_path, key):
    project, result = graded(tmp_path, 0).path, tmp_path / "result"
    run = cli("schedule", project, *QUICK, "--set", f"{key}={RULES[key]}", "--out", result, "--json")
    (warning,) = [text for text in json.loads(run.stdout)["warnings"] if key in text]
    assert run.exit_code == 0 and warning in run.stderr
    assert "method greedy does not keep" in warning and warning.endswith(ADVICE[key])
    assert warning in engine.open_result(result).warnings
    for source in (project, result):
        verdict = cli("verify", source, result)
        assert verdict.exit_code == 0 and warning in verdict.stderr and "that its method keeps" in verdict.stdout
    assert verified(cli, project, result)[1]["warnings"] == [warning]


@pytest.mark.parametrize("key", ["schedule.max_benches", "schedule.bench_lead"])
def test_a_method_that_keeps_the_rule_gives_no_warning(cli, tmp_path, key):
    project, result = graded(tmp_path, 0).path, tmp_path / "result"
    run = cli("schedule", project, "--method", "pushbacks", "--set", f"{key}={RULES[key]}", "--out", result)
    assert run.exit_code == 0 and key not in run.stderr
    assert "meets every rule. NPV" in cli("verify", project, result).stdout


def test_the_default_method_says_how_far_it_breaks_the_sinking_rate():
    plan = engine.open_result(RELEASED / "ignored-max-benches")
    rows = pl.read_csv(RELEASED / "ignored-max-benches" / "blocks.csv")
    assert rows.filter(pushback=2, period=3)["z"].n_unique() == 5
    assert plan.checked.feasible and plan.warnings[-1] == (
        "schedule.max_benches is set, but method optimise does not keep the sinking rate or the column drop. In this "
        "schedule, pushback 2 works 5 benches in period 3, and the most allowed is 1. Also, a column drops 3 benches "
        "in period 1, down to block 294 at (65, 45, 125), and the most allowed is 1. To keep them, use method "
        "pushbacks or minable."
    )


def test_a_released_result_that_ignored_the_width_opens_with_a_warning():
    assert "pushbacks.min_width is set" in engine.open_result(RELEASED / "ignored-min-width").warnings[-1]


def test_pushbacks_from_shells_keep_the_weaker_width_and_say_how_narrow_they_are():
    plan = engine.open_result(RELEASED / "bench-by-bench")
    (warning,) = plan.checked.warnings
    assert plan.checked.feasible and plan.minability.narrow > 0.01
    assert warning.startswith("pushbacks.min_width is set") and f"{plan.minability.narrow:.2%} of the mined" in warning


def test_a_folder_is_held_to_its_own_method_and_a_bare_file_to_the_projects(cli):
    project, result = RELEASED / "plain.toml", RELEASED / "ignored-max-benches"
    keeping = "--set", "schedule.method=pushbacks", "--set", "schedule.max_benches=1"
    status, found = verified(cli, project, result, *keeping)
    assert status == 0 and "method optimise does not keep" in found["warnings"][0]
    status, found = verified(cli, project, result / "blocks.csv", *keeping)
    assert status == 1 and not found["warnings"]
    assert {each["rule"] for each in found["violations"]} == {"bench order", "sinking rate", "column drop"}
    status, found = verified(cli, project, result / "blocks.csv", *keeping[2:])
    assert status == 0 and "schedule.max_benches is set" in found["warnings"][0]


@pytest.mark.parametrize(
    ("stricter", "rule"),
    [
        ("schedule.max_benches=1", "sinking rate"),
        ("schedule.bench_lead=4", "bench lead"),
        ("pushbacks.min_width=50", "mining width"),
    ],
)
def test_the_projects_own_rule_overrides_the_results(cli, stricter, rule):
    status, found = verified(cli, RELEASED / "plain.toml", RELEASED / "bench-by-bench", "--set", stricter)
    assert status == 1 and {each["rule"] for each in found["violations"]} == {rule}


@pytest.mark.parametrize("cut", [lambda rows: rows.drop("pushback"), lambda rows: rows.filter(pl.col("period") > 0)])
def test_pushbacks_that_a_file_leaves_out_are_the_projects_own(cli, tmp_path, cut):
    result, rules = tmp_path / "out", ("--max-benches", 2, "--bench-lead", 1, "--min-width", 20)
    assert cli("schedule", RELEASED / "plain.toml", "--method", "pushbacks", *rules, "--out", result).exit_code == 0
    cut(pl.read_csv(result / "blocks.csv")).write_csv(tmp_path / "blocks.csv")
    assert verified(cli, result, tmp_path / "blocks.csv")[0] == 0
    assert verified(cli, result, tmp_path / "blocks.csv", "--set", "schedule.max_benches=1")[0] == 1


def test_a_negative_pushback_is_refused_with_its_line(cli, tmp_path):
    result = RELEASED / "bench-by-bench"
    pl.read_csv(result / "blocks.csv").with_columns(pushback=-1).write_csv(tmp_path / "blocks.csv")
    refusal = cli("verify", result, tmp_path / "blocks.csv")
    assert refusal.exit_code == 2 and "line 2: pushback must be 0 or more" in refusal.stderr


def test_a_key_of_another_method_is_not_ignored_in_silence(tmp_path):
    schedule = {"method": "pushbacks", "greedy": "earliest-start", "solver": "HiGHS", "rolling": {"max_move": 50}}
    assert engine.plan(graded(tmp_path, 0, schedule=schedule)).checked.warnings == (
        "schedule.greedy is set, but method pushbacks ignores it. It is for method two-stage or greedy.",
        "schedule.rolling.max_move is set, but method pushbacks ignores it. It is for method rolling.",
    )


def test_a_precedence_file_that_leads_downward_still_runs_and_says_why_the_rule_is_not_kept(tmp_path):
    (tmp_path / "down.prec").write_text("0 1 1\n1 0\n")
    schedule = {"method": "pushbacks", "periods": 1, "max_benches": 1}
    plan = engine.plan(section(tmp_path, [[5], [-1]], slopes={"precedence": "down.prec"}, schedule=schedule))
    engine.save(plan, tmp_path / "result")
    assert plan.checked.npv == 4 and engine.open_result(tmp_path / "result").warnings == plan.warnings
    assert "schedule.max_benches is set" in plan.warnings[-1] and "wait for lower ones" in plan.warnings[-1]


def test_an_integer_program_that_is_written_out_names_the_rules_that_it_lacks(cli, tmp_path):
    written = cli(
        "schedule", graded(tmp_path, 0, (4, 2, 3)).path, "--max-benches", 1, "--write-mps", tmp_path / "m.mps"
    )
    assert written.exit_code == 0 and "schedule.max_benches is set, but the integer program" in written.stderr


def test_a_downward_arc_outside_the_pit_changes_nothing(tmp_path):
    (tmp_path / "down.prec").write_text("0 0\n1 1 3\n2 1 0\n3 0\n")
    schedule = {"method": "pushbacks", "periods": 2, "max_benches": 1}
    plan = engine.plan(section(tmp_path, [[5, -1], [4, -1]], slopes={"precedence": "down.prec"}, schedule=schedule))
    assert plan.schedule.period.tolist() == [1, 0, 2, 0] and not plan.checked.warnings
    all_at_once = replace(plan.schedule, period=plan.schedule.period.clip(max=1))
    assert not replace(plan, schedule=all_at_once).checked.feasible


def test_a_result_still_opens_once_its_method_keeps_more(cli, tmp_path, monkeypatch):
    engine.save(engine.open_result(RELEASED / "ignored-max-benches"), tmp_path)
    monkeypatch.setitem(METHODS, "optimise", replace(METHODS["optimise"], keeps=METHODS["pushbacks"].keeps))
    for folder in (tmp_path, RELEASED / "ignored-max-benches"):
        assert "schedule.max_benches is set" in engine.open_result(folder).warnings[-1]
        assert verified(cli, folder, folder)[0] == 0
