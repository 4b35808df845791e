"""Turns a draft's lines into one triangulated surface."""

import numpy as np
import shapely

from engine.arrays import Floats, Ints
from engine.design.drafting.draft import Bench, Draft
from engine.design.drafting.ramps import Climb
from engine.design.drafting.shapes import Shape, joined, parts, rings_of, thinned, unit, without_cracks
from engine.design.drafting.site import Site


def level_lines(site: Site, shape: Shape, level: int) -> list[Floats]:
    """The rings of a toe, or with the next level those of a crest."""
    clean = thinned(without_cracks(shape, site.tolerance / 4), site.tolerance / 100)
    areas = shapely.MultiPolygon([part for part in parts(clean) if part.area > site.criteria.ramp_width**2 / 100])
    rings = rings_of(areas.segmentize(site.criteria.ramp_width / 2))
    return [np.column_stack([ring, np.full(len(ring), site.floors[level])]) for ring in rings]


def triangulated(site: Site, draft: Draft) -> tuple[Floats, Ints, list[Floats], list[Floats]]:
    """Points, triangles, toes and crests. Every toe, crest and edge of a shelf is made of the triangles' sides."""
    toes, crests, shelves = [], [], []
    for bench in draft.benches:
        its_toes, its_crests = (
            level_lines(site, _with_rounded_noses(site, bench), bench.level),
            level_lines(site, bench.crest, bench.level + 1),
        )
        for climb in bench.climbs:
            shelves += _shelf_lines(site, bench, climb, np.concatenate(its_toes), np.concatenate(its_crests))
        toes += its_toes
        crests += its_crests
    lines = [*toes, *crests, *shelves]
    noded = shapely.union_all([shapely.LineString(line[:, :2]) for line in lines], grid_size=site.tolerance / 500)
    cells = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
    pit = joined(bench.crest for bench in draft.benches)
    cells = cells[shapely.contains(pit, shapely.point_on_surface(cells))]
    corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(cells)).reshape(-1, 4, 2)[:, :3]
    plan, triangles = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
    heights, apart = _heights_on([*toes, *crests], plan)
    on_shelf = apart > site.tolerance / 200
    if on_shelf.any():
        heights[on_shelf], _ = _heights_on(lines, plan[on_shelf])
    points = np.column_stack([plan, heights])
    return points, facing_up(points, triangles.reshape(-1, 3)), toes, crests


def facing_up(points: Floats, triangles: Ints) -> Ints:
    first, second = (points[triangles[:, corner], :2] - points[triangles[:, 0], :2] for corner in (1, 2))
    is_clockwise = first[:, 0] * second[:, 1] < first[:, 1] * second[:, 0]
    return np.where(is_clockwise[:, None], triangles[:, ::-1], triangles)


def _shelf_lines(site: Site, bench: Bench, climb: Climb, toe_points: Floats, crest_points: Floats) -> list[Floats]:
    """The edges of a shelf and of its road, and the lines across it. The toe and the crest close its ends."""
    heights = site.floors[bench.level] + climb.risen * site.criteria.bench_height
    inner, edge, outer = (np.column_stack([line, heights]) for line in (climb.inner, climb.road_edge, climb.outer))
    has_shoulder = (edge != inner).any(axis=1)
    is_whole = climb.risen[-1] > 1 - 1e-9
    for end, next_to, points in [(0, 1, toe_points), (-1, -2, crest_points)][: 2 if is_whole else 1]:
        inner[end], outer[end] = _nearest(points, inner[end]), _nearest(points, outer[end])
        # The road's edge has no corner of the toe or crest to end on, so it goes just across that line.
        past = unit(edge[end] - edge[next_to]) * site.tolerance / 20
        edge[end] = edge[end] + past if has_shoulder[end] else inner[end]
    across = np.stack([inner, edge, outer], axis=1)
    if is_whole:
        return [inner, edge, outer, *across[1:-1]]
    corners = [_nearest(crest_points, corner) for corner in climb.end_crest]
    return [inner, edge, outer, *across[1:], np.array([inner[-1], corners[0]]), np.array([outer[-1], corners[1]])]


def _nearest(points: Floats, point: Floats) -> Floats:
    return np.asarray(points[np.linalg.norm(points[:, :2] - point[:2], axis=1).argmin()])


def _with_rounded_noses(site: Site, bench: Bench) -> Shape:
    """The toe, with each sharp spur of rock cut back to a cone about its crest. The foot of a ramp stays square."""
    run = site.face(bench.level).least
    filled = bench.toe.buffer(0.95 * run, quad_segs=8).buffer(-0.95 * run, quad_segs=8)
    feet = shapely.multipoints(np.array([climb.toe[0] for climb in bench.climbs]).reshape(-1, 2))
    spurs = [
        part
        for part in parts(filled.difference(bench.toe))
        if part.area > run**2 / 100 and 2 * part.area / part.length > run / 60
    ]
    spurs = [part for part in spurs if not shapely.dwithin(part, feet, site.tolerance)]
    return joined([bench.toe, *(spur.buffer(site.tolerance / 50, join_style="bevel") for spur in spurs)])


def _heights_on(lines: list[Floats], plan: Floats) -> tuple[Floats, Floats]:
    """The height of the nearest line at each point, and how far away that is."""
    sides = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    tree = shapely.STRtree(shapely.linestrings(sides[:, :, :2]))
    first, last = sides[tree.nearest(shapely.points(plan))].swapaxes(0, 1)
    step = (last - first)[:, :2]
    share = ((plan - first[:, :2]) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-18)
    nearest = first + share.clip(0, 1)[:, None] * (last - first)
    return nearest[:, 2], np.linalg.norm(nearest[:, :2] - plan, axis=1)
