import numpy as np
import pytest

import engine
from viewer.scene.scene import Scene
from viewer.scene.view import View


def test_a_ray_meets_the_highest_block_left_standing_on_a_rotated_grid():
    plan = engine.plan(engine.load("gold", schedule={"method": "pushbacks"}))
    model = plan.project.model
    object.__setattr__(model, "grid", type(model.grid)(model.grid.shape, model.grid.block_size, model.grid.origin, 30))
    scene, centres = Scene(plan), model.grid.centres(model.cells)
    first = np.flatnonzero(plan.schedule.period == 1)[0]
    column = np.flatnonzero(np.hypot(*(centres - centres[first])[:, :2].T) < 1)
    above = centres[first] - scene.space.centre + [0, 0, 500]
    for step in (0, 1, 6):
        standing = [block for block in column if not 0 < plan.schedule.period[block] <= step]
        hit = scene.hit(View(family="period", step=step), above, np.array([0, 0, -1.0]))
        assert hit.block == max(standing, key=lambda block: centres[block, 2])
        assert hit.point + scene.space.centre == pytest.approx(centres[hit.block] + [0, 0, 5], abs=1e-3)
    assert scene.hit(View(), above, np.array([0, 0, 1.0])) is None
