"""Groups the points that lie at exactly one height into patches, and measures how the ground around meets each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.model.terrain import Heights

_FEW_POINTS = 3


@dataclass(frozen=True, eq=False)
class Patches:
    """Connected groups of points at the height `level`, and the edges of their rims, which join them to other ground.

    Attributes:
        of_point: The patch of each point or pixel, or -1.
        thin: For each patch, whether it is a few points or an open line, and so covers no ground.
        outer: For each patch, whether it reaches the edge of the file, as a sea does.
        of_edge: The patch of each edge.
        rises: How far each edge climbs from its patch.
        ends: Where in plan each edge starts and ends, by `[edge, end, axis]`.
        usual_step: The height between neighbouring points elsewhere, where it is not level.
    """

    level: float
    of_point: Ints
    thin: Mask
    outer: Mask
    of_edge: Ints
    rises: Floats
    ends: Floats
    usual_step: float

    @property
    def runs(self) -> Floats:
        """The length of each edge in plan."""
        return np.hypot(*(self.ends[:, 1] - self.ends[:, 0]).T)

    def points_of(self, chosen: Mask) -> Mask:
        return np.append(chosen, False)[self.of_point]

    def quantile(self, values: Floats, share: float) -> Floats:
        """Of each patch's edges; 0 for a patch with none."""
        counts = self._total(None).astype(int)
        ordered = np.append(values[np.lexsort((values, self.of_edge))], 0)
        return np.where(counts > 0, ordered[np.cumsum(counts) - counts + (share * counts).astype(int)], 0)

    def mean(self, values: Floats) -> Floats:
        return self._total(values) / np.maximum(self._total(None), 1)

    def reach(self, corners: Floats) -> Mask:
        """Whether the rectangle around each patch's rim overlaps that around these corners."""
        past_low, short_of_high = (
            self.ends.max(axis=1) > corners.min(axis=0),
            self.ends.min(axis=1) < corners.max(axis=0),
        )
        sides = np.column_stack([past_low, short_of_high]).T
        return np.logical_and.reduce([self._total(side) > 0 for side in sides])

    def _total(self, values: Floats | None) -> Floats:
        return np.bincount(self.of_edge, values, len(self.thin)).astype(float)


def _usual_step(steps: Floats) -> float:
    steps = np.abs(steps[np.isfinite(steps) & (steps != 0)])
    return float(np.median(steps)) if len(steps) else 0.0


def _without(heights: Floats, suspects: Sequence[float]) -> Floats:
    return np.where(np.isin(heights, suspects), np.nan, heights)


def of_raster(raster: Heights, level: float, suspects: Sequence[float]) -> Patches:
    """The `suspects` are all the heights that may be false, which say nothing of the usual step."""
    from scipy import ndimage

    values = raster.values
    is_level = values == level
    labels, count = ndimage.label(is_level)
    is_ground = ~is_level & ~np.isnan(values)
    padded = np.pad(is_ground, 1)
    rows, columns = values.shape
    edges = []
    for down, across in ((0, 1), (0, -1), (1, 0), (-1, 0)):
        starts = np.argwhere(is_level & padded[1 + down :, 1 + across :][:rows, :columns])
        edges.append(np.stack([starts, starts + np.array([down, across])], axis=1))
    rim = np.concatenate(edges)

    some = (heights[:, :: max(heights.size // 1_000_000, 1)] for heights in (values, values.T))
    steps = np.concatenate([np.diff(_without(heights, suspects), axis=0).ravel() for heights in some])
    border = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    return Patches(
        level,
        of_point=labels - 1,
        thin=np.bincount(labels.ravel(), minlength=count + 1)[1:] <= _FEW_POINTS,
        outer=np.isin(np.arange(1, count + 1), border),
        of_edge=labels[tuple(rim[:, 0].T)] - 1,
        rises=values[tuple(rim[:, 1].T)] - level,
        ends=raster.centres(rim),
        usual_step=_usual_step(steps),
    )


def of_triangles(
    points: Floats, corners: Ints, level: float, suspects: Sequence[float], line: Ints | None = None
) -> Patches:
    """`line` numbers the points of lines that lie wholly at the level, and is -1 elsewhere.

    Each such line is a patch. Other points are grouped by the edges between them.
    """
    from scipy import sparse, spatial

    heights, plan = points[:, 2], points[:, :2]
    at_level = np.flatnonzero(heights == level)
    places, spot = np.unique(points[at_level, 0] + 1j * points[at_level, 1], return_inverse=True)
    node = np.full(len(points), -1)
    node[at_level] = spot
    on_line = np.zeros(len(points), bool) if line is None else line >= 0

    near = corners[(node[corners] >= 0).any(axis=1)]
    ends = np.concatenate([near[:, pair] for pair in ([0, 1], [1, 2], [2, 0], [1, 0], [2, 1], [0, 2])])
    ends = ends[node[ends[:, 0]] >= 0]
    inner = node[ends[(node[ends[:, 1]] >= 0) & ~on_line[ends].any(axis=1)]]
    links = sparse.coo_array((np.ones(len(inner), bool), tuple(inner.T)), shape=(len(places),) * 2)
    count, of_place = sparse.csgraph.connected_components(links, directed=False)
    patch = np.where(node >= 0, of_place[node], -1)
    thin = np.bincount(of_place, minlength=count) <= _FEW_POINTS
    if line is not None and on_line.any():
        _, first, number, sizes = np.unique(line[on_line], return_index=True, return_inverse=True, return_counts=True)
        patch[on_line] = count + number
        thin = np.append(thin, node[on_line][first] != node[on_line][first + sizes - 1])

    rim = ends[node[ends[:, 1]] < 0]
    others = np.flatnonzero(heights != level)
    loose = at_level[~np.isin(patch[at_level], patch[rim[:, 0]])]
    if len(loose) and len(others):  # They touch no other ground, so they are held against the nearest.
        tree = spatial.KDTree(plan[others], balanced_tree=False)
        rim = np.concatenate([rim, np.column_stack([loose, others[tree.query(plan[loose])[1]]])])
    on_border = ((plan[at_level] == plan.min(axis=0)) | (plan[at_level] == plan.max(axis=0))).any(axis=1)
    some = _without(heights[corners[:: max(len(corners) // 200_000, 1)]], suspects)
    return Patches(
        level,
        of_point=patch,
        thin=thin,
        outer=np.isin(np.arange(len(thin)), patch[at_level[on_border]]),
        of_edge=patch[rim[:, 0]],
        rises=heights[rim[:, 1]] - level,
        ends=plan[rim],
        usual_step=_usual_step((some - np.roll(some, 1, axis=1)).ravel()),
    )
