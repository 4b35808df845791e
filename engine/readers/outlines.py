"""The area that loose lines enclose, once the gaps that a draughtsman leaves by eye are closed."""

from dataclasses import dataclass

import numpy as np
import shapely

WIDEST_JOINT = 2.0
"""In the length unit. The end of one line is not joined to another line that is farther off."""

_GAP_SHARE = 0.05
"""No gap is closed that is more than this share of the line's length."""

_SNAP = 0.001
_NONE = np.empty(0, object)


@dataclass(frozen=True, eq=False)
class Enclosure:
    """`gaps` are the lines that were added to close it, and `loose` those that enclose nothing."""

    area: shapely.Geometry
    gaps: np.ndarray
    loose: np.ndarray


def enclosed(lines: np.ndarray, *, holes: bool) -> Enclosure:
    """With `holes`, an outline inside another is a hole in it."""
    if not len(lines):
        return Enclosure(shapely.Polygon(), _NONE, _NONE)
    whole = _merged(lines[~shapely.is_closed(lines)], noded=False)  # Crossings must not cut a line's length yet.
    gaps = _own_gaps(whole, WIDEST_JOINT)
    gaps = np.append(gaps, _joints(_merged(np.append(lines, gaps), noded=False)))
    gaps = np.append(gaps, _own_gaps(_merged(np.append(lines, gaps), noded=False), np.inf))
    gaps = np.append(gaps, _own_gaps(_faces_and_rest(np.append(lines, gaps))[1], np.inf))

    faces, loose = _faces_and_rest(np.append(lines, gaps))
    edges = shapely.union_all(shapely.boundary(faces))
    area = shapely.build_area(edges) if holes else shapely.union_all(faces)
    near_edges = edges.buffer(4 * _SNAP)
    shapely.prepare(near_edges)
    is_overshoot = shapely.intersects(near_edges, loose) & (shapely.length(loose) <= WIDEST_JOINT)
    gaps = gaps[shapely.covers(near_edges, gaps) & (shapely.length(gaps) > _SNAP)]
    return Enclosure(area, _merged(gaps, noded=True), loose[~is_overshoot])


def _merged(lines: np.ndarray, *, noded: bool) -> np.ndarray:
    """Lines that meet end to end, as one."""
    if not len(lines):
        return _NONE
    if noded:
        together = shapely.union_all(lines, grid_size=_SNAP)
    else:
        together = shapely.multilinestrings(shapely.transform(lines, lambda points: np.round(points / _SNAP) * _SNAP))
    return shapely.get_parts(shapely.line_merge(together))


def _faces_and_rest(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    noded = shapely.get_parts(shapely.union_all(lines, grid_size=_SNAP))
    faces, *rest = shapely.polygonize_full(noded)
    return shapely.get_parts(faces), _merged(shapely.get_parts(rest), noded=False)


def _own_gaps(lines: np.ndarray, widest: float) -> np.ndarray:
    """From the end of each line that nearly closes, back to its start."""
    if not len(lines):
        return _NONE
    gaps = shapely.shortest_line(shapely.get_point(lines, -1), shapely.get_point(lines, 0))
    widths = shapely.length(gaps)
    return gaps[(widths > 0) & (widths <= np.minimum(_GAP_SHARE * shapely.length(lines), widest))]


def _joints(lines: np.ndarray) -> np.ndarray:
    """From each free end to the nearest other line, if that is close."""
    owners = np.tile(np.flatnonzero(~shapely.is_closed(lines)), 2)
    if not len(owners):
        return _NONE
    ends = shapely.get_point(lines[owners], np.repeat([0, -1], len(owners) // 2))
    reach = np.minimum(_GAP_SHARE * shapely.length(lines[owners]), WIDEST_JOINT)
    end, other = shapely.STRtree(lines).query(shapely.buffer(ends, reach), "intersects")
    end, other = end[other != owners[end]], other[other != owners[end]]
    joints = shapely.shortest_line(ends[end], lines[other])
    order = np.lexsort((shapely.length(joints), end))
    nearest = joints[order[np.unique(end[order], return_index=True)[1]]]
    return nearest[shapely.length(nearest) > 0]
