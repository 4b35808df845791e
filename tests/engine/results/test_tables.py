import engine
from tests.deposits import section


def test_working_areas_count_bodies_that_do_not_touch(tmp_path):
    plan = engine.plan(section(tmp_path, [[5, 5, -9, 5, -9, 5]], schedule={"periods": 2}))
    assert [row["working_areas"] for row in plan.period_rows] == [3, 0]
