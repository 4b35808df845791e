import io
from dataclasses import replace

import openpyxl
import polars as pl
import pytest

import engine
from tests.viewer.exports.test_format_table import RESULT, download
from tests.viewer.piled import piled
from tests.viewer.quarry import quarry
from viewer.panels.export_menu import menu_rows
from viewer.session import Session

COLUMNS = ["pushback", "bench", "elevation", "period", "tonnes", "grade_cu"]
# The grade rises by 0.1% with each block to the east, from 1.05%.
QUARRY = [
    (1, 1, 110, 1, 12_000, 1.15),
    (1, 1, 110, 2, 4_000, 1.35),
    (1, 2, 100, 2, 6_000, 1.15),
    (2, 1, 110, 3, 14_000, (12 * 1.55 + 1.75 + 1.95) / 14),
]


def assert_is_the_quarrys(table):
    assert table[COLUMNS].rows() == [pytest.approx(row) for row in QUARRY]


@pytest.mark.parametrize(("name", "read"), [("a.csv", pl.read_csv), ("a.parquet", pl.read_parquet)])
def test_the_table_of_benches_is_written_from_python(tmp_path, name, read):
    engine.export(quarry(), tmp_path / name, table="benches")
    assert_is_the_quarrys(read(tmp_path / name))


def test_it_is_a_sheet_of_the_workbook(tmp_path):
    engine.export(quarry("given"), tmp_path / "a.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx")["Benches"].values
    assert_is_the_quarrys(pl.DataFrame(rows, list(header), orient="row"))


def test_the_menu_offers_it_once_there_is_a_schedule(tmp_path):
    session = Session(quarry())
    assert "benches" not in {
        row.name for row in menu_rows(Session(replace(session.plan, schedule=None))) if ".csv" in row.extensions
    }
    (row,) = [row for row in menu_rows(session) if row.title == "Pushbacks by bench and period"]
    status, body = download(session, row.name + row.extensions[0], tmp_path)
    assert status == 200
    assert_is_the_quarrys(pl.read_csv(io.BytesIO(body)))


def test_the_menu_offers_each_table_of_a_study(tmp_path):
    session = Session(piled())
    tables = {}
    for row in menu_rows(session):
        if row.extensions == [".csv", ".parquet"]:
            status, body = download(session, f"{row.name}.csv", tmp_path)
            assert status == 200
            tables[row.name] = pl.read_csv(io.BytesIO(body))
    assert list(tables) == ["benches", "cash-flow", "feed", "stockpiles", "inventory"]
    assert tables["stockpiles"]["closing"].to_list() == pytest.approx([2000, 1500, 500, 500])
    assert "stockpiles" not in {row.name for row in menu_rows(Session(quarry()))}


def test_the_command_writes_any_table(cli, tmp_path):
    for name in ("benches", "periods"):
        assert cli("export", RESULT, tmp_path / f"{name}.csv", "--table", name).stderr.startswith("Wrote")
    by_period = pl.read_csv(tmp_path / "benches.csv").group_by("period").agg(pl.sum("tonnes")).sort("period")
    released = pl.read_csv(RESULT / "periods.csv")
    assert by_period["tonnes"].to_list() == pytest.approx(released.filter(pl.col("tonnes") > 0)["tonnes"].to_list())
    assert pl.read_csv(tmp_path / "periods.csv")["npv"].to_list() == pytest.approx(released["npv"].to_list())
    assert "--table does not apply" in cli("export", RESULT, tmp_path / "a.dxf", "--table", "benches").stderr


@pytest.mark.parametrize(
    ("table", "words"), [("benches", "has no schedule"), ("shells", "has no shells"), ("bench", "mean 'benches'")]
)
def test_a_table_that_the_plan_lacks_is_refused(tmp_path, table, words):
    with pytest.raises(engine.InputError, match=words):
        engine.export(replace(quarry("given"), schedule=None), tmp_path / "a.csv", table=table)
    assert not list(tmp_path.iterdir())
