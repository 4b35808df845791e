"""Printing and verifying a schedule with a stockpile and with finance."""

import json

import polars as pl
import pytest

import engine
from tests.studies import piled_study
from viewer.cli import printing


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    engine.save(plan := piled_study(tmp_path), "out")
    return plan


def broken(cli, *arguments):
    result = cli("verify", "project.toml", *arguments, "--json")
    violations = json.loads(result.stdout)["violations"]
    assert result.exit_code == bool(violations)
    return {each["rule"]: each["message"] for each in reversed(violations)}


def test_the_terminal_gives_the_life_the_piles_and_the_finance(saved, capsys):
    printing.print_plan(saved, ["schedule"])
    lines = capsys.readouterr().out.splitlines()
    assert lines[-3:] == [
        "Life: 3 of 4 periods; after period 2 it only reclaims",
        "Stockpile low: 84.0 t at the start, 216 t added, 250 t reclaimed, 50.0 t left; at most 300 t",
        "Finance: NPV $6,730 before tax and $4,750 after, rate of return 45.8%, payback in 1.19 periods",
    ]


def test_a_saved_result_passes_with_its_finance(cli, saved):
    verdict = json.loads(cli("verify", "project.toml", "out", "--json").stdout)
    assert verdict["feasible"] and verdict["life"] == 3 and verdict["finance"] == saved.finance


@pytest.mark.parametrize(
    ("column", "period", "figure", "rule", "words"),
    [
        ("reclaimed", 3, 151, "stockpile", "reclaims 151 t from stockpile low, which holds only 150 t"),
        ("reclaimed", 1, 85, "stockpile", "period 1 reclaims 85 t from stockpile low, which holds only 84 t"),
        ("reclaimed", 4, -1, "stockpile", "must be 0 or more"),
        ("reclaimed", 2, 160, "mill", "8 t over its maximum"),
        ("reclaimed", 3, 90, "npv", "summary.json gives an NPV"),
        ("closing", 2, 170, "stockpile", "stockpiles.csv gives closing as 170, and it is 150"),
        ("grade_cu", 3, 0.9, "stockpile", "gives grade_cu as 0.9, and it is 0.8"),
    ],
)
def test_a_false_table_of_stockpiles_fails(cli, saved, column, period, figure, rule, words):
    changed = pl.when(period=period).then(figure).otherwise(column).alias(column)
    pl.read_csv("out/stockpiles.csv").with_columns(changed).write_csv("out/stockpiles.csv")
    assert words in broken(cli, "out")[rule]


@pytest.mark.parametrize(
    ("path", "figure", "rule"),
    [
        (("schedule", "periods", 1, "stockpiles", "low", "reclaimed"), 400, "stockpile"),
        (("schedule", "periods", 1, "stockpiles", "low", "grades", "cu"), 2, "stockpile"),
        (("finance", "npv_after_tax"), 5000, "finance"),
        (("finance", "irr"), None, "finance"),
        (("finance", "taxes", 0), 0, "finance"),
        (("finance", "payback"), "soon", "summary"),
    ],
)
def test_a_false_summary_fails(cli, tmp_path, saved, path, figure, rule):
    summary = inner = json.loads((file := tmp_path / "out" / "summary.json").read_text("utf-8"))
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = figure
    file.write_text(json.dumps(summary), "utf-8")
    assert list(broken(cli, "out")) == [rule]


def test_a_planners_own_schedule_takes_its_reclaim_from_beside_it_or_from_a_named_file(cli, tmp_path, saved):
    pl.read_csv("out/blocks.csv").select("period", "destination").write_csv("mine.csv")
    bare = engine.verify(saved.project, "mine.csv")
    assert bare.npv == pytest.approx(8620 / 1.1 + (8370 - 150 * 21) / 1.21)
    assert any(note.startswith("Nothing is reclaimed") for note in bare.assumptions)
    (tmp_path / "draw.csv").write_text("Period,Stockpile,Reclaimed\n3,low,100\n2,low,150\n", "utf-8")
    named = json.loads(cli("verify", "project.toml", "mine.csv", "--reclaim", "draw.csv", "--json").stdout)
    (tmp_path / "draw.csv").rename(tmp_path / "stockpiles.csv")
    assert named["npv"] == engine.verify(saved.project, "mine.csv").npv == pytest.approx(saved.checked.npv)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("stockpile,period,tonnes\nlow,2,5", "has no column 'reclaimed'. It needs the columns"),
        ("stockpile,period,reclaimed\nlo,2,5", "line 2: there is no stockpile 'lo'. Did you mean 'low'?"),
        ("stockpile,period,reclaimed\nlow,5,5", "period must be a whole number from 1 to 4"),
        ("stockpile,period,reclaimed\nlow,2,5\nlow,2,6", "line 3: this stockpile and period are listed twice"),
        ("stockpile,period,reclaimed\nlow,2,all", "'all', which is not a number"),
    ],
)
def test_a_bad_table_of_reclaim_is_explained(cli, tmp_path, saved, text, words):
    (tmp_path / "draw.csv").write_text(text, "utf-8")
    result = cli("verify", "project.toml", "out", "--reclaim", "draw.csv")
    assert result.exit_code == 2 and words in result.stderr
