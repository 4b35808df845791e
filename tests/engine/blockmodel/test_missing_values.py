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
