import openpyxl
import pytest

import engine
from tests.deposits import boxes

BLOCKS = boxes((4, 4, 2), (10, 10, 5)).with_columns(density=2.5, cu=0.5, gold=0.1, mo=250)
GOLD = {"products": {"au": {"column": "gold", "unit": "oz/t"}}}
MERGED = {"reblock": [20, 20, 10]}


def rows(table, **settings):
    return engine.Plan(engine.load(table, model=MERGED, **settings)).summary()["reconciliation"]


def test_metal_is_in_the_unit_of_its_product_or_else_of_its_name():
    for row in rows(BLOCKS, **GOLD):
        assert (row["contained"], row["metal_units"]) == (pytest.approx({"gold": 4000}), {"gold": "oz"})
    for row in rows(BLOCKS):
        assert row["contained"] == pytest.approx({"cu": 200, "gold": 4000, "mo": 10_000_000})
        assert row["grade_units"] == {"cu": "%", "gold": "g/t", "mo": "ppm"}
        assert row["metal_units"] == {"cu": "t", "gold": "g", "mo": "g"}


def test_blocks_with_no_mass_hold_no_metal():
    assert [row["contained"] for row in rows(BLOCKS.drop("density"))] == [{}, {}]


def test_the_terminal_and_the_workbook_give_the_same_metal(cli, tmp_path):
    BLOCKS.drop("gold", "mo").with_columns(value=1).write_csv(tmp_path / "m.csv")
    printed = cli("info", tmp_path / "m.csv", "--reblock", 20, 20, 10).stdout
    assert "metal" in printed and printed.count("200.000") == 2
    plan = engine.plan(engine.load(tmp_path / "m.csv", model=MERGED, economics={"value": "value"}), until="pit")
    engine.export(plan, tmp_path / "m.xlsx")
    header, first, _ = openpyxl.load_workbook(tmp_path / "m.xlsx")["Reconciliation"].values
    found = dict(zip(header, first, strict=True))
    assert (found["metal_cu"], found["metal_unit_cu"]) == (pytest.approx(200), "t")
