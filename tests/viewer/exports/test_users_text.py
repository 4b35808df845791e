"""Names and codes that a library could take for a pattern, for markup or for a blank stay text from end to end."""

import polars as pl
import pytest
import pyvista as pv

import engine
import viewer
from tests.deposits import boxes

NUMBERS, TEXTS = ["^a.*$", "G&A", '<b c="d">'], ["*", "^$", "roça"]
CODES = ["NA", "grès & <x>", "null"]


@pytest.fixture(scope="module", params=["m.csv", "m.parquet"])
def plan(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("text")
    columns = boxes((3, 2, 2), (10, 10, 5)).with_columns(density=2.5).to_dict(as_series=False)
    columns |= {name: [1.5] * 12 for name in NUMBERS} | dict.fromkeys(TEXTS, CODES * 4)
    pl.DataFrame(columns).write_csv(folder / "m.csv")
    pl.DataFrame(columns).write_parquet(folder / "m.parquet")
    project = engine.load(
        folder / request.param,
        products={"^a.*$": {"column": "^a.*$", "unit": "%", "price": 5000, "per": "t"}},
        processes={"^m.*$": {"cost": 5, "recovery": {"^a.*$": 0.9}}},
        economics={"mining_cost": 1},
        schedule={"method": "sequence", "periods": 2, "discount_rate": 0.1},
    )
    engine.save(engine.plan(project), folder / "result")
    return engine.open_result(folder / "result")


def assert_has_them(columns):
    assert all(list(columns[name]) == [1.5] * 12 for name in NUMBERS)
    assert all(sorted(columns[name]) == sorted(CODES * 4) for name in TEXTS)


@pytest.mark.parametrize("name", ["b.vtu", "b.vtk"])
def test_in_vtk(plan, tmp_path, name):
    viewer.export(plan, tmp_path / name)
    assert_has_them(pv.read(tmp_path / name).cell_data)


@pytest.mark.parametrize("name", ["b.csv", "b.parquet", "b.omf"])
def test_in_the_formats_that_open_as_models(plan, tmp_path, name):
    viewer.export(plan, tmp_path / name)
    assert_has_them(engine.load(tmp_path / name).model.table.to_frame().to_dict())
