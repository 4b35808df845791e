import json
from pathlib import Path

import polars as pl
import pytest

import engine
from tests.deposits import graded
from tests.test_reading import write_minelib


@pytest.fixture
def plan(tmp_path):
    return engine.plan(graded(tmp_path, 3, schedule={"method": "pushbacks"}))


def figures(plan):
    return {key: value for key, value in plan.summary().items() if key != "seconds"}


def test_a_result_reopens_without_its_inputs(tmp_path, plan):
    for number, original in enumerate([plan, engine.plan(engine.load(write_minelib(tmp_path)))]):
        engine.save(original, tmp_path / f"out{number}")
        for file in tmp_path.glob("*.*"):
            file.unlink()
        assert figures(engine.open_result(tmp_path / f"out{number}")) == figures(original)


def test_saving_again_drops_stale_tables_and_keeps_other_files(tmp_path, plan):
    engine.save(plan, tmp_path)
    engine.save(engine.plan(plan.project, "pit"), tmp_path)
    assert not (tmp_path / "periods.csv").exists() and (tmp_path / "model.csv").exists()
    assert engine.open_result(tmp_path).schedule is None


def test_a_users_own_blocks_file_is_never_replaced(tmp_path, plan):
    (tmp_path / "blocks.csv").write_text("mine")
    with pytest.raises(engine.InputError, match="not part of a Highwall result"):
        engine.save(plan, tmp_path)
    assert (tmp_path / "blocks.csv").read_text() == "mine"


@pytest.mark.parametrize(("failing", "survivor"), [("write_text", "old"), ("replace", "new")])
def test_a_save_that_is_cut_short_leaves_one_whole_result(tmp_path, plan, monkeypatch, failing, survivor):
    plans = {"old": plan, "new": engine.plan(plan.project, "pit")}
    engine.save(plans["old"], tmp_path / "out")
    real, calls = getattr(Path, failing), []

    def fail_the_second_time(*arguments, **options):
        calls.append(arguments)
        if len(calls) == 2:
            raise OSError(28, "No space left on device")
        return real(*arguments, **options)

    monkeypatch.setattr(Path, failing, fail_the_second_time)
    with pytest.raises(engine.InputError, match="No space left"):
        engine.save(plans["new"], tmp_path / "out")
    assert figures(engine.open_result(tmp_path / "out")) == figures(plans[survivor])


def test_a_newer_or_damaged_result_is_refused(tmp_path, plan):
    engine.save(plan, tmp_path)
    (tmp_path / "plan.npz").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(engine.InputError, match="damaged"):
        engine.open_result(tmp_path)
    (tmp_path / "plan.json").write_text('{"format": 2}')
    with pytest.raises(engine.InputError, match="Upgrade"):
        engine.open_result(tmp_path)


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
