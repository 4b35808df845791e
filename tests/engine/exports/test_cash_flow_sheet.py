import openpyxl
import polars as pl
import pytest

import engine
from tests.spreadsheet import evaluator
from tests.studies import column_study, piled_study, scheduled

RESULTS = {
    "NPV before tax": "npv_before_tax",
    "NPV after tax": "npv_after_tax",
    "Rate of return": "irr",
    "Payback (periods)": "payback",
}


def workbook(plan, folder, **options):
    engine.export(plan, folder / "study.xlsx")
    return openpyxl.load_workbook(folder / "study.xlsx", **options)


def rows_of(sheet):
    return {cell.value: cell.row for cell in sheet["A"]}


@pytest.mark.parametrize(
    "make",
    [
        column_study,
        piled_study,
        lambda folder: column_study(folder, finance=None),
        lambda folder: column_study(folder, schedule={"periods": 6, "discounting": "start"}),
        lambda folder: column_study(folder, finance={"closure_cost": 1_500_000}),
        lambda folder: piled_study(folder, finance={"closure_cost": 2000}),
        lambda folder: piled_study(folder, finance={"capital": [], "closure_cost": 2000}),
        lambda folder: scheduled(column_study(folder).project, [0] * 4, ["waste"] * 4),
    ],
)
def test_each_formula_gives_the_engines_value_that_is_stored_with_it(tmp_path, make):
    plan = make(tmp_path)
    sheet, stored = (workbook(plan, tmp_path, data_only=each)["Cash flow"] for each in (False, True))
    value = evaluator(sheet)
    formulas = [cell.coordinate for row in sheet for cell in row if cell.data_type == "f"]
    assert len(formulas) > 70
    assert {at: value(at) for at in formulas} == pytest.approx({at: stored[at].value for at in formulas}, abs=1e-6)


@pytest.mark.parametrize("discounting", ["end", "start"])
@pytest.mark.parametrize(
    ("title", "column", "typed", "finance"),
    [
        ("Discount rate", "B", 0.17, {}),
        ("Tax rate", "B", 0.45, {"tax_rate": 0.45}),
        ("Depreciation periods (0 for none)", "B", 1, {"depreciation_periods": 1}),
        ("Depreciation periods (0 for none)", "B", 0, {"depreciation_periods": None}),
        ("Closure cost", "B", 1_500_000, {"closure_cost": 1_500_000}),
        ("Capital spent", "H", 100_000, {"capital": [900_000, 0, 100_000, 0, 0, 100_000]}),
        ("Capital spent", "C", 3_000_000, {"capital": [3_000_000, 0, 100_000]}),
        ("Capital spent", "G", 200_000, {"capital": [900_000, 0, 100_000, 0, 200_000]}),
    ],
)
def test_an_edited_cell_gives_what_the_edited_project_gives(tmp_path, discounting, title, column, typed, finance):
    schedule = {"periods": 5, "discounting": discounting}
    sheet = workbook(column_study(tmp_path, schedule=schedule), tmp_path)["Cash flow"]
    rows = rows_of(sheet)
    sheet[f"{column}{rows[title]}"] = typed
    edited = column_study(tmp_path, schedule=schedule | ({} if finance else {"discount_rate": typed}), finance=finance)
    value = evaluator(sheet)
    for result, key in RESULTS.items():
        expected = edited.finance[key]
        assert value(f"B{rows[result]}") == ("none" if expected is None else pytest.approx(expected)), result
    assert [-value(f"{each}{rows['Tax']}") for each in "DEFGH"] == pytest.approx(edited.finance["taxes"])


def test_users_text_stays_text(tmp_path):
    second = {"{=3}": {"column": "cu", "unit": "%", "price": 1, "per": "t"}}
    changes = {"currency": "=2+2", "products": second, "processes": {"mill": {"recovery": {"{=3}": 0.5}}}}
    changes["stockpiles"] = {"=1+1": {"opening": {"grades": {"{=3}": 1}}}}
    plan = piled_study(tmp_path, pile="=1+1", ore_class="=4+4", **changes)
    book = workbook(plan, tmp_path)
    assert book["Stockpiles"]["A2"].value == "=1+1" and book["Inventory"]["B2"].value == "=4+4"
    assert "Revenue from {=3}" in rows_of(book["Cash flow"])
    formulas = [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert {cell.parent.title for cell in formulas} == {"Cash flow"} and min(cell.column for cell in formulas) == 2
    assert not any("reserve" in name.lower() for name in book.sheetnames)
    engine.save(plan, out := tmp_path / "out")
    assert pl.read_csv(out / "stockpiles.csv")["stockpile"][0] == "'=1+1"
    assert pl.read_csv(out / "inventory.csv")["name"][0] == "'=4+4"
    assert engine.verify(plan.project, out).feasible
