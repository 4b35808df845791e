"""The level parts of a road: across a berm or a flat, round a switchback, and over to another road."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra
from shapely.ops import substring

from engine.arrays import Floats
from engine.design.drafting.ramps import Start, half_shelf
from engine.design.drafting.shapes import Ring, Shape, joined, rings_of, to_right, unit
from engine.design.pit_design import distances_along


@dataclass(frozen=True, eq=False)
class Arrival:
    """Where a road has got to on a level. `across` is the line that ended its last climb."""

    point: Floats
    heading: Floats
    turn: int
    across: Floats
    width: float

    @property
    def outward(self) -> Floats:
        return self.turn * to_right(self.heading)


@dataclass(frozen=True, eq=False)
class Landing:
    """The centre line up to the next climb's `start`, and the level ground that it needs."""

    path: Floats
    start: Start
    pad: Shape


def onward(arrival: Arrival, ring: Ring, width: float, berm: float, below: Shape) -> Iterator[Landing]:
    """Ways on in the same turn, the shortest first. `below` is the hole that the lower benches make."""
    last_line = shapely.LineString(arrival.across)
    beside = replace(_start_beside(ring, arrival.point, arrival.turn, width), verge=berm)
    aside = float(np.linalg.norm(beside.centre - arrival.point))
    length = max(berm, width / 8)
    drift = float(np.clip(arrival.heading @ beside.outward, 0, 0.15))
    for _ in range(4 if aside <= (0.1 + drift) * length and beside.heading @ arrival.heading > 0.93 else 0):
        gap = max(beside.gap + drift * length - aside, 0)
        start = replace(beside, along=beside.along + arrival.turn * length, gap=gap, drift=drift)
        shortfall = berm - last_line.distance(shapely.LineString(start.across))
        if shortfall <= 0:
            path = _curve(arrival.point, arrival.heading, start.centre, start.course, width)
            yield Landing(path, start, _pad(path, start))
            break
        length += 1.2 * shortfall + berm / 50

    targets = [beside.along]
    if aside > width:
        ray = shapely.LineString([arrival.point, arrival.point + arrival.outward * ring.length])
        hits = shapely.get_coordinates(ray.intersection(ring.line))
        if len(hits):
            targets.append(ring.nearest(hits[np.linalg.norm(hits - arrival.point, axis=1).argmin()]))
    for further in (0, 1, 2.5):
        for along in targets:
            ahead_by = max(min(5 * aside, aside + 2 * width), 1.2 * berm) + further * width
            start = Start(ring, along + arrival.turn * ahead_by, arrival.turn, 0.0, width, berm, 0.1)
            path = _curve(arrival.point, arrival.heading, start.centre, start.course, width)
            is_clear = last_line.distance(shapely.LineString(start.across)) >= berm
            if is_clear and _tightest_bend(path) >= 0.7 * width and not _overhangs(path, arrival.width, below):
                yield Landing(path, start, _pad(path, start))


def switchback(arrival: Arrival, ring: Ring, width: float, radius: float) -> Landing | None:
    """A level half turn away from the pit, on to a ring that takes in the shelf below."""
    back = arrival.point - arrival.heading * width * 0.6
    start = _start_beside(ring, back + arrival.outward * 2 * radius, -arrival.turn, width)
    radius = float((start.centre - arrival.point) @ arrival.outward) / 2
    if radius > 3 * width + start.gap or start.heading @ arrival.heading > -0.8:
        return None
    angles = np.linspace(0, np.pi, 17)[:, None]
    spokes = np.sin(angles) * arrival.heading - np.cos(angles) * arrival.outward
    middle = arrival.point + arrival.outward * radius
    pad = _hull(middle + spokes * (radius + half_shelf(width)), start.across)
    return Landing(np.concatenate([middle + spokes * radius, [start.centre]]), start, pad)


def detours(arrival: Arrival, ring: Ring, width: float, below: Shape) -> Iterator[Landing]:
    """Where a road has come up facing away from its wall, or far from any: it swings round, or goes round the holes."""
    nearest = ring.nearest(arrival.point)
    for degrees, further, gap in product((0, 60, 120, 180), (2, 4), (0.0, width / 2)):
        angles = np.radians(np.arange(0, degrees + 1, 10))[:, None]
        swing = arrival.point + 0.8 * width * (
            np.sin(angles) * arrival.heading + (1 - np.cos(angles)) * arrival.outward
        )
        heading = np.cos(angles[-1]) * arrival.heading + np.sin(angles[-1]) * arrival.outward
        start = Start(
            ring, ring.nearest(swing[-1]) + arrival.turn * further * width, arrival.turn, gap, width, width / 10
        )
        path = np.concatenate([swing[:-1], _curve(swing[-1], heading, start.centre, start.course, width)])
        if _tightest_bend(path) >= 0.7 * width and not _overhangs(path, arrival.width, below):
            yield Landing(path, start, _pad(path, start))
    for further in (4, 10, 20):
        start = Start(ring, nearest + arrival.turn * further * width, arrival.turn, 0.0, width, width / 10)
        lead_in = [replace(start, along=start.along - arrival.turn * back * width).centre for back in (1.5, 1, 0.5, 0)]
        if (way := link(arrival, lead_in[0], below, lead_in[1:])) is not None:
            yield Landing(way, start, _pad(way, start))


