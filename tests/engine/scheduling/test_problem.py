import pytest

import engine
from tests.deposits import section


@pytest.mark.parametrize(("discounting", "npv"), [("end", 10 / 1.1 + 10 / 1.21), ("start", 10 + 10 / 1.1)])
def test_discounting_starts_as_asked(tmp_path, discounting, npv):
    schedule = {"periods": 2, "mining_capacity": [1, 1], "discount_rate": 0.1, "discounting": discounting}
    assert engine.plan(section(tmp_path, [[10, 10]], schedule=schedule)).checked.npv == pytest.approx(npv)
