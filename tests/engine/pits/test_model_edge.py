import engine
from tests.deposits import section


def test_a_pit_that_reaches_the_side_is_warned_of(tmp_path):
    assert "side of the model" in engine.plan(section(tmp_path, [[-1, -1, -1], [9, -1, -1]]), "pit").warnings[0]
    assert not engine.plan(section(tmp_path, [[-1, -1, -1], [-1, 9, -1]]), "pit").warnings
