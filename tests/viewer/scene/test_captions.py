import pytest

import engine
from engine.prices import OWN_STEP, price_pits
from tests.deposits import boxes
from viewer.scene.scene import Scene
from viewer.scene.view import View


@pytest.mark.parametrize(("pit", "title"), [({}, "Pit"), ({"max_tonnes": 2}, "Unlimited pit")])
def test_the_sliders_pit_says_when_the_projects_limit_does_not_hold_it(pit, title):
    project = engine.load(boxes((4, 3, 2), (10, 10, 10)).with_columns(v=1), economics={"value": "v"}, pit=pit)
    scene = Scene(engine.Plan(project), prices=next(price_pits(project)))
    assert scene.caption(View(family="price", step=OWN_STEP)) == f"{title} at 100% of revenue"
