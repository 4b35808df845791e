"""Finds the heights that stand for none: codes such as -9999, and the zeros of 2D lines and of gaps in a survey.

A zero may also be the sea, or the floor of a pit. So each group of zeros is judged by how the ground meets it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.model.grid import Grid
from engine.model.remarks import Remark, counted, place

_LEAST_DROP = 5
_TALL = 50
"""In the length unit. A drop to 0 that is less than the first is always believed."""

_SHEER = np.tan(np.radians(75))
_FEW_POINTS = 3


def is_no_data(heights: Floats) -> Mask:
    """The codes that files use without declaring them. A site's datum may add thousands to real levels."""
    return ~(np.abs(heights) < 30_000) | np.isin(heights, (-999, 9999)) | (heights <= -9998)


@dataclass(frozen=True, eq=False)
class Zeros:
    """Groups of points at a height of 0, and the edges that join them to other ground.

    Attributes:
        thin: For each group, whether it is a few points or an open line, and so covers no ground.
        groups: For each edge, its group; `drops` and `runs` are its height and its length in plan.
        usual_step: The height between neighbouring points elsewhere, where it is not level.
    """

    thin: Mask
    groups: Ints
    drops: Floats
    runs: Floats
    usual_step: float

    def judged(self, rule: str, grid: Grid) -> tuple[Mask, Mask]:
        """Which groups are false, and which are kept though doubtful. `rule` is the setting `zero_heights`.

        A group stands out if it lies much farther from its neighbours than they do from theirs. It is then false with
        two of four signs: the drop is sheer, the drop is tall, the group is thin, and 0 is no level of the model.
        """
        count = len(self.thin)
        if rule != "judge":
            return np.full(count, rule == "missing"), np.zeros(count, bool)
        drop = self._quantile(self.drops, 0.25)  # Real ground comes down to the sea somewhere.
        sheer = self._quantile(self.drops / np.maximum(self.runs, 1e-9), 0.5) > _SHEER
        stands_out = (drop > _LEAST_DROP) & (drop > np.where(sheer, 1.5, 3) * self.usual_step)
        signs = sheer.astype(int) + (drop > _TALL) + self.thin
        is_off_model = not grid.origin[2] <= 0 <= grid.origin[2] + grid.extent[2] + _TALL
        false = stands_out & (signs + is_off_model >= 2)
        return false, stands_out & (signs > 0) & ~false

    def _quantile(self, values: Floats, share: float) -> Floats:
        """Of each group's edges; 0 for a group with none."""
        counts = np.bincount(self.groups, minlength=len(self.thin))
        ordered = np.append(values[np.lexsort((values, self.groups))], 0)
        return np.where(counts > 0, ordered[np.cumsum(counts) - counts + (share * counts).astype(int)], 0)


def usual_step(steps: Floats) -> float:
    steps = np.abs(steps[np.isfinite(steps) & (steps != 0)])
    return float(np.median(steps)) if len(steps) else 0.0


def zeros_of_raster(values: Floats, pixel_size: float) -> tuple[Zeros, Ints]:
    """Also each pixel's group, or -1."""
    from scipy import ndimage

    labels, count = ndimage.label(values == 0)
    group = labels - 1
    groups, drops, steps = [], [], []
    for heights, owner in ((values, group), (values.T, group.T)):
        for here, there in ((np.s_[:-1], np.s_[1:]), (np.s_[1:], np.s_[:-1])):
            meets = (owner[here] >= 0) & (np.abs(heights[there]) > 0)
            groups.append(owner[here][meets])
            drops.append(np.abs(heights[there][meets]))
        some = heights[:, :: max(heights.size // 1_000_000, 1)]
        steps.append(np.diff(np.where(some == 0, np.nan, some), axis=0).ravel())
    thin = np.bincount(labels.ravel(), minlength=count + 1)[1:] <= _FEW_POINTS
    rim = np.concatenate(groups)
    step = usual_step(np.concatenate(steps))
    return Zeros(thin, rim, np.concatenate(drops), np.full(len(rim), pixel_size), step), group


def zeros_of_triangles(points: Floats, corners: Ints, line: Ints | None = None) -> tuple[Zeros, Ints]:
    """Also each point's group, or -1. `line` numbers the points of lines that lie wholly at 0, and is -1 elsewhere.

    Each such line is a group. Other zeros are grouped by the edges between them.
    """
    from scipy import sparse, spatial

    heights = points[:, 2]
    zeros = np.flatnonzero(heights == 0)
    places, spot = np.unique(points[zeros, 0] + 1j * points[zeros, 1], return_inverse=True)
    node = np.full(len(points), -1)
    node[zeros] = spot
    on_line = np.zeros(len(points), bool) if line is None else line >= 0

    near = corners[(node[corners] >= 0).any(axis=1)]
    ends = np.concatenate([near[:, pair] for pair in ([0, 1], [1, 2], [2, 0], [1, 0], [2, 1], [0, 2])])
    ends = ends[node[ends[:, 0]] >= 0]
    inner = node[ends[(node[ends[:, 1]] >= 0) & ~on_line[ends].any(axis=1)]]
    links = sparse.coo_array((np.ones(len(inner), bool), tuple(inner.T)), shape=(len(places),) * 2)
    count, patch = sparse.csgraph.connected_components(links, directed=False)
    group = np.where(node >= 0, patch[node], -1)
    thin = np.bincount(patch, minlength=count) <= _FEW_POINTS
    if line is not None and on_line.any():
        _, first, number, sizes = np.unique(line[on_line], return_index=True, return_inverse=True, return_counts=True)
        group[on_line] = count + number
        thin = np.append(thin, node[on_line][first] != node[on_line][first + sizes - 1])

    rim = ends[node[ends[:, 1]] < 0]
    others = np.flatnonzero(heights != 0)
    loose = zeros[~np.isin(group[zeros], group[rim[:, 0]])]
    if len(loose) and len(others):  # They touch no other ground, so they are held against the nearest.
        tree = spatial.KDTree(points[others, :2], balanced_tree=False)
        rim = np.concatenate([rim, np.column_stack([loose, others[tree.query(points[loose, :2])[1]]])])
    runs = np.hypot(*(points[rim[:, 0], :2] - points[rim[:, 1], :2]).T)
    some = heights[corners[:: max(len(corners) // 200_000, 1)]]
    some = np.where(some == 0, np.nan, some)
    step = usual_step((some - np.roll(some, 1, axis=1)).ravel())
    return Zeros(thin, group[rim[:, 0]], np.abs(heights[rim[:, 1]]), runs, step), group


def remarks_on_zeros(source: str, false: Floats, doubtful: Floats, fate: str, rule: str) -> Iterator[Remark]:
    """`false` and `doubtful` are the places of such heights, and `fate` says what is done with the false."""
    if len(false):
        found = f"{source} has {counted(len(false), 'height')} of exactly 0, as at {place(false[0])}"
        if rule == "missing":
            yield Remark(f"{found}. {fate}.", warns=False)
        else:
            yield Remark(
                f"{found}, far from the ground around: a 2D line, or a gap in the survey. {fate}. If the ground is at "
                '0 there, set zero_heights = "real" under [model].'
            )
    if len(doubtful):
        yield Remark(
            f"{source} steps abruptly to a height of exactly 0, as at {place(doubtful[0])}, which is taken for real "
            'ground. Set zero_heights = "missing" under [model] if it is not, or zero_heights = "real" if it is.'
        )
