"""Cuts a surface and its lines where they meet the ground."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from engine.arrays import Floats, Ints
from engine.design.drafting.shapes import Shape
from engine.design.drafting.site import Site
from engine.design.pit_design import distances_along
from engine.model.surfaces import renumber_points

_PROBES_A_SIDE = 16


def under_ground(site: Site, points: Floats, triangles: Ints) -> tuple[Floats, Ints]:
    """Sides near the ground are first halved until they are short enough to follow it."""
    shortest = min(min(site.window.block_size[:2]) / 2, site.criteria.ramp_width / 2)
    for _ in range(12):
        sides = _sides(triangles)
        first, last = points[sides[:, 0]], points[sides[:, 1]]
        lengths = np.linalg.norm((last - first)[:, :2], axis=1)
        probes = np.array([_depths(site, first + share * (last - first)) for share in np.linspace(0, 1, 7)])
        spread = np.ptp(probes, axis=0)
        nearest = np.abs(probes).min(axis=0)
        is_near = (nearest <= spread / 2) & (spread > 0)
        is_bent = np.abs(probes - np.linspace(probes[0], probes[-1], 7)).max(axis=0) > site.criteria.bench_height / 60
        is_long = (lengths > 4 * shortest) & (nearest < lengths / 8)
        halved = is_long | (is_near & ((lengths > shortest) | (is_bent & (lengths > shortest / 8))))
        if not halved.any():
            break
        points, triangles = _split(points, triangles, sides[halved], (first + last)[halved] / 2)

    sides, depths = _sides(triangles), _depths(site, points)
    sides = sides[(depths[sides] > 0).sum(axis=1) == 1]
    sides = np.where(depths[sides[:, :1]] > 0, sides, sides[:, ::-1])
    crossings = site.daylight(points[sides[:, 0]], points[sides[:, 1]])
    # A side that ends on the ground is cut only if it reaches it sooner, as a berm does that is level with a plain.
    is_cut = (depths[sides[:, 1]] < 0) | (np.linalg.norm(crossings - points[sides[:, 1]], axis=1) > site.tolerance)
    sides, crossings = sides[is_cut], crossings[is_cut]
    points, triangles = _split(points, triangles, np.sort(sides, axis=1), crossings)
    depths = np.concatenate([depths, np.zeros(len(crossings))])
    used, triangles = renumber_points(triangles[(depths[triangles] > 0).any(axis=1)], len(points))
    return points[used], triangles.astype(np.int64)


def without_scrapes(site: Site, points: Floats, triangles: Ints, shell: Shape) -> tuple[Floats, Ints, Floats]:
    """Walls drawn on through the air may graze other ground, so only pieces with some of the shell's columns stay.

    The corners of the triangles that go come last.
    """
    sides = _sides(triangles)
    graph = coo_array((np.ones(len(sides)), sides.T), shape=(len(points), len(points)))
    count, piece = connected_components(graph, directed=False)
    is_deep = _depths(site, points) > site.criteria.bench_height / 10
    kept = [
        number
        for number in range(count)
        if is_deep[piece == number].any() and shapely.multipoints(points[piece == number]).convex_hull.intersects(shell)
    ]
    stays = np.isin(piece[triangles[:, 0]], kept or range(count))
    used, renumbered = renumber_points(triangles[stays], len(points))
    return points[used], renumbered.astype(np.int64), points[triangles[~stays]]


def lines_under_ground(site: Site, rings: list[Floats], *, keeps_level: bool) -> list[Floats]:
    """A crest that is level with the ground is the pit's rim, and is kept. A toe there has no face above it."""
    lines = []
    for ring in rings:
        probes = np.linspace(ring[:-1], ring[1:], _PROBES_A_SIDE, endpoint=False, axis=1).reshape(-1, 3)
        depths = _depths(site, probes)
        is_in = depths >= 0 if keeps_level else depths > 0
        if is_in.all():
            lines.append(ring)
            continue
        order = (np.argmin(is_in) + np.arange(len(probes) + 1)) % len(probes)
        for first, last in np.flatnonzero(np.diff(is_in[order])).reshape(-1, 2):
            run = order[first + 1 : last + 1]
            ends = site.daylight(probes[run[[0, -1]]], probes[order[[first, last + 1]]], keeps_level=keeps_level)
            line = np.concatenate([ends[:1], probes[run[run % _PROBES_A_SIDE == 0]], ends[1:]])
            line = line[np.linalg.norm(np.diff(line, axis=0, prepend=np.inf), axis=1) > site.tolerance / 10]
            if distances_along(line)[-1] > site.criteria.bench_height / 10:
                lines.append(line)
    return lines


def clear_of(lines: list[Floats], scrapes: Floats, tolerance: float) -> list[Floats]:
    """Those whose middle is on none of these triangles."""
    if not (lines and len(scrapes)):
        return lines
    middles = shapely.line_interpolate_point([shapely.LineString(line) for line in lines], 0.5, normalized=True)
    on_scrapes, _ = shapely.STRtree(shapely.polygons(scrapes[:, :, :2])).query(middles, "dwithin", tolerance)
    return [line for place, line in enumerate(lines) if place not in on_scrapes]


def _depths(site: Site, points: Floats) -> Floats:
    """Below the ground; exactly 0 for a point that is as good as on it."""
    depths = site.ground_at(points) - points[:, 2]
    return np.where(np.abs(depths) <= site.same_height, 0.0, depths)


def _sides(triangles: Ints) -> Ints:
    """Each once, with its lower-numbered end first."""
    ends = np.sort(np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    keys = np.unique(_keys(ends))
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def _keys(ends: Ints) -> Ints:
    return (ends[..., 0].astype(np.int64) << 32) + ends[..., 1]


def _split(points: Floats, triangles: Ints, sides: Ints, added: Floats) -> tuple[Floats, Ints]:
    """Put a new point on each of these sides. Each triangle is cut in two, from its longest such side first."""
    if not len(sides):
        return points, triangles
    order = np.argsort(_keys(sides))
    keys, first_added = _keys(sides)[order], len(points)
    points = np.concatenate([points, added[order]])
    done = []
    while len(triangles):
        ends = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2)
        wanted = _keys(np.sort(ends, axis=2))
        places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        is_split = keys[places] == wanted
        to_cut = is_split.any(axis=1)
        done.append(triangles[~to_cut])
        lengths = np.linalg.norm(points[ends[to_cut, :, 0]] - points[ends[to_cut, :, 1]], axis=2)
        side = np.where(is_split[to_cut], lengths, -1).argmax(axis=1)
        rows = np.flatnonzero(to_cut)
        first, second, third = (triangles[rows, (side + step) % 3] for step in range(3))
        middle = first_added + places[rows, side]
        triangles = np.concatenate([np.column_stack([first, middle, third]), np.column_stack([middle, second, third])])
    return points, np.concatenate(done)
