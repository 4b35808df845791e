"""A pit with a spiral road, worked out by formula, and a small deposit to put it in. No designer has a part in it.

`spiral_result()` is the quickest way to a design with its project, shell, check and reconciliation.
"""

import functools
import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import polars as pl
import shapely

import engine
from engine.design.criteria import ByWall, Criteria
from engine.design.pit_design import PitDesign, Road
from engine.model.grid import Grid
from engine.results.design_result import DesignResult

GRID = Grid((38, 38, 7), (10, 10, 10), (412_000, 7_315_000, 1130))
MIDDLE = (412_190, 7_315_190)
GROUND = 1200


@dataclass(frozen=True)
class Spiral:
    """Its road climbs anticlockwise from the east, on a shelf one berm wider than itself, for less than one turn.

    Every line is a fixed distance from one curve, which is a circle as far as the road goes and then swings out by
    the shelf's width. So each face angle and berm is exact, but for the lines being drawn in straight pieces.
    """

    benches: int = 5
    bench_height: float = 10
    face_angle: float = 70
    berm: float = 5
    ramp_width: float = 12
    ramp_gradient: float = 0.1
    floor_radius: float = 105
    middle: tuple[float, float] = MIDDLE
    top: float = GROUND
    pushback: int = 1
    step: float = 3
    """The degrees between the points of a line."""

    def criteria(self, **changes):
        asked = Criteria(
            self.bench_height,
            ByWall.everywhere(self.face_angle),
            ByWall.everywhere(self.berm),
            ByWall.everywhere(50),
            self.ramp_width,
            self.ramp_gradient,
            switchback_radius=0.75 * self.ramp_width,
        )
        return replace(asked, **changes)

    def design(self):
        toes, crests, triangles, road = [], [], [], []
        for bench in range(self.benches):
            toe, crest, faces, centre = self._bench(bench)
            level_area = shapely.Polygon(toe, crests[-1:])
            level = shapely.get_coordinates(shapely.constrained_delaunay_triangles(level_area), include_z=True)
            triangles += [faces, level.reshape(-1, 4, 3)[:, :3]]
            toes.append(toe), crests.append(crest), road.append(centre)
        centre = np.concatenate(road)
        roads = (Road(centre, np.full(len(centre), float(self.ramp_width))),)
        return PitDesign(self.pushback, *welded(np.concatenate(triangles)), tuple(toes), tuple(crests), roads)

    @property
    def run(self):
        return self.bench_height / math.tan(math.radians(self.face_angle))

    @functools.cached_property
    def _ramps(self):
        """The angles at which the road starts and ends on each bench. A landing lies between two."""
        ramps, start = [], 0.0
        for bench in range(self.benches):
            radius = self.floor_radius + bench * (self.run + self.berm)
            ramps.append((start, start + self.bench_height / self.ramp_gradient / radius))
            start = ramps[-1][1] + self.berm / radius
        assert start < 4.5, "The floor is too small for the road to climb out in well under one turn."
        return ramps

    @functools.cached_property
    def _angles(self):
        marks = [*np.ravel(self._ramps), 2 * math.pi]
        spans = pairwise(marks)
        parts = [np.linspace(a, b, math.ceil(math.degrees(b - a) / self.step), endpoint=False) for a, b in spans]
        return np.append(np.concatenate(parts), 2 * math.pi)

    def _points(self, angles, outward, benches_up):
        shelf, last = self.ramp_width + self.berm, self._ramps[-1][1]
        phase = np.clip((angles - last) / (2 * math.pi - last), 0, 1) * math.pi
        radius = self.floor_radius + outward + shelf * (1 - np.cos(phase)) / 2
        sideways = shelf * np.sin(phase) / 2 * math.pi / (2 * math.pi - last)
        plan = (radius + 1j * sideways) * np.exp(1j * angles) + complex(*self.middle)
        elevation = self.top + (benches_up - self.benches) * self.bench_height + 0 * angles
        return np.column_stack([plan.real, plan.imag, elevation]).round(6)

    def _bench(self, bench):
        """Its toe and its crest, the triangles between them, and its part of the road's centre line."""
        (start, end), angles = self._ramps[bench], self._angles
        before, along, after = (
            angles[angles <= start],
            angles[(angles >= start) & (angles <= end)],
            angles[angles >= end],
        )
        climbed, shelf, base = (
            (along - start) / (end - start),
            self.ramp_width + self.berm,
            bench * (self.run + self.berm),
        )

        def line(angles, up, out=0.0):
            return self._points(angles, base + up * self.run + out, bench + up)

        stacks = [
            [line(before, 0, shelf), line(before, 1, shelf)],
            [line(along, 0), line(along, climbed), line(along, climbed, shelf), line(along, 1, shelf)],
            [line(after, 0), line(after, 1)],
        ]
        faces = [_between(low, high) for stack in stacks for low, high in pairwise(stack)]
        toe, crest = (_without_repeats(np.concatenate([stack[side] for stack in stacks])) for side in (0, -1))
        return toe, crest, np.concatenate(faces), line(along, climbed, climbed * self.berm + self.ramp_width / 2)


