import numpy as np
import pytest

import engine
from tests.model_files import MINELIB, write_minelib


def test_a_minelib_problem_loads_with_its_limits_and_its_first_period_undiscounted(tmp_path):
    project = engine.load(write_minelib(tmp_path))
    (limit,) = project.problem.limits
    assert project.model.tonnes.tolist() == [10, 20, 30]
    assert project.problem.values.tolist() == [[-1, -2, -3], [-np.inf, 4, 9]]
    assert (limit.lower.tolist(), limit.upper.tolist()) == ([-np.inf, 5], [40, 35])
    assert engine.plan(project).checked.npv == pytest.approx(4 + (9 - 1) / 1.1)


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        ("prec", "0 0\n", "0 1 2\n", "cycle.*0 needs 2 needs 0"),
        ("prec", "0 1\n", "0 7\n", "line 4: there is no block 7"),
        ("prec", "2:2", "2:3", "line 4: the count differs"),
        ("pcpsp", "2 -3 9\n", "", "values for 2 blocks"),
        ("pcpsp", "2 -3 9", "2 -3 nine", "line 14: 'nine' is not a number"),
        ("pcpsp", "0 1 I", "0 2 I", "line 17: expected"),
        ("pcpsp", "EOF\n", "", "cut short"),
    ],
)
def test_a_damaged_minelib_file_is_named_with_its_line(tmp_path, suffix, old, new, message):
    with pytest.raises(engine.InputError, match=message):
        engine.load(write_minelib(tmp_path, **{suffix: MINELIB[suffix].replace(old, new)}))
