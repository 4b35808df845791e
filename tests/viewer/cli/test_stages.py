import json

import highspy
import polars as pl
import pytest

import sample_models
from engine.scheduling import linear
from tests.deposits import section, write_project

ROWS = [(5, 5, 15, 1, -1), (15, 5, 15, 1, -1), (25, 5, 15, 1, -1), (15, 5, 5, 1, 9)]


def test_a_bare_model_needs_no_project_file(cli, tmp_path):
    write_project(tmp_path, ROWS, "x,y,z,tonnes,profit")
    result = cli("pit", tmp_path / "model.csv", "--value", "profit", "--slope", 45)
    assert result.exit_code == 0 and "$6.000 in 4 blocks" in result.stdout


def test_json_is_alone_on_standard_output_and_equals_the_folders_summary(cli, tmp_path):
    result = cli("run", "gold", "--json", "--out", tmp_path / "out", "--method", "pushbacks")
    summary = json.loads(result.stdout)
    assert summary == json.loads((tmp_path / "out" / "summary.json").read_text())
    assert "shells" in result.stderr
    assert summary["grid"]["shape"] == [26, 55, 9]
    assert list(summary["seconds"]) == ["read", "pit", "shells", "pushbacks", "schedule"]
    assert {"parameter", "blocks", "tonnes", "ore_tonnes", "metal", "grade", "strip_ratio", "value"} <= set(
        summary["shells"][0]
    )
    assert {"tonnes", "ore_tonnes", "grade", "exposed", "cash_flow"} <= set(summary["schedule"]["periods"][0])
    blocks = pl.read_csv(tmp_path / "out" / "blocks.csv")
    assert blocks.columns == ["x", "y", "z", "pit", "shell", "pushback", "period", "destination", "exposed"]
    assert blocks["x", "y", "z"].equals(
        pl.read_csv(sample_models.project_file("gold").with_suffix(".csv"))["x", "y", "z"]
    )
    assert blocks["pit"].sum() == summary["pit"]["blocks"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["info"], "26 × 55 × 9"),
        (["shells", "--count", 5], "Pit by pit"),
        (["pushbacks", "--count", 2], "To shell"),
        (["schedule", "--method", "pushbacks", "--periods", 3], "the checker passed it"),
        (["pit", "--set", "products.au.price=0"], "£0 in 0 blocks"),
    ],
)
def test_each_command_prints_its_table(cli, arguments, words):
    result = cli(arguments[0], "gold", *arguments[1:])
    assert result.exit_code == 0 and words in result.stdout


def test_a_deposit_with_nothing_worth_mining_is_a_result(cli, tmp_path):
    result = cli("schedule", "djilani-trap", "--periods", 2, "--json", "--out", tmp_path)
    summary = json.loads(result.stdout)
    assert (result.exit_code, summary["pit"]["blocks"], summary["shells"], summary["schedule"]["npv"]) == (
        0,
        0,
        [],
        0,
    )
    assert "Nothing is worth mining" in result.stderr
    assert cli("verify", tmp_path, tmp_path).exit_code == 0


@pytest.mark.parametrize(
    ("rows", "tables", "words"),
    [
        (ROWS, {"model": {"file": "lost.csv"}}, "There is no file"),
        (ROWS, {"economics": {"value": "valu"}}, "no column 'valu'. Did you mean 'value'?"),
        ([*ROWS, (35, 5, 15, 1, "n.d.")], {}, "line 6: column 'value' holds 'n.d.'"),
        ([*ROWS, (35, 5, 15, -1, 0)], {}, "line 6: column 'tonnes' holds -1"),
        ([*ROWS, (35, 5, 15, 1)], {}, "line 6: column 'value' is blank"),
        ([*ROWS, (35, 5, 15, 1, 2, 3)], {}, "line 6: there are 6 fields"),
        ([*ROWS, ROWS[1]], {}, "line 6: this block is in the same place as the one on line 3"),
        ([*ROWS, (5e9, 5e9, 5, 1, 0)], {"model": {"block_size": [10, 10, 10]}}, "line 6"),
        ([*ROWS, (5e8 + 5, 5e8 + 5, 5, 1, 0)], {"model": {"block_size": [10, 10, 10]}}, "stray rows"),
        (ROWS, {"slopes": {"angle": 0}}, "slopes.angle is 0"),
        (ROWS, {"slopes": {"angle": 95}}, "slopes.angle is 95"),
        (ROWS, {"slopes": {"angel": 45}}, "Unknown key 'slopes.angel'. Did you mean 'angle'?"),
        (ROWS, {"processes": {"mill": {"capacty": 1}}}, "Did you mean 'capacity'?"),
        (ROWS, {"schedule": {"periods": 2, "mining_capacity": -5}}, "schedule.mining_capacity is -5"),
        (ROWS, {"schedule": {"periods": 2, "mining_capacity": [1, 2, 3]}}, "lists 3 numbers"),
        (ROWS, {"economics": {}}, "have no values"),
        (ROWS, {"format": 2}, "Upgrade"),
    ],
)
def test_bad_input_gets_a_short_message_and_status_2(cli, tmp_path, rows, tables, words):
    result = cli("run", write_project(tmp_path, rows, **tables), "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr and len(result.stderr.strip().splitlines()[-1]) < 300
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("flags", "best"),
    [
        ([], 38),
        (["--set", "pushbacks.final_shell=1"], 29),
        (["--set", "pit.max_tonnes=2"], 29),
        (["--min-width", 3], 9),
        (["--method", "minable", "--set", "pushbacks.final_shell=1"], 29),
    ],
)
def test_the_written_program_keeps_to_the_final_pit(cli, tmp_path, flags, best):
    benches = [[-1, -1, -1, -99, -1], [4, 4, 4, -99, 30]]
    section(tmp_path, benches, slopes={"angle": 89}, schedule={"periods": 2})
    result = cli("schedule", tmp_path / "project.toml", *flags, "--write-mps", tmp_path / "model.mps")
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(tmp_path / "model.mps"))
    linear.run(solver)
    assert solver.getObjectiveValue() == pytest.approx(best)
    assert ("within the final pit, as limited by" in result.stderr) == bool(flags)
