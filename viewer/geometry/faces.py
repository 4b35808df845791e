"""The faces that show while a model is mined, each with the steps during which it does.

They are found once per labelling. A step of the timeline then only filters the list, at a cost that follows
the area of the pit and not the size of the model.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Ints, Mask

FOREVER = np.iinfo(np.int16).max
DOWN, UP, SOUTH, NORTH, WEST, EAST = range(6)


@dataclass(frozen=True, eq=False)
class Faces:
    """Face `i` shows at the steps `birth[i] <= step < death[i]`.

    `cells` owns it, it looks in one of six `directions`, and its four `corners` are flat indices into an array
    of shape `lattice`, in which the lowest corner of cell `[iz, iy, ix]` is `[iz + 1, iy + 1, ix + 1]`.
    """

    cells: Ints
    directions: Ints
    corners: Ints
    birth: Ints
    death: Ints
    lattice: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.cells)

    def where(self, keep: Mask) -> "Faces":
        cells, directions, corners = self.cells[keep], self.directions[keep], self.corners[keep]
        return Faces(cells, directions, corners, self.birth[keep], self.death[keep], self.lattice)

    def at(self, step: int) -> Mask:
        return (self.birth <= step) & (step < self.death)


def find_faces(until: np.ndarray) -> Faces:
    """The faces of cells that each stand from step 0 until the step given; 0 is air.

    Of two blocks side by side, one goes at step 1. That takes five faces away and uncovers one:

    >>> faces = find_faces(np.array([[[1, FOREVER]]]))
    >>> int(faces.at(0).sum()), int(faces.at(1).sum())
    (10, 6)
    """
    padded = np.pad(until.astype(np.int16, copy=False), 1)
    flat, (_, ny, nx) = padded.ravel(), until.shape
    strides = (nx + 2) * (ny + 2), nx + 2, 1
    parts = []
    for axis, stride in enumerate(strides):
        lower = np.flatnonzero(flat[:-stride] != flat[stride:]).astype(np.int32)
        upper = lower + stride
        below, above = flat[lower], flat[upper]
        looks_up = below > above
        iz, iy, ix = np.unravel_index(np.where(looks_up, lower, upper), padded.shape)
        cells = (ix - 1) + nx * ((iy - 1) + ny * (iz - 1))
        u, v = (other for other in strides if other != stride)
        corners = upper[:, None] + np.array([0, u, u + v, v], np.int32)
        directions = (2 * axis + looks_up).astype(np.int8)
        parts.append((cells, directions, corners, np.minimum(below, above), np.maximum(below, above)))
    cells, directions, corners, birth, death = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    return Faces(cells, directions, corners, birth, death, padded.shape)


def with_backing(faces: Faces, present: Mask, top: Ints) -> Faces:
    """Add the walls that are left where a mined block bordered on rock outside the model; their cell is -1.

    That is under the grid, or in an absent cell below the ground. Without them, a pit that reaches the model's
    floor would have a hole, and a model that holds only the pit would vanish.
    """
    edge = faces.where((faces.birth == 0) & (faces.death < FOREVER) & (faces.directions != UP))
    index = np.array(np.unravel_index(edge.cells, present.shape))
    index[edge.directions // 2, np.arange(len(edge))] += 2 * (edge.directions % 2) - 1
    ground = np.pad(np.where(top > 0, top, FOREVER), 1, constant_values=-1)[index[1] + 1, index[2] + 1]
    edge = edge.where((index[0] < ground) & ~np.pad(present, 1)[tuple(index + 1)])
    added = np.full(len(edge), -1), edge.directions ^ 1, edge.corners, edge.death, np.full_like(edge.death, FOREVER)
    known = faces.cells, faces.directions, faces.corners, faces.birth, faces.death
    cells, directions, corners, birth, death = (np.concatenate(pair) for pair in zip(known, added, strict=True))
    return Faces(cells, directions, corners, birth, death, faces.lattice)


def compact(corners: Ints, count: int) -> tuple[Ints, Ints]:
    """The distinct corners, all below `count`, and each face's corners renumbered by place among them."""
    used = np.zeros(count, bool)
    used[corners] = True
    distinct = np.flatnonzero(used)
    place = np.empty(count, np.int32)
    place[distinct] = np.arange(len(distinct))
    return distinct, place[corners]