def _between(low, high):
    corners = [(low[:-1], high[:-1], high[1:]), (low[:-1], high[1:], low[1:])]
    return np.concatenate([np.stack(each, axis=1) for each in corners])


def _without_repeats(line):
    return line[np.append(True, np.diff(line, axis=0).any(axis=1))]


def welded(corners):
    """The points, and the triangles that face up, from three corners for each. Those with no area are left out."""
    points, triangles = np.unique(corners.reshape(-1, 3).round(6), axis=0, return_inverse=True)
    triangles = triangles.reshape(-1, 3)
    a, b, c = points[triangles].swapaxes(0, 1)
    upward = np.cross(b - a, c - a)[:, 2]
    return points, np.where(upward[:, None] > 0, triangles, triangles[:, ::-1])[upward != 0]


def deposit(grid=GRID):
    """A table of blocks with a drum of copper in the middle, whose ultimate pit is close to the default `Spiral`."""
    x, y, z = grid.centres(np.arange(grid.cell_count)).T
    middle = grid.to_world(grid.extent / 2)
    apart = np.hypot(x - middle[0], y - middle[1])
    cu = np.where((apart < 118) & (z > GROUND - 50) & (z < GROUND - 10), 1.2 - apart / 150, 0.02).round(3)
    return pl.DataFrame({"x": x, "y": y, "z": z, "density": np.full(len(x), 2.5), "cu": cu})


TABLES = {
    "slopes": {"angle": 50},
    "economics": {"mining_cost": 2},
    "products": {"cu": {"column": "cu", "unit": "%", "price": 6000, "per": "t"}},
    "processes": {"mill": {"cost": 9, "recovery": {"cu": 0.9}, "capacity": 1_300_000}},
    "schedule": {"periods": 5, "discount_rate": 0.1, "mining_capacity": 2_500_000},
}


@functools.cache
def spiral_project():
    return engine.load(deposit(), **TABLES)


@functools.cache
def spiral_result():
    """The default `Spiral` as the design of the project's ultimate pit."""
    project, pit = spiral_project(), Spiral()
    return DesignResult(project, pit.design(), engine.plan(project, "pit").pit, pit.criteria())


@functools.cache
def spiral_results():
    """Two pushbacks: a small pit of two benches, inside that of `spiral_result`."""
    final, small = spiral_result(), Spiral(benches=2, floor_radius=60)
    final = replace(final, design=replace(final.design, pushback=2))
    model = final.project.model
    x, y, z = model.grid.centres(model.cells).T
    shell = (z > GROUND - 20) & (np.hypot(x - MIDDLE[0], y - MIDDLE[1]) < 68 + (z - GROUND + 20) * 0.84)
    return [DesignResult(final.project, small.design(), shell, small.criteria(), inside=final.design), final]


def cut_by_plane(design, point, fall):
    """The part of a design under a hillside through `point`, which loses `fall` in a unit east and a unit north."""

    def depth(points):
        return point[2] - (points[..., :2] - point[:2]) @ fall - points[..., 2]

    def runs(line):
        """The parts of a line that lie under the hillside."""
        parts = [[line[0]] if depth(line[0]) >= 0 else []]
        for start, end in pairwise(line):
            if (depth(start) >= 0) != (depth(end) >= 0):
                if depth(start) < 0:
                    parts.append([])
                parts[-1].append(start + (end - start) * depth(start) / (depth(start) - depth(end)))
            if depth(end) >= 0:
                parts[-1].append(end)
        if len(parts) > 1 and parts[0] and (line[0] == line[-1]).all():
            parts = [parts[-1] + parts[0][1:], *parts[1:-1]]
        return [np.array(part) for part in parts if len(part) > 1]

    corners = design.points[design.triangles]
    is_under = depth(corners) >= 0
    cut = [part for each in corners[is_under.any(axis=1) & ~is_under.all(axis=1)] for part in runs(each[[0, 1, 2, 0]])]
    fans = [part[[0, second, second + 1]] for part in cut for second in range(1, len(part) - 1)]
    toes, crests = (tuple(part for line in lines for part in runs(line)) for lines in (design.toes, design.crests))
    centres = [runs(road.centre)[0] for road in design.roads if depth(road.centre[0]) > 0]
    roads = tuple(Road(centre, np.full(len(centre), design.roads[0].width[0])) for centre in centres)
    return PitDesign(design.pushback, *welded(np.array([*corners[is_under.all(axis=1)], *fans])), toes, crests, roads)
