import json
import re
import tomllib

import numpy as np
import polars as pl
import pytest

import engine
from engine.model.grid import Grid
from engine.model.settings import validate
from tests.deposits import sub_blocked


def test_init_writes_the_guesses_as_a_project_that_runs_once_it_is_filled_in(cli, tmp_path):
    table = (
        sub_blocked().rename({"cu": "Ley Cu (%)"}).with_columns(au=pl.when(pl.col("dx") > 5).then(-99).otherwise(0.2))
    )
    table.write_csv(tmp_path / "mine.csv")
    assert cli("init", tmp_path / "mine.csv", "--out", tmp_path / "plans" / "a.toml").exit_code == 0
    text = (tmp_path / "plans" / "a.toml").read_text("utf-8")
    assert all(
        line in text for line in ("rotation = 25", "block_size = [10, 12, 5]", "missing = [-99]", 'unit = "g/t"')
    )
    model, bare = engine.load(tmp_path / "plans" / "a.toml").model, engine.load(tmp_path / "mine.csv").model
    assert model.grid == bare.grid and model.tonnes.tolist() == bare.tonnes.tolist()
    for start in ("price", "per =", "[econ", "mining_cost", "[proc", "cost", "recovery"):
        text = text.replace(f"# {start}", start)
    (tmp_path / "plans" / "a.toml").write_text(text.replace("price = 0", "price = 900"), "utf-8")
    assert json.loads(cli("pit", tmp_path / "plans" / "a.toml", "--json").stdout)["pit"]["value"] > 0
    assert "exists already" in cli("init", tmp_path / "mine.csv", "--out", tmp_path / "plans" / "a.toml").stderr


def test_every_line_that_init_offers_can_be_uncommented(cli, tmp_path):
    (tmp_path / "model.csv").write_text("x,y,z,q\n5,5,5,1\n15,5,5,2\n5,15,15,3\n", "utf-8")
    assert cli("init", tmp_path / "model.csv").exit_code == 0
    text = (tmp_path / "model.toml").read_text("utf-8")
    settings = validate(tomllib.loads(re.sub(r"^# (?=\[|\w+ = )", "", text, flags=re.MULTILINE)))
    assert settings.model.density == 2.7 and settings.processes["mill"].recovery == {"cu": 0.9}
    assert settings.schedule.periods == 10 and settings.schedule.exposed_ore.minimum == 1e6


@pytest.mark.parametrize(
    ("shape", "size", "unit", "width", "benches"),
    [
        ((16, 16, 10), (25, 25, 15), "m", 75, 8),
        ((16, 16, 10), (30, 30, 30), "m", 60, 4),
        ((46, 46, 22), (25, 25, 20), "ft", 225, 20),
        ((12, 12, 3), (5, 5, 5), "m", 10, 3),
        ((40, 1, 20), (15, 10, 10), "m", 10, 12),
        ((20, 20, 10), (1, 1, 1), "m", 3, 8),
    ],
)
def test_init_names_a_minable_plan_that_suits_the_blocks(cli, tmp_path, shape, size, unit, width, benches):
    grid = Grid(shape, size, (0, 0, 0))
    pl.DataFrame(grid.centres(np.arange(grid.cell_count)), ["x", "y", "z"]).write_csv(tmp_path / "model.csv")
    arguments = "--block-size", *size, "--set", f"model.length_unit={unit}"
    assert cli("init", tmp_path / "model.csv", *arguments).exit_code == 0
    written = tomllib.loads((tmp_path / "model.toml").read_text("utf-8"))
    assert written["pushbacks"] == {"min_width": width}
    assert written["schedule"] == {"method": "minable", "max_benches": benches}


def test_init_adds_no_rule_that_the_method_named_would_ignore(cli, tmp_path):
    (tmp_path / "model.csv").write_text("x,y,z,q\n5,5,5,1\n15,5,5,2\n5,15,15,3\n", "utf-8")
    assert cli("init", tmp_path / "model.csv", "--set", "schedule.method=optimise").exit_code == 0
    written = tomllib.loads((tmp_path / "model.toml").read_text("utf-8"))
    assert written["schedule"] == {"method": "optimise"} and "pushbacks" not in written
