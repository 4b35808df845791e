import numpy as np
import pytest
import pyvista as pv

from viewer.geometry.faces import FOREVER, find_faces


@pytest.mark.parametrize("seed", range(4))
def test_the_faces_at_each_step_are_the_surface_that_pyvista_extracts(seed):
    removal_steps = np.random.default_rng(seed).choice([0, 1, 2, 3, FOREVER], (4, 5, 6))
    faces = find_faces(removal_steps)
    image = pv.ImageData(dimensions=(7, 6, 5))
    image.cell_data["removal_steps"] = removal_steps.ravel()
    for step in range(4):
        shown = faces.where(faces.at(step))
        centres = np.stack(np.unravel_index(shown.corners, faces.lattice)[::-1], axis=-1).mean(axis=1) - 1
        surface = image.threshold(step + 0.5, scalars="removal_steps").extract_surface(algorithm="dataset_surface")
        assert sorted(centres.tolist()) == sorted(surface.cell_centers().points.tolist())
        assert (removal_steps.ravel()[shown.cells] > step).all()