def link(arrival: Arrival, junction: Floats, below: Shape, onward: Sequence[Floats] = ()) -> Floats | None:
    """The shortest level way from the top of a ramp to a junction, clear of the holes below; and through `onward`."""
    width = arrival.width
    holes = below.buffer(0.7 * width, quad_segs=3).simplify(width / 25)
    ends = [_outside(holes, point, width / 20) for point in (arrival.point + arrival.heading * width, junction)]
    corners = [ring[:-1] for ring in rings_of(holes)]
    points = np.concatenate([ends, *corners])
    blocked = holes.buffer(-width / 100)
    shapely.prepare(blocked)
    first, second = np.triu_indices(len(points), 1)
    is_clear = ~shapely.intersects(blocked, shapely.linestrings(np.stack([points[first], points[second]], axis=1)))
    lengths = np.zeros((len(points), len(points)))
    lengths[first, second] = is_clear * np.linalg.norm(points[first] - points[second], axis=1)
    _, before = dijkstra(lengths, directed=False, indices=1, return_predecessors=True)
    route = [0]
    while route[-1] != 1:
        if before[route[-1]] < 0:
            return None
        route.append(before[route[-1]])
    path = _rounded(np.concatenate([[arrival.point], points[route[:-1]], [junction, *onward]]), width)
    return None if _overhangs(path, width, below) or _tightest_bend(path) < 0.2 * width else path


def _start_beside(ring: Ring, point: Floats, turn: int, width: float) -> Start:
    """With its road through the point, or else as near to it as the toe allows."""
    along = ring.nearest(point)
    for _ in range(2):
        start = Start(ring, along, 1, 0.0, width)
        along += 0.5 * float(np.clip((point - start.toe) @ start.heading, -ring.step, ring.step))
    start = Start(ring, along, turn, 0.0, width)
    return Start(ring, along, turn, max(float((point - start.centre) @ start.outward), 0.0), width)


def _curve(first: Floats, leaving: Floats, last: Floats, entering: Floats, width: float) -> Floats:
    """A cubic with these ends and headings."""
    distance = float(np.linalg.norm(last - first))
    handle = min(0.4 * distance, 3 * width)
    t = np.linspace(0, 1, int(np.clip(5 * distance / width + 1, 2, 60)))[:, None]
    second, third = first + leaving * handle, last - entering * handle
    return (1 - t) ** 3 * first + 3 * (1 - t) ** 2 * t * second + 3 * (1 - t) * t**2 * third + t**3 * last


def _rounded(path: Floats, width: float) -> Floats:
    """Smoothed over about a road's width, with its ends and their headings kept."""
    along = distances_along(path)
    even = np.linspace(0, along[-1], max(int(6 * along[-1] / width), 4))
    points = np.column_stack([np.interp(even, along, axis) for axis in path.T])
    for _ in range(14):
        points[2:-1] = (points[1:-2] + 2 * points[2:-1] + points[3:]) / 4
    return shapely.get_coordinates(shapely.LineString(points).simplify(width / 300))


def _tightest_bend(path: Floats) -> float:
    steps = np.diff(path, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    turns = np.arccos((unit(steps[1:]) * unit(steps[:-1])).sum(axis=1).clip(-1, 1))
    return float(((lengths[1:] + lengths[:-1]) / 2 / np.maximum(turns, 1e-9)).min(initial=np.inf))


def _overhangs(path: Floats, width: float, below: Shape) -> bool:
    """The road leaves its last climb a little aslant, so its first steps are not tested."""
    line = shapely.LineString(path)
    strip = substring(line, min(width / 5, line.length / 2), line.length).buffer(width / 2, cap_style="flat")
    return bool(strip.intersection(below).area > 0.002 * width**2)


def _outside(holes: Shape, point: Floats, clearance: float) -> Floats:
    if not shapely.contains_xy(holes, *point):
        return point
    nearest = shapely.get_coordinates(shapely.shortest_line(holes.boundary, shapely.Point(point)))[0]
    return nearest + unit(nearest - point) * clearance


def _hull(*points: Floats) -> Shape:
    return shapely.convex_hull(shapely.multipoints(np.concatenate(points)))


def _pad(path: Floats, start: Start) -> Shape:
    """The ground under a path and between it and the toe, ending exactly on the first line of the climb."""
    half = half_shelf(start.width)
    outward = start.turn * to_right(unit(np.gradient(path, axis=0)))
    lines = np.stack([path - outward * (half + start.width / 10), path + outward * (half + start.verge)], axis=1)
    lines[-1] = start.across
    return joined(shapely.convex_hull(shapely.multipoints(np.concatenate([lines[:-1], lines[1:]], axis=1))))


def strip(path: Floats, width: float) -> Shape:
    return shapely.LineString(path).buffer(1.05 * half_shelf(width), quad_segs=6)
