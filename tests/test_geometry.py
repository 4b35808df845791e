import numpy as np
import pytest
import pyvista as pv

import engine
from viewer.geometry.faces import FOREVER, find_faces
from viewer.scene.scene import Scene
from viewer.scene.view import View


@pytest.mark.parametrize("seed", range(4))
def test_the_faces_at_each_step_are_the_surface_that_pyvista_extracts(seed):
    until = np.random.default_rng(seed).choice([0, 1, 2, 3, FOREVER], (4, 5, 6))
    faces = find_faces(until)
    image = pv.ImageData(dimensions=(7, 6, 5))
    image.cell_data["until"] = until.ravel()
    for step in range(4):
        shown = faces.where(faces.at(step))
        centres = np.stack(np.unravel_index(shown.corners, faces.lattice)[::-1], axis=-1).mean(axis=1) - 1
        surface = image.threshold(step + 0.5, scalars="until").extract_surface(algorithm="dataset_surface")
        assert sorted(centres.tolist()) == sorted(surface.cell_centers().points.tolist())
        assert (until.ravel()[shown.cells] > step).all()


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
