import pytest

import engine
from tests.deposits import COPPER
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
