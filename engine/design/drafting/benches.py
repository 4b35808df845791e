"""Draws a pit bench by bench, from its floors upward.

On each level, the *guide* is the smooth shape that the wall follows. It takes in the shell's outline, the overall
slope from everything below, and the crest below with its berm. It leaves out the last stretch of each road's shelf,
so that the road climbs on along the same wall and not around its own end. The toe is the guide with that stretch and
the landings added.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from engine.design.drafting import landings
from engine.design.drafting.draft import Bench, Blocked, Choices, Draft, Route
from engine.design.drafting.landings import Arrival, Landing
from engine.design.drafting.limits import Limits
from engine.design.drafting.outlines import Outlines
from engine.design.drafting.ramps import Climb, Start, climb_from, floor_pad, half_shelf
from engine.design.drafting.shapes import (
    NOTHING,
    Ring,
    Shape,
    distances_along,
    grown,
    joined,
    opened,
    parts,
    thinned,
    with_hollows_filled,
)
from engine.design.drafting.site import Site


class Drafter:
    """Use it once: `Drafter(...).draft()`."""

    def __init__(self, site: Site, outlines: Outlines, limits: Limits, choices: Choices) -> None:
        self.site, self.outlines, self.limits, self.choices = site, outlines, limits, choices
        self.width = site.criteria.ramp_width
        self.nose_radius = 1.5 * (self.width + site.run(0).most)
        self.routes: list[Route] = []
        self.floors: dict[int, int] = {}
        self.trouble = f"no bench of the shell has room for a floor {self._floor_width():,.10g} {site.criteria.unit} wide"
        self.trouble_level = 0
        # What the level below leaves to this one:
        self.hole = NOTHING
        self.with_berm = NOTHING
        self.stepped_guide = NOTHING
        self.slope_cone = NOTHING
        # What this level has so far:
        self.level = 0
        self.taken: list[Shape] = []
        self.above: list[Shape] = []

    def draft(self) -> Draft:
        """Raises:
        Blocked: A road can go no further, or no floor has room for one.
        """
        benches = []
        for self.level in range(self.site.levels):
            if bench := self._bench():
                benches.append(bench)
        if not benches:
            raise Blocked(f"on {self.site.name(self.trouble_level)}, {self.trouble}", -1)
        routes = tuple(route for route in self.routes if len(route.line) > 1)
        return Draft(self.choices, tuple(benches), routes, self.floors)

    def _bench(self) -> Bench | None:
        site, level = self.site, self.level
        sloping = joined([self.slope_cone, *self._wanted_parts()])
        last_stretches = joined(self._last_stretch(route) for route in self.routes if route.arrival)
        behind = self.with_berm.difference(last_stretches) if not last_stretches.is_empty else self.with_berm
        around = last_stretches.buffer(4 * site.tolerance, join_style="mitre")
        beside = self.stepped_guide.intersection(around)
        guide = self._smoothed(self._bridged(joined([beside, behind, sloping])))
        guides = [part for part in parts(guide) if part.intersects(site.rock(level)) or self._arrivals_in(part)]
        if not guides:
            self.hole = self.with_berm = self.stepped_guide = self.slope_cone = NOTHING
            return None

        self.above = [self._shell_toe(level + 1), grown(sloping, site.slope(level))]
        recent = self.with_berm.intersection(around)
        self.taken = [*guides, recent]
        kept, pads, climbs, new_floors = [], [], [], []
        for part in sorted(guides, key=lambda part: not part.intersects(self.hole)):
            is_floor = not part.intersects(self.hole)
            laid = self._on_floor(part) if is_floor else self._on_berm(part)
            if laid is None:
                sloping = sloping.difference(part.buffer(4 * site.tolerance))
                continue
            part, landing, climb = laid
            kept.append(part)
            if landing and climb:
                pads.append(landing.pad)
                climbs.append(climb)
                self.taken += [part, landing.pad, climb.cut]
            if is_floor:
                new_floors += [part, landing.pad] if landing else [part]
        if not kept:
            return None

        guide = joined(kept)
        recent = recent.difference(joined(climb.cut for climb in climbs))
        toe = _without_pinholes(joined([guide, recent, *pads]), self.width)
        wall = grown(toe, site.face(level))
        crest = _without_pinholes(joined([wall, *(climb.cut for climb in climbs)]), self.width / 4)
        if self.limits.crests[level].intersects(crest):
            raise self._blocked(f"the wall would reach {self.limits.name}", crest, self.limits.crests[level])
        self.hole = crest
        self.with_berm = thinned(grown(crest, site.berm(level)), site.tolerance / 3)
        self.stepped_guide = grown(guide, site.run(level)) if climbs else NOTHING
        is_as_foreseen = not new_floors and len(kept) == len(guides)
        cone = self.above[1] if is_as_foreseen else grown(joined([sloping, *new_floors]), site.slope(level))
        self.slope_cone = thinned(cone, site.tolerance / 2)
        return Bench(level, toe, wall, crest, tuple(climbs))

    def _floor_width(self) -> float:
        return max(self.site.criteria.min_bottom * 1.02, self._road_width(0))

    def _road_width(self, benches_climbed: int) -> float:
        criteria = self.site.criteria
        return criteria.single_lane_width if benches_climbed < criteria.single_lane_benches else criteria.ramp_width

    def _shell_toe(self, level: int) -> Shape:
        if level == self.site.levels:
            return NOTHING
        lowest, choices = self.outlines.bottoms[0].level, self.choices
        height = np.clip((level - lowest) / max(self.outlines.top_level - lowest, 1), 0, 1)
        return self._toe_at(level, choices.low_inset + (choices.high_inset - choices.low_inset) * height)

    def _toe_at(self, level: int, inset: float) -> Shape:
        skew, margin = self.choices.skew, self.choices.margin * (self.width + self.site.run(0).most)
        return self.outlines.toe(level, inset * self.width, skew, self._floor_width(), self.limits, margin)

    def _wanted_parts(self) -> list[Shape]:
        """Those of the shell's outline, with each chosen floor on its level and none below."""
        wanted = []
        for part in parts(self._shell_toe(self.level)):
            if not part.intersects(self.with_berm):
                bottom = self.outlines.bottom_under(part, self.level)
                self.floors.setdefault(bottom, -1)
                if self.level < (self.choices.floor(bottom).level or 0):
                    continue
            wanted.append(part)
        for bottom, choice in self.choices.floors:
            if choice.level == self.level:
                wanted.append(self._least_floor(bottom))
        return wanted

    def _least_floor(self, bottom: int) -> Shape:
        """The shell's outline over a bottom, moved out just so far that a ramp can climb around it."""
        for inset in np.arange(2.0, -1.6, -0.125):
            for part in parts(self._toe_at(self.level, float(inset))):
                is_its_own = self.outlines.bottom_under(part, self.level) == bottom
                if is_its_own and part.length >= 1.08 * self._least_perimeter():
                    return NOTHING if part.intersects(self.with_berm) else part
        return NOTHING

    def _least_perimeter(self) -> float:
        criteria = self.site.criteria
        return criteria.bench_height / criteria.ramp_gradient + 1.5 * self._road_width(0)

    def _last_stretch(self, route: Route) -> Shape:
        """All round the end of a road's shelves, as far back as a smoothed wall would feel them."""
        assert route.arrival is not None
        line = route.line[::-1, :2]
        back = distances_along(line)
        length = min(1.2 * self.nose_radius, back[-1])
        last = [np.interp(length, back, axis) for axis in line.T]
        run = self.site.run(self.level).most
        benches = np.ceil(length * self.site.criteria.ramp_gradient / self.site.criteria.bench_height)
        radius = half_shelf(route.arrival.width) + (benches + 0.3) * run
        ahead = route.arrival.point + route.arrival.heading * (benches + 0.3) * run
        stretch = shapely.LineString([ahead, *line[back < length - self.site.tolerance], last])
        return stretch.buffer(radius, cap_style="flat", quad_segs=3)

    def _bridged(self, shape: Shape) -> Shape:
        """Pits that are too close for a road each are opened into one."""
        least = 2 * self.width + 2 * self.site.run(self.level).most
        near = [pair for pair in combinations(parts(shape), 2) if shapely.dwithin(*pair, least)]
        bridges = [shapely.shortest_line(*pair).buffer(max(self._floor_width() / 2, self.width), quad_segs=4) for pair in near]
        barred = self.limits.toes(self.level, 0.0)
        return joined([shape, *(bridge for bridge in bridges if not barred.intersects(bridge))])

    def _smoothed(self, shape: Shape) -> Shape:
        """Noses of rock that a road could not go round are taken off."""
        shape = thinned(shape, 0.8 * self.site.tolerance)
        filled = thinned(with_hollows_filled(shape, self.nose_radius), 0.3 * self.site.tolerance)
        barred = self.limits.toes(self.level, 0.0)
        if barred.intersects(filled):
            filled = opened(filled.difference(barred), self.width)
        elif len(parts(shape)) > 1:
            filled = opened(filled, self.width)  # Two pits that fail to meet would each grow a horn.
        kept = [part for part in parts(joined([shape, filled])) if part.intersects(shape)]
        return thinned(_without_pinholes(joined(kept), self.width), 0.3 * self.site.tolerance)

    def _arrivals_in(self, guide: Shape) -> list[Route]:
        """The roads that have climbed to this part of the level, that from the deepest floor first."""
        return [each for each in self.routes if each.arrival and shapely.intersects_xy(guide, *each.arrival.across[0])]

    def _on_floor(self, floor: Shape) -> tuple[Shape, Landing | None, Climb | None] | None:
        """None if the floor has no room for its ramp, and is left."""
        site, level = self.site, self.level
        bottom = self.outlines.bottom_under(floor, level)
        if floor.exterior.difference(site.rock(level)).length >= 1.5 * self.width:
            self.floors[bottom] = level
            return floor, None, None
        choice, width = self.choices.floor(bottom), self._road_width(0)
        ring = Ring(floor, width / 2.5)
        first = ring.along[np.argmax(ring.points @ self.outlines.long_axis)]
        self.trouble_level = level
        self.trouble = f"the floor at {site.place(ring.points[0])} is too small for a ramp to climb one bench around it"
        if ring.length < self._least_perimeter():
            return None
        for moved in (0, 0.25, 0.5, 0.75):
            start = Start(ring, first + (choice.entry + moved) * ring.length, choice.turn, 0.0, width, drift=0.1)
            climb = climb_from(site, level, start, self.above)
            if climb is None:
                continue
            landing = Landing(np.array([replace(start, along=start.along - start.turn * width / 8).centre, start.centre]), start, floor_pad(start, climb))
            if self.limits.toes(level, 0.0).intersects(landing.pad):
                self.trouble = f"the foot of the ramp at {site.place(start.centre)} would reach {self.limits.name}"
            elif self._fits(floor, landing, climb):
                route = Route(bottom, level, last_turn_level=level)
                self.routes.append(route)
                self.floors[bottom] = level
                return floor, landing, self._drive(route, landing, climb)
        return None

    def _on_berm(self, guide: Shape) -> tuple[Shape, Landing | None, Climb | None]:
        routes = [route for route in self._arrivals_in(guide) if route.first_level < self.level]
        if not routes:
            return guide, None, None
        route = routes[0]
        if len(routes) > 1:
            guide = self._with_links(guide, route, routes[1:])
        assert route.arrival is not None
        self.trouble = "the wall bends too sharply for the road"
        for part, landing, needs_room_to_turn in self._ways_on(route, route.arrival, guide):
            climb = climb_from(self.site, self.level, landing.start, self.above)
            if climb and self._fits(part, landing, climb) and not (needs_room_to_turn and self._is_hemmed_in(climb)):
                return part, landing, self._drive(route, landing, climb)
        raise self._blocked(self.trouble, shapely.Point(route.arrival.point), guide.buffer(2 * self.width))

    def _ways_on(self, route: Route, arrival: Arrival, guide: Shape) -> Iterator[tuple[Shape, Landing, bool]]:
        """Each with the guide that it follows, and whether it should leave room for a switchback at its end."""
        site, level = self.site, self.level
        width = self._road_width(level - route.first_level)
        leg = self.choices.floor(route.bottom).leg

        def onward(needs_room_to_turn: bool) -> Iterator[tuple[Shape, Landing, bool]]:
            berm = site.berm(level - 1).most + site.tolerance
            for landing in landings.onward(arrival, Ring(guide, width / 2.5), width, berm, self.hole):
                yield guide, landing, needs_room_to_turn

        if not leg or level - route.last_turn_level < leg:
            yield from onward(self.choices.turns_early)
        wider = self._widened(guide, NOTHING)
        if turning := landings.switchback(arrival, Ring(wider, width / 2.5), width, site.criteria.switchback_radius):
            yield wider, turning, False
        if leg or self.choices.turns_early:
            yield from onward(False)

    def _widened(self, guide: Shape, more: Shape) -> Shape:
        """The guide with the whole of the shelves below it, and more."""
        below = [part for part in parts(self.with_berm) if part.intersects(guide)]
        return max(parts(self._smoothed(joined([guide, *below, more]))), key=lambda part: part.area)

    def _with_links(self, guide: Shape, main: Route, others: list[Route]) -> Shape:
        """The other roads end at a junction just past the top of the main one's ramp."""
        arrival, height = main.arrival, self.site.floors[self.level]
        assert arrival is not None
        junction = arrival.point + arrival.heading * self.width
        main.add(np.array([arrival.point, junction]), height, arrival.width)
        main.arrival = replace(arrival, point=junction)
        strips = [landings.strip(np.array([arrival.point, junction]), arrival.width)]
        for route in others:
            assert route.arrival is not None
            path = landings.link(route.arrival, junction, self.hole)
            if path is None:
                reason = "the roads from two bottoms cannot be joined"
                raise self._blocked(reason, shapely.Point(route.arrival.point), guide.buffer(2 * self.width))
            route.add(path, height, route.arrival.width)
            strips.append(landings.strip(path, route.arrival.width))
            route.arrival = None
            self._end_at_ground(route)
        return self._widened(guide, joined(strips))

    def _fits(self, guide: Shape, landing: Landing, climb: Climb) -> bool:
        """Whether the shelf is cut in solid rock, with room for the face above it. If not, `trouble` says why."""
        site, width = self.site, climb.start.width
        barred = self.limits.crests[self.level]
        face = site.face(self.level).most
        if barred.intersects(climb.cut) or (self.limits.are_set and shapely.dwithin(barred, landing.pad, 1.1 * face)):
            self.trouble = f"the road would reach {self.limits.name}"
            return False
        neighbours = [shape for shape in self.taken if not shape.intersects(guide)]
        if neighbours and shapely.dwithin(joined([climb.cut, landing.pad]), neighbours, 2.2 * face).any():
            self.trouble = "the road would break into the pit beside it"
            return False
        is_clear_of_landing = distances_along(climb.outer) > 3 * face
        inner = climb.toe + climb.outward * 5 * site.tolerance
        shelf = shapely.Polygon(np.concatenate([inner, climb.outer[::-1]]))
        mined = [guide, landing.pad, *(shape for shape in self.taken if shape is not guide)]
        if shelf.is_valid and _overlap(shelf, mined) < 0.002 * width**2:
            far_edge = shapely.multipoints(climb.outer[is_clear_of_landing])
            if not shapely.dwithin(far_edge, mined, min(2.5 * face, 0.9 * width)).any():
                return True
        self.trouble = "the road would run into the pit's own benches"
        return False

    def _is_hemmed_in(self, climb: Climb) -> bool:
        """Whether a switchback at its top would reach a limit."""
        radius = self.site.criteria.switchback_radius
        middle = shapely.Point(climb.centre[-1] + climb.outward[-1] * radius)
        room = radius + self.width / 2 + 2 * self.site.run(self.level).most
        return self.level + 1 < self.site.levels and shapely.dwithin(self.limits.crests[self.level + 1], middle, room)

    def _drive(self, route: Route, landing: Landing, climb: Climb) -> Climb:
        """Add them to the road, and return as much of the climb as it needs to reach the ground."""
        floor, start = self.site.floors[self.level], climb.start
        if route.arrival and route.arrival.turn != start.turn:
            route.switchbacks += 1
            route.last_turn_level = self.level
        widths = np.linspace(route.arrival.width if route.arrival else start.width, start.width, len(landing.path))
        route.add(landing.path, floor, widths)
        route.add(climb.centre, floor + climb.risen * self.site.criteria.bench_height, start.width)
        across = np.array([climb.toe[-1], climb.outer[-1]])
        route.arrival = Arrival(climb.centre[-1], climb.heading, start.turn, across, start.width)
        self._end_at_ground(route)
        if route.reaches_ground:
            return climb.up_to((route.line[-1, 2] - floor) / self.site.criteria.bench_height)
        return climb

    def _end_at_ground(self, route: Route) -> None:
        line = route.line
        is_out = self.site.ground_at(line) <= line[:, 2] + self.site.same_height
        if is_out.any():
            first = int(np.argmax(is_out))
            end = self.site.daylight(line[first - 1 : first], line[first : first + 1]) if first else line[:1]
            is_apart = first and np.linalg.norm(end[0, :2] - line[first - 1, :2]) > self.width / 30
            route.pieces = [np.concatenate([line[: first if is_apart else max(first - 1, 0)], end])]
            route.arrival, route.reaches_ground = None, True

    def _blocked(self, reason: str, what: Shape, where: Shape) -> Blocked:
        point = shapely.get_coordinates(shapely.shortest_line(what, where))[0]
        return Blocked(f"on {self.site.name(self.level)}, near {self.site.place(point)}, {reason}", self.level)


def _overlap(shape: Shape, others: list[Shape]) -> float:
    shapely.prepare(shape)
    return sum(shape.intersection(other).area for other in others if shape.intersects(other))


def _without_pinholes(shape: Shape, width: float) -> Shape:
    """With no island of rock that is smaller than a square of this width."""
    polygons = parts(shape)
    if not any(polygon.interiors for polygon in polygons):
        return shape
    return joined(
        shapely.Polygon(each.exterior, [hole for hole in each.interiors if shapely.Polygon(hole).area > width**2])
        for each in polygons
    )
