"""The faces that show while a model is mined, each with the steps during which it does.

They are found once per labelling. A step of the timeline then only filters the list, at a cost that follows
the area of the pit and not the size of the model.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Ints, Mask

FOREVER = np.iinfo(np.int16).max
"""The step at which something that always stays is hidden."""

DOWN, UP, SOUTH, NORTH, WEST, EAST = range(6)
"""A direction is twice its axis in `[iz, iy, ix]`, plus 1 if it points the way that the index rises."""


@dataclass(frozen=True, eq=False)
class Faces:
    """Face `i` shows at the steps `shown_from[i] <= step < hidden_from[i]`.

    `cells` owns it, it looks in one of six `directions`, and its four `corners` are flat indices into an array
    of shape `lattice`, in which the lowest corner of cell `[iz, iy, ix]` is `[iz + 1, iy + 1, ix + 1]`.
    """

    cells: Ints
    directions: Ints
    corners: Ints
    shown_from: Ints
    hidden_from: Ints
    lattice: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def axes(self) -> Ints:
        """The axis that each face looks along: 0 for z, 1 for y and 2 for x."""
        return self.directions // 2

    @property
    def signs(self) -> Ints:
        """Which way each face looks along its axis: 1 or -1."""
        return 2 * (self.directions % 2) - 1

    def where(self, keep: Mask) -> "Faces":
        return Faces(
            cells=self.cells[keep],
            directions=self.directions[keep],
            corners=self.corners[keep],
            shown_from=self.shown_from[keep],
            hidden_from=self.hidden_from[keep],
            lattice=self.lattice,
        )

    def at(self, step: int) -> Mask:
        return (self.shown_from <= step) & (step < self.hidden_from)


def _concatenated(parts: list[Faces]) -> Faces:
    return Faces(
        cells=np.concatenate([part.cells for part in parts]),
        directions=np.concatenate([part.directions for part in parts]),
        corners=np.concatenate([part.corners for part in parts]),
        shown_from=np.concatenate([part.shown_from for part in parts]),
        hidden_from=np.concatenate([part.hidden_from for part in parts]),
        lattice=parts[0].lattice,
    )


def find_faces(removal_steps: Ints) -> Faces:
    """The faces of cells that each stand from step 0, and are gone from the step given; 0 is air.

    Of two blocks side by side, one goes at step 1. That takes five faces away and uncovers one:

    >>> faces = find_faces(np.array([[[1, FOREVER]]]))
    >>> int(faces.at(0).sum()), int(faces.at(1).sum())
    (10, 6)
    """
    padded = np.pad(removal_steps.astype(np.int16, copy=False), 1)
    return _concatenated([_faces_along(axis, padded) for axis in range(3)])


def _faces_along(axis: int, padded: Ints) -> Faces:
    """A face lies between two neighbours that go at different steps, and belongs to the one that goes later."""
    flat = padded.ravel()
    _, rows, columns = padded.shape
    strides = [rows * columns, columns, 1]
    stride = strides.pop(axis)
    across, along = strides

    lower = np.flatnonzero(flat[:-stride] != flat[stride:]).astype(np.int32)
    upper = lower + stride
    lower_step = flat[lower]
    upper_step = flat[upper]
    lower_owns = lower_step > upper_step
    iz, iy, ix = np.unravel_index(np.where(lower_owns, lower, upper), padded.shape)
    return Faces(
        cells=(ix - 1) + (columns - 2) * ((iy - 1) + (rows - 2) * (iz - 1)),
        directions=(2 * axis + lower_owns).astype(np.int8),
        corners=upper[:, None] + np.array([0, across, across + along, along], np.int32),
        shown_from=np.minimum(lower_step, upper_step),
        hidden_from=np.maximum(lower_step, upper_step),
        lattice=padded.shape,
    )


def with_outside_walls(faces: Faces, present: Mask, top: Ints) -> Faces:
    """Add the walls that are left where a mined block bordered on rock outside the model; their cell is -1.

    That is under the grid, or in an absent cell below the ground. Without them, a pit that reaches the model's
    floor would have a hole, and a model that holds only the pit would vanish.
    """
    outer = faces.where((faces.shown_from == 0) & (faces.hidden_from < FOREVER) & (faces.directions != UP))
    neighbour = np.array(np.unravel_index(outer.cells, present.shape))
    neighbour[outer.axes, np.arange(len(outer))] += outer.signs
    iz, iy, ix = neighbour
    # A column with no blocks is rock all the way up, and beyond the grid's sides there is only air.
    ground = np.pad(np.where(top > 0, top, FOREVER), 1, constant_values=-1)
    underground = iz < ground[iy + 1, ix + 1]
    absent = ~np.pad(present, 1)[iz + 1, iy + 1, ix + 1]
    on_rock = outer.where(underground & absent)
    walls = Faces(
        cells=np.full(len(on_rock), -1),
        directions=on_rock.directions ^ 1,  # The opposite way.
        corners=on_rock.corners,
        shown_from=on_rock.hidden_from,
        hidden_from=np.full_like(on_rock.hidden_from, FOREVER),
        lattice=faces.lattice,
    )
    return _concatenated([faces, walls])
