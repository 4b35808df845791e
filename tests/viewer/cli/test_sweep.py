import json

import polars as pl

import engine
from tests.realisations import TABLE


def test_the_command_goes_on_past_a_failing_scenario_and_saves_all_that_it_found(cli, tmp_path):
    TABLE.with_columns(net=1500 * (50 * pl.col("cu") - 11)).write_csv(tmp_path / "model.csv")
    arguments = "sweep", tmp_path / "model.csv", "--value", "net", "--slopes", "35,45,95", "--prices", "0.5,1"
    result = cli(*arguments, "--vary", "slopes.benches=2,5", "--out", tmp_path / "out")
    assert result.exit_code == 0 and "Scenario 5 failed: slopes.angle is 95" in result.stderr
    assert "P10 $" in result.stdout and "Tornado" in result.stdout
    table, plan = pl.read_csv(tmp_path / "out" / "scenarios.csv"), engine.open_result(tmp_path / "out")
    assert table["error"].count() == 4 == plan.summary()["sweep"]["failed"] and table["value"].count() == 8
    assert pl.read_csv(tmp_path / "out" / "blocks.csv")["probability"].to_list() == plan.sweep.probability.tolist()
    assert (tmp_path / "out" / "tornado.png").read_bytes().startswith(b"\x89PNG")
    for name, more in (
        ("p.dxf", ["--each", "probability"]),
        ("r.html", []),
        ("t.xlsx", []),
        ("s.svg", ["--view", "spread"]),
    ):
        assert cli("export", tmp_path / "out", tmp_path / name, *more).exit_code == 0
    assert "PROBABILITY_50_SURFACE" in (tmp_path / "p.dxf").read_text()
    again = cli(*arguments, "--vary", "slopes.benches=2,5", "--out", tmp_path / "out", "--json")
    assert "8 of the 12 scenarios were finished earlier" in again.stderr
    assert json.loads(again.stdout)["sweep"] == plan.summary()["sweep"]
    assert "Unknown key" in cli(*arguments, "--vary", "slopes.bench=2").stderr
    assert "Nothing is varied" in cli(*arguments[:4]).stderr
