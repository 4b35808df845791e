"""The ground and a pit's surface, from the cells that hold rock and the cells that are mined.

The exports and the viewer both build on these. Arrays of columns are indexed `[iy, ix]`. A *height* is in benches
above the grid's floor, and an *elevation* is in the project's length unit.
"""

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.model.blocks import BlockModel


def column_tops(rock: Mask) -> Ints:
    """The height of the top of each column's highest cell of rock; 0 where there is none.

    >>> column_tops(np.array([[[1, 1, 0]], [[1, 0, 0]]], bool)).tolist()
    [[2, 1, 0]]
    """
    air_above = np.argmax(rock[::-1], axis=0)
    return np.where(rock.any(axis=0), len(rock) - air_above, 0)


def pit_floor(mined: Mask, top: Floats) -> Floats:
    """The height of each column once the `mined` cells are gone. A column that loses none keeps its `top`.

    >>> pit_floor(np.array([[[0, 0]], [[1, 0]]], bool), np.array([[2, 2]])).tolist()
    [[1, 2]]
    """
    lowest_mined = np.argmax(mined, axis=0)
    return np.where(mined.any(axis=0), lowest_mined, top)


def ground_elevations(model: BlockModel, mined: Mask) -> Floats:
    """The elevation of each column once the `mined` cells are gone; NaN where there never was a block.

    Outside the pit it is the top of the blocks, or the surveyed terrain where that is lower.
    """
    block_tops = column_tops(model.on_grid(np.ones(len(model), bool)))
    top = np.where(block_tops > 0, block_tops, np.nan)
    if model.ground is not None:
        top = np.where(np.isnan(model.ground), top, np.minimum(top, model.ground))
    return model.grid.origin[2] + pit_floor(mined, top) * model.grid.block_size[2]


def unmined_ground(model: BlockModel) -> Floats:
    """The elevation of each column before any mining; NaN where there is no block."""
    return ground_elevations(model, np.zeros(model.grid.array_shape, bool))


def filled_ground(model: BlockModel) -> Floats:
    """The same, but a column with no block takes the elevation of the nearest that has one."""
    from scipy import ndimage  # It would slow the start of every stage.

    ground = unmined_ground(model)
    nearest = ndimage.distance_transform_edt(np.isnan(ground), return_distances=False, return_indices=True)
    return np.asarray(ground[tuple(nearest)])


def pit_surface(model: BlockModel, mined: Mask) -> tuple[Floats, Ints]:
    """World points at the centres of the columns' floors, out to the crest, and triangles that face upward."""
    y, x = (_point_positions(count) for count in mined.shape[1:])
    elevations = np.broadcast_to(ground_elevations(model, mined), (len(y), len(x))).ravel()
    in_pit = np.broadcast_to(mined.any(axis=0), (len(y), len(x)))

    triangles = split_quads(pit_quads(in_pit))
    on_rock = np.isfinite(elevations)[triangles].all(axis=1)
    used, triangles = renumber_points(triangles[on_rock], len(elevations))

    row, column = np.divmod(used, len(x))
    index = np.stack([x[column], y[row], np.zeros(len(used))], axis=1)
    points = model.grid.to_world(index * model.grid.block_size)
    points[:, 2] = elevations[used]
    return points, triangles.astype(np.int64)


def _point_positions(columns: int) -> Floats:
    """The centres of the columns along one axis. A single column gives its two sides, so that a surface has area."""
    if columns == 1:
        return np.array([0.0, 1.0])
    return np.arange(columns) + 0.5


def pit_quads(in_pit: Mask) -> Ints:
    """The quadrilaterals between the columns' centres that have a corner in the pit, and so reach its crest.

    >>> pit_quads(np.array([[0, 0, 1], [0, 0, 0]], bool)).tolist()
    [[1, 2, 5, 4]]
    """
    quads = grid_quads(*in_pit.shape)
    return quads[in_pit.ravel()[quads].any(axis=1)]


def grid_quads(rows: int, columns: int) -> Ints:
    """The quadrilaterals between points that lie in this many rows and columns, row by row."""
    points = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)
    first_corners = points[:-1, :-1].reshape(-1, 1)
    return first_corners + np.array([0, 1, columns + 1, columns], np.int32)


def split_quads(quads: Ints) -> Ints:
    """Two triangles for each quadrilateral: all the first halves, and then all the second halves."""
    return np.concatenate([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])


def renumber_points(corners: Ints, point_count: int) -> tuple[Ints, Ints]:
    """The points that `corners` uses, in order, and `corners` as places among those.

    >>> used, corners = renumber_points(np.array([[7, 2, 5]]), 9)
    >>> used.tolist(), corners.tolist()
    ([2, 5, 7], [[2, 0, 1]])
    """
    is_used = np.zeros(point_count, bool)
    is_used[corners] = True
    used = np.flatnonzero(is_used)
    place = np.empty(point_count, np.int32)
    place[used] = np.arange(len(used))
    return used, place[corners]
