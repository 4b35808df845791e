"""Finding the grid, and reblocking."""

import json

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.model.grid import Grid
from tests.deposits import COPPER, TURNED, orebody

UPRIGHT = Grid(TURNED.shape, TURNED.block_size, TURNED.origin)


@given(
    st.sampled_from([0, 0.4, -10, 17.35, 30, 36.8699, 45, 61, -133]),
    st.sampled_from([(10, 10, 10), (12.5, 5, 6), (25, 20, 15), (10 / 3, 4, 2.5)]),
    st.sampled_from([1, 0.5, 0.1]),
    st.sampled_from([2, 3, 9]),
    st.integers(0, 99),
)
def test_a_sparse_shuffled_rounded_turned_grid_is_found(rotation, size, share, decimals, seed):
    grid = Grid((30, 22, 5), size, (412_345.4, 7_315_000.8, 1200), rotation)
    centres = grid.centres(np.random.default_rng(seed).permutation(grid.cell_count)[: int(share * grid.cell_count)])
    model = engine.load(pl.DataFrame(centres.round(decimals), list("xyz"))).model
    assert sorted(model.grid.block_size) == pytest.approx(sorted(size), rel=1e-3)
    assert abs((model.grid.rotation - rotation + 45) % 90 - 45) < 0.01
    assert np.abs(model.grid.centres(model.cells) - centres).max() < 0.02


def test_a_slanting_vein_on_an_upright_grid_is_not_taken_for_a_turned_one():
    vein = [(10 * x, 10 * y, 5) for x in range(40) for y in range(40) if abs(x - y) < 2]
    grid = engine.load(pl.DataFrame(vein, list("xyz"), orient="row")).model.grid
    assert (grid.rotation, grid.block_size[:2]) == (0, (10, 10))


@pytest.mark.parametrize("grid", [UPRIGHT, TURNED])
@pytest.mark.parametrize(
    ("shift", "message"), [(-400_000, "rows 6, 10: far from"), (5, "row 6: . = .* is not a block centre")]
)
def test_stray_rows_are_named_and_can_be_dropped(tmp_path, grid, shift, message):
    table = orebody(grid)
    table = table.with_columns(table["x"].clone().scatter([5, 9], table["x"][[5, 9]] + shift))
    with pytest.raises(engine.InputError, match=message):
        engine.load(table.with_columns(pl.col("y") * 1.0 + (pl.col("x") < 1e5) * -7e6))
    plan = engine.plan(engine.load(table, model={"strays": "drop"}, **COPPER), "pit")
    assert plan.project.model.grid.shape == grid.shape and "rows 6, 10: left out" in plan.warnings[0]
    engine.save(plan, tmp_path)
    assert pl.read_csv(tmp_path / "blocks.csv")["x"].to_numpy() == pytest.approx(table["x"].to_numpy(), abs=1e-4)


def test_duplicate_rows_are_named():
    with pytest.raises(engine.InputError, match=r"row 1009: .* on row 4. 2 rows repeat"):
        engine.load(pl.concat([orebody(), orebody()[3:5]]))


def test_depths_corners_and_benches_from_the_top_are_turned_into_centres():
    table = orebody(Grid((4, 3, 2), (10, 10, 5), (0, 0, -10)))
    expected = engine.load(table).model
    for model in (
        engine.load(table.with_columns(depth=-pl.col("z")).drop("z")).model,
        engine.load(table.with_columns(pl.col("x", "y") - 5, pl.col("z") - 2.5), model={"corners": True}).model,
    ):
        assert model.grid == expected.grid and model.cells.tolist() == expected.cells.tolist()
    benches = pl.DataFrame({"i": [1, 1], "j": [1, 1], "k": [1, 2]})
    assert engine.load(benches, model={"z_down": True}).model.cells.tolist() == [1, 0]


def sub_blocked():
    """The ore of the turned model in eighths, whose grades vary around their parent's."""
    fine = Grid((28, 24, 12), (5, 6, 2.5), TURNED.origin, 25)
    parents, children = orebody(), orebody(fine)
    split = (parents["cu"] > 0.3).to_numpy()
    inside = split[TURNED.cells_at(children["x", "y", "z"].to_numpy())]
    return pl.concat(
        [
            parents.filter(~split).with_columns(dx=10.0, dy=12.0, dz=5.0),
            children.filter(inside).with_columns(dx=5.0, dy=6.0, dz=2.5),
        ]
    ).with_columns(pl.col("x", "y").round(2), tonnes=pl.col("dx") * pl.col("dy") * pl.col("dz") * pl.col("density"))


@pytest.mark.parametrize("settings", [{}, {"block_size": [20, 24, 10]}, {"reblock": [17, 13, 7]}])
def test_reblocking_conserves_tonnes_metal_and_value(settings):
    table = sub_blocked().with_columns(net=pl.col("tonnes") * (50 * pl.col("cu") - 11))
    project = engine.load(table.drop("tonnes"), model=settings).with_settings(economics={"value": "net"})
    model = project.model
    assert model.grid.block_size == tuple(next(iter(settings.values()), TURNED.block_size))
    assert model.grid.origin == pytest.approx(TURNED.origin, abs=0.02)
    assert model.tonnes.sum() == pytest.approx(table["tonnes"].sum())
    assert model.tonnes @ model.table.numbers("cu") == pytest.approx(table["tonnes"].dot(table["cu"]))
    assert project.valuation.value.sum() == pytest.approx(table["net"].sum())
    before, after = model.reconciliation
    assert (before["blocks"], after["blocks"]) == (len(table), len(model))
    assert after["metals"] == pytest.approx(before["metals"])


