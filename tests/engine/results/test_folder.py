import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import engine
from tests.deposits import graded, section
from tests.model_files import write_minelib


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
    (tmp_path / "plan.json").write_text('{"format": 5}')
    with pytest.raises(engine.InputError, match="Upgrade"):
        engine.open_result(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="it sends a POSIX signal")
def test_a_kill_while_saving_leaves_the_last_result_whole(tmp_path):
    engine.save(before := engine.plan(graded(tmp_path, 0), "pit"), tmp_path / "out")
    script = "import engine, numpy, os; numpy.savez_compressed = lambda *_, **__: os.kill(os.getpid(), 9);"
    script += "engine.save(engine.plan(engine.load('project.toml', slopes={'angle': 30}), 'pit'), 'out')"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -9
    assert engine.open_result(tmp_path / "out").pit_row == before.pit_row
    assert not any(file.read_bytes().startswith(b"\x80") for file in (tmp_path / "out").glob("*.*") if file.is_file())


def test_an_infinite_capacity_is_saved_as_strict_json_and_comes_back(tmp_path):
    capacities = [1, float("inf")]
    project = section(tmp_path, [[1, 2, 3]], schedule={"periods": 2, "mining_capacity": capacities, "effort": 0.01})
    engine.save(engine.plan(project), tmp_path / "out")
    files = sorted((tmp_path / "out").glob("*.json"))
    assert [file.name for file in files] == ["plan.json", "summary.json"]
    for file in files:
        json.loads(file.read_text("utf-8"), parse_constant=pytest.fail)
    assert engine.open_result(tmp_path / "out").project.settings.schedule.mining_capacity == capacities
