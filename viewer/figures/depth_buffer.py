"""Meshes as an image in which each pixel shows what is nearest.

A design needs this. Its road lies just over its walls, in triangles that no order of painting would get right.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from viewer.scene.camera import Camera
from viewer.scene.meshes import LINE, QUAD, ShownMesh

_ROWS_A_SCREEN_PIXEL = 1 / 1000
"""A line's width is given in pixels of a screen, which is taken to be this share of the picture's height."""

_LINE_BIAS = 2.0
"""A line is brought nearer by so many of its widths, so that the surface it lies on does not cut into it."""

_AT_ONCE = 1_000_000
"""About the most pixels of triangles that are held at a time."""


@dataclass(frozen=True, eq=False)
class _Triangles:
    """Each of the `corners` is a column and a row of the image, and a depth."""

    corners: Floats
    colours: Floats


def rendered(meshes: list[ShownMesh], camera: Camera, exaggeration: float, columns: int, rows: int) -> Ints:
    """RGB on white, with its first row at the bottom. Of a mesh that can be seen through, only the front shows."""
    image = np.full((rows * columns, 3), 255, np.uint8)
    nearest = np.full(rows * columns, np.inf, np.float32)
    for shown in sorted(meshes, key=lambda shown: shown.opacity < 1):
        triangles = _triangles(shown, camera, exaggeration, columns, rows)
        depths = nearest if shown.opacity == 1 else nearest.copy()
        shows = np.full(rows * columns, -1, np.int32)
        for pixel, depth, triangle in _fragments(triangles.corners, columns, rows):
            np.minimum.at(depths, pixel, depth)
            is_nearest = depth == depths[pixel]
            shows[pixel[is_nearest]] = triangle[is_nearest]
        covered = np.flatnonzero(shows >= 0)
        if shown.opacity == 1:
            image[covered] = triangles.colours.astype(np.uint8)[shows[covered]]
        else:
            image[covered] = shown.opacity * triangles.colours[shows[covered]] + (1 - shown.opacity) * image[covered]
    return image.reshape(rows, columns, 3)


def _triangles(shown: ShownMesh, camera: Camera, exaggeration: float, columns: int, rows: int) -> _Triangles:
    mesh, aspect = shown.mesh, columns / rows
    pixel_size = camera.picture_height(aspect) / rows
    positions, depths = camera.project(mesh.points * [1, 1, exaggeration], aspect)
    corners = np.column_stack([positions / pixel_size + [columns / 2, rows / 2], depths])[mesh.cells]
    colours = (mesh.colours[mesh.cells].mean(axis=1) if mesh.smooth else mesh.colours).astype(np.float32)
    if mesh.kind == LINE:
        width = mesh.line_width * rows * _ROWS_A_SCREEN_PIXEL
        corners = _ribbons(corners, width) - [0, 0, _LINE_BIAS * width * pixel_size]
    if corners.shape[1] == QUAD:
        corners, colours = np.concatenate([corners[:, :3], corners[:, [0, 2, 3]]]), np.tile(colours, (2, 1))
    is_in_sight = np.isfinite(corners).all(axis=(1, 2))
    return _Triangles(corners[is_in_sight], colours[is_in_sight])


def _ribbons(segments: Floats, width: float) -> Floats:
    start, end = segments.swapaxes(0, 1)
    across, up, _ = (end - start).T
    aside = np.column_stack([-up, across, 0 * up]) * width / 2 / np.maximum(np.hypot(across, up), 1e-9)[:, None]
    return np.stack([start - aside, end - aside, end + aside, start + aside], axis=1)


def _fragments(corners: Floats, columns: int, rows: int) -> Iterator[tuple[Ints, Floats, Ints]]:
    """In batches: each pixel whose centre a triangle covers, the depth there, and the triangle."""
    by_height = np.take_along_axis(corners, np.argsort(corners[..., 1], axis=1)[..., None], axis=1)
    triangle, row = _centres_between(by_height[:, 0, 1], by_height[:, 2, 1], rows)
    half = (row + 0.5 >= by_height[triangle, 1, 1]).astype(np.int64)  # It is 1 above the middle corner.
    one = _at_row(by_height[triangle, 0], by_height[triangle, 2], row)
    other = _at_row(by_height[triangle, half], by_height[triangle, half + 1], row)
    left, right = np.minimum(one[:, 0], other[:, 0]), np.maximum(one[:, 0], other[:, 0])
    slope = (other[:, 2] - one[:, 2]) / np.where(right > left, other[:, 0] - one[:, 0], 1)

    batch = np.cumsum(right.clip(0, columns) - left.clip(0, columns)) // _AT_ONCE
    for spans in np.split(np.arange(len(row)), np.flatnonzero(np.diff(batch)) + 1):
        place, column = _centres_between(left[spans], right[spans], columns)
        span = spans[place]
        depth = one[span, 2] + slope[span] * (column + 0.5 - one[span, 0])
        yield row[span] * columns + column, depth.astype(np.float32), triangle[span]


def _at_row(start: Floats, end: Floats, row: Ints) -> Floats:
    """Where each side crosses the middle of a row."""
    fraction = (row + 0.5 - start[:, 1]) / np.maximum(end[:, 1] - start[:, 1], 1e-12)
    return start + fraction[:, None] * (end - start)


def _centres_between(low: Floats, high: Floats, count: int) -> tuple[Ints, Ints]:
    """For each pixel of `count` whose centre lies in a range: the range, and the pixel.

    >>> [each.tolist() for each in _centres_between(np.array([0.2, 2.6]), np.array([1.9, 9]), 4)]
    [[0, 0, 1], [0, 1, 3]]
    """
    first, end = (np.ceil(each - 0.5).clip(0, count).astype(np.int64) for each in (low, high))
    lengths = end - first
    which = np.repeat(np.arange(len(lengths)), lengths)
    return which, np.arange(len(which)) + (first - np.cumsum(lengths) + lengths)[which]