def test_a_merged_block_has_the_heaviest_code_and_no_missing_value_in_its_grade():
    table = pl.DataFrame(
        {
            "x": [5, 15, 25, 35],
            "y": 5,
            "z": 5,
            "tonnes": [1, 3, 2, 2],
            "au": [4, -99, -99, -99],
            "zone": [7, 2, 2, 7],
            "rock": ["a", "b", None, "a"],
        }
    )
    merged = engine.load(table, model={"reblock": [20, 10, 10]}).model.table.to_frame().fill_nan(None)
    assert merged.rows() == [(4, 1, 2, "b"), (4, None, 2, "a")]


def test_overlapping_sub_blocks_are_named():
    table = sub_blocked()
    with pytest.raises(engine.InputError, match="overlap"):
        engine.load(pl.concat([table, table[-1:].with_columns(dx=10.0, dy=12.0, dz=5.0)]))


def test_a_reblocked_result_has_a_row_per_input_row_and_verifies(cli, tmp_path):
    table = sub_blocked().filter(pl.col("cu") > 0.2)
    schedule = {"method": "pushbacks", "periods": 3, "mining_capacity": 250_000}
    project = engine.load(table, model={"absent": "waste", "padding": 2}, schedule=schedule, **COPPER)
    plan = engine.plan(project)
    engine.save(plan, tmp_path)
    rows, added = pl.read_csv(tmp_path / "blocks.csv"), pl.read_csv(tmp_path / "added_blocks.csv")
    assert rows["x", "y", "z"].to_numpy() == pytest.approx(table["x", "y", "z"].to_numpy(), abs=0.02)
    assert rows["period"].max() and added["period"].max()
    checked = engine.verify(project, tmp_path)
    assert checked.feasible and checked.npv == pytest.approx(plan.checked.npv)
    assert json.loads(cli("info", tmp_path, "--json").stdout)["reconciliation"] == plan.summary()["reconciliation"]
    assert "with added waste" in cli("info", tmp_path).stdout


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


@pytest.mark.parametrize("rotation", [0, 25])
def test_a_rounded_size_column_gives_way_to_the_centres(rotation):
    grid = Grid((90, 4, 2), (10 / 3, 5, 5), TURNED.origin, rotation)
    model = engine.load(orebody(grid).with_columns(pl.col("x", "y").round(2), dx=3.33, dy=5, dz=5)).model
    assert model.grid.shape == grid.shape and model.grid.block_size == pytest.approx(grid.block_size, rel=1e-4)


def test_sub_blocks_of_any_size_in_a_turned_model_find_their_parents():
    random, table = np.random.default_rng(0), orebody()
    split, cut = random.random(len(table)) < 0.4, random.uniform(0.2, 0.8, len(table)).round(2)
    centres = table["x", "y", "z"].to_numpy()
    east = TURNED.to_world(np.array([10.0, 0, 0])) - TURNED.origin
    parts = [table.filter(~split).with_columns(dx=10.0)]
    for shift, width in ((cut - 1) / 2, cut), (cut / 2, 1 - cut):
        x, y, _ = (centres + shift[:, None] * east).T
        parts.append(table.with_columns(x=x, y=y, dx=10 * width).filter(split))
    model = engine.load(pl.concat(parts).with_columns(dy=12, dz=5)).model
    assert (model.grid.shape, model.grid.rotation) == (TURNED.shape, 25)
    assert model.on_grid(model.tonnes).ravel() == pytest.approx(600 * table["density"].to_numpy())


@pytest.mark.parametrize("settings", [{}, {"rotation": 25}, {"rotation": 25, "block_size": [10, 12, 5]}])
def test_sub_blocks_whose_size_columns_are_not_known_are_never_taken_for_small_blocks(settings):
    table = sub_blocked().drop("tonnes").rename({"dx": "a", "dy": "b", "dz": "c"})
    with pytest.raises(engine.InputError, match="name their three size columns"):
        engine.load(table, model=settings)
    model = engine.load(table, model=settings | {"sizes": ["a", "b", "c"]}).model
    assert model.tonnes.sum() == pytest.approx(sub_blocked()["tonnes"].sum())


def test_a_density_in_kilograms_and_a_detection_limit_among_grades_get_warnings():
    assert "No rock is so dense" in engine.load(orebody().with_columns(pl.col("density") * 1000)).warnings[0]
    limited = orebody().with_columns(pl.col("cu").cast(pl.String).replace("0.0", "<0.001"))
    assert "row 1: column 'cu' holds '<0.001'" in engine.load(limited).warnings[0]


def test_a_unit_in_a_columns_name_that_is_not_the_projects_gets_a_warning():
    table = orebody().rename({"x": "Easting (ft)"})
    assert "'Easting (ft)' names a unit" in engine.load(table).warnings[0]
    assert not engine.load(table, model={"length_unit": "ft"}).warnings
    assert "'Mass (kt)' names a unit" in engine.load(orebody().rename({"density": "Mass (kt)"})).warnings[0]
