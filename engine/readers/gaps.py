"""Closes the gaps that a draughtsman leaves by eye, and finds the faces that lines enclose."""

import numpy as np
import shapely

from engine.readers.geometry.nesting import SNAP

WIDEST_JOINT = 2.0
"""In the length unit. The end of one line is not joined to another line that is farther off."""

_GAP_SHARE = 0.05
"""No gap is closed that is more than this share of the line's length."""

NO_SHAPES = np.empty(0, object)


def closing(lines: np.ndarray) -> np.ndarray:
    """The short lines that close the gaps in these."""
    whole = merged(lines[~shapely.is_closed(lines)])  # Crossings must not cut a line's length yet.
    gaps = own_gaps(whole, WIDEST_JOINT)
    gaps = np.append(gaps, _joints(merged(np.append(lines, gaps))))
    gaps = np.append(gaps, own_gaps(merged(np.append(lines, gaps)), np.inf))
    return np.append(gaps, own_gaps(faces_and_rest(np.append(lines, gaps))[1], np.inf))


def merged(lines: np.ndarray, *, noded: bool = False) -> np.ndarray:
    """Lines that meet end to end, as one."""
    if not len(lines):
        return NO_SHAPES
    if noded:
        together = shapely.union_all(lines, grid_size=SNAP)
    else:
        together = shapely.multilinestrings(shapely.transform(lines, lambda points: np.round(points / SNAP) * SNAP))
    return shapely.get_parts(shapely.line_merge(together))


def faces_and_rest(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The faces that the lines enclose, and the parts of them that bound none."""
    if not len(lines):
        return NO_SHAPES, NO_SHAPES
    noded = shapely.get_parts(shapely.union_all(lines, grid_size=SNAP))
    faces, *rest = shapely.polygonize_full(noded)
    return shapely.get_parts(faces), merged(shapely.get_parts(rest))


def own_gaps(lines: np.ndarray, widest: float) -> np.ndarray:
    """From the end of each line that nearly closes, back to its start."""
    if not len(lines):
        return NO_SHAPES
    gaps = shapely.shortest_line(shapely.get_point(lines, -1), shapely.get_point(lines, 0))
    widths = shapely.length(gaps)
    return gaps[(widths > 0) & (widths <= np.minimum(_GAP_SHARE * shapely.length(lines), widest))]


def _joints(lines: np.ndarray) -> np.ndarray:
    """From each free end to the nearest other line, if that is close."""
    owners = np.tile(np.flatnonzero(~shapely.is_closed(lines)), 2)
    if not len(owners):
        return NO_SHAPES
    ends = shapely.get_point(lines[owners], np.repeat([0, -1], len(owners) // 2))
    reach = np.minimum(_GAP_SHARE * shapely.length(lines[owners]), WIDEST_JOINT)
    end, other = shapely.STRtree(lines).query(shapely.buffer(ends, reach), "intersects")
    end, other = end[other != owners[end]], other[other != owners[end]]
    joints = shapely.shortest_line(ends[end], lines[other])
    order = np.lexsort((shapely.length(joints), end))
    nearest = joints[order[np.unique(end[order], return_index=True)[1]]]
    return nearest[shapely.length(nearest) > 0]
