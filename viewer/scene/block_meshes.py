"""What the layers that draw blocks share."""

import math

import numpy as np

from engine.arrays import Ints, Mask
from engine.model.surfaces import renumber_points
from viewer.geometry.faces import find_faces
from viewer.scene.meshes import Mesh, shaded
from viewer.scene.model_space import ModelSpace

FACE_LIGHT = np.array([0.5, 1.0, 0.8, 0.72, 0.87, 0.64])
"""The brightness of a face by its direction. Baked light makes benches read the same from any side."""


def outer_faces(space: ModelSpace, blocks: Mask | Ints, colour: Ints, *, offset: float) -> Mesh:
    """The outside of some blocks, pushed out by `offset` of a block so that it shows over their own faces."""
    index = space.grid.indices(space.model.cells[blocks])
    low = index.min(axis=0)
    box = np.zeros(np.ptp(index, axis=0)[::-1] + 1, np.int16)
    ix, iy, iz = (index - low).T
    box[iz, iy, ix] = 1
    faces = find_faces(box)
    used, quads = renumber_points(faces.corners, math.prod(faces.lattice))
    corners = np.stack(np.unravel_index(used, faces.lattice)[::-1], axis=1) - 1.0 + low
    outward = np.zeros(corners.shape)
    xyz_axes = 2 - faces.axes
    outward[quads, xyz_axes[:, None]] = faces.signs[:, None]
    points = space.to_scene(corners + offset * outward)
    return Mesh(points, quads, shaded(colour, FACE_LIGHT[faces.directions]))
