import re

import numpy as np
import polars as pl
import pytest

import engine
from engine.model.codes import missing_codes
from tests.deposits import COPPER, boxes
from tests.model_files import TABLE


def test_missing_value_codes_are_counted_and_never_taken_for_grades():
    coded = TABLE.with_columns(TABLE["cu"].clone().scatter([0, 1, 2, 3, 4], [-99.0, -99.0, -1.0, 1e30, None]))
    project = engine.load(coded, **COPPER)
    assert project.products["cu"].grade[:5].tolist() == [0] * 5
    assert "cu has 1 blank and 2 of -99 and 1 of -1 and 1 of 1e+30" in " ".join(project.model.assumptions)


def test_a_coded_density_is_named_and_can_be_given():
    coded = TABLE.with_columns(TABLE["density"].clone().scatter(7, -99))
    with pytest.raises(engine.InputError, match=r"row 8: column 'density' holds -99.*waste_density"):
        engine.load(coded)
    assert engine.load(coded, model={"waste_density": 2}).model.tonnes[7] == pytest.approx(1200)


REAL_NEGATIVES = np.linspace(-21.5, 60, 90)


@pytest.mark.parametrize(
    ("name", "real", "code"),
    [
        ("fe", REAL_NEGATIVES, -99),
        ("susceptibility", REAL_NEGATIVES, -99),
        ("susceptibility", REAL_NEGATIVES * 9, -99),
        ("susceptibility", REAL_NEGATIVES, -88888),
        ("hardness", np.full(90, 0.5), -9966699),
        ("cu", np.linspace(0, 2, 90), -2),
        ("hardness", np.linspace(0, 2, 90), 9999.99),
    ],
)
def test_codes_are_found_among_real_negatives_and_when_they_are_unusual(cli, tmp_path, name, real, code):
    column = pl.Series(name, [*real, *[code] * 30], pl.Float64)
    boxes((6, 5, 4), (10, 10, 5)).with_columns(column).write_csv(tmp_path / "m.csv")
    printed = cli("info", tmp_path / "m.csv").stdout
    assert f"{name} has 30 of {code}." in printed
    assert re.search(rf"{name} +30 ", printed)


@pytest.mark.parametrize("column", [np.arange(-150.0, 50), np.array([-1500.0] * 9 + [80, 4000]), REAL_NEGATIVES - 80])
def test_real_negatives_are_no_codes(column):
    assert missing_codes(column) == []


def with_column(name, values, **settings):
    return engine.load(boxes((6, 5, 4), (10, 10, 5)).with_columns(pl.Series(name, values, pl.Float64)), **settings)


@pytest.mark.parametrize("codes", [[999.9] * 30, [999] * 15 + [9999] * 15])
def test_nines_in_a_grade_are_codes_whatever_the_column_is_called(codes):
    project = with_column(
        "attr", [*np.linspace(0.5, 1.5, 90), *codes], products={"au": {"column": "attr", "unit": "g/t"}}
    )
    assert project.products["au"].grade.mean() == pytest.approx(0.75)
    assert f"of {codes[0]}" in " ".join(project.model.assumptions)


@pytest.mark.parametrize("code", [-998, -32768])
def test_other_negative_codes_are_known_by_their_digits(code):
    assert missing_codes(np.array([*REAL_NEGATIVES, code])) == [code]


@pytest.mark.parametrize("column", [[-3125] * 60 + [5, 25], [-9] * 100 + [-12, -30, -45]])
def test_a_common_cost_or_dip_is_no_code(column):
    assert missing_codes(np.array(column, float)) == []


@pytest.mark.parametrize(("name", "far"), [("ag", 999), ("ag", 1e10), ("ag", 5000), ("value", 1e30)])
def test_a_value_far_from_all_others_is_kept_and_pointed_out(name, far):
    project = with_column(name, [*np.linspace(20, 120, 90), *[far] * 30])
    assert f"holds {far:.10g} in 30 rows, far from all its other values" in project.warnings[0]


def test_a_grade_of_ninety_nine_is_kept_and_pointed_out():
    project = with_column("au", [1, 99] * 60, products={"au": {"column": "au", "unit": "ppb"}})
    assert project.products["au"].grade.mean() == 50 and "add 99 to missing" in project.warnings[0]


def test_one_rich_block_is_no_code():
    assert not with_column("au", [*np.linspace(0, 3, 119), 47.3]).warnings


def test_a_value_that_the_settings_call_missing_is_not_said_to_be_blank():
    with pytest.raises(engine.InputError, match=r"is blank or holds a code that model\.missing lists"):
        engine.plan(with_column("v", [-5, 9] * 60, model={"missing": [-5]}, economics={"value": "v"}), "pit")
