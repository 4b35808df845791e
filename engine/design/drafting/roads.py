"""Lays the roads on one level: from each new floor, and on from where each road arrives."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from engine.arrays import Floats
from engine.design.drafting import landings
from engine.design.drafting.draft import Choices, Route
from engine.design.drafting.guides import Guides
from engine.design.drafting.landings import Arrival, Landing
from engine.design.drafting.limits import Limits
from engine.design.drafting.ramps import Climb, Start, climb_from, floor_pad
from engine.design.drafting.shapes import NOTHING, Ring, Shape, joined, parts, unit
from engine.design.drafting.site import Site
from engine.design.pit_design import distances_along

_LINK_IN_BENCHES, _LINK_IN_CLIMBS = 2.5, 0.2
"""Roads are joined when they are within so many benches' ramp of each other, or this share of the climb still ahead."""


@dataclass(frozen=True, eq=False)
class Laid:
    """A part of a level. Its guide may have been widened for a switchback or a link; it need have no road."""

    guide: Shape
    pad: Shape = NOTHING
    climb: Climb | None = None


@dataclass(eq=False)
class RoadLayer:
    """It adds to `routes`, and to `taken`.

    Attributes:
        hole: The crest of the level below, and `with_berm` the same with its berm.
        above: Shapes that the toe of the next level will take in.
        taken: All that is open on this level so far.
        trouble: Why the last climb that was tried would not do.
    """

    site: Site
    guides: Guides
    limits: Limits
    choices: Choices
    routes: list[Route]
    level: int
    hole: Shape
    with_berm: Shape
    above: list[Shape]
    taken: list[Shape]
    trouble: str = ""

    def from_floor(self, floor: Shape, bottom: int, long_axis: Floats) -> Laid | None:
        """None if the floor has no room for its ramp. Entries count from its end along the `long_axis`."""
        site, choice, width = self.site, self.choices.floor(bottom), self.site.road_width(0)
        if floor.exterior.difference(site.rock(self.level)).length >= 1.5 * site.criteria.ramp_width:
            return Laid(floor)  # It lies open to the hillside.
        ring = Ring(floor, width / 2.5)
        first = ring.along[np.argmax(ring.points @ long_axis)]
        self.trouble = f"the floor at {site.place(ring.points[0])} is too small for a ramp to climb a bench around it"
        for moved in (0, 0.25, 0.5, 0.75) if ring.length >= site.floor_perimeter else ():
            start = Start(ring, first + (choice.entry + moved) * ring.length, choice.turn, 0.0, width, drift=0.1)
            climb = climb_from(site, self.level, start, self.above)
            if climb is None:
                continue
            lead_in = replace(start, along=start.along - start.turn * width / 12).centre
            landing = Landing(np.array([lead_in, start.centre]), start, floor_pad(start, climb))
            if self.limits.toes(self.level, 0.0).intersects(landing.pad):
                self.trouble = f"the foot of the ramp at {site.place(start.centre)} would reach {self.limits.name}"
            elif self._fits(floor, landing, climb):
                self.routes.append(Route(bottom, self.level, last_turn_level=self.level))
                return self._driven(self.routes[-1], floor, landing, climb)
        return None

    def onward(self, guide: Shape, arrived: list[Route]) -> list[Laid]:
        """Each road that has `arrived` joins one from a deeper floor, if that is near enough, or else climbs on.

        Raises:
            Blocked: One can go neither on nor back.
        """
        branches: dict[Route, list[tuple[Route, Floats]]] = {}
        for route in arrived:
            links = [(main, path) for main in branches if (path := self._link(route, main)) is not None]
            if links:
                main, path = min(links, key=lambda link: distances_along(link[1])[-1])
                branches[main].append((route, path))
            else:
                branches[route] = []
        for main, joining in branches.items():
            if joining:
                guide = self._with_links(guide, main, joining)
        return [self._climbed(route, guide) for route in branches] or [Laid(guide)]

    def _link(self, route: Route, main: Route) -> Floats | None:
        """None if there is no level way, or it is so long that a second road to the ground may cost less."""
        assert route.arrival is not None and main.arrival is not None
        criteria = self.site.criteria
        to_ground = float(self.site.ground_at(route.arrival.point[None])[0]) - self.site.floors[self.level]
        climb = max(_LINK_IN_BENCHES * criteria.bench_height, _LINK_IN_CLIMBS * to_ground) / criteria.ramp_gradient
        longest, junction = climb + 4 * criteria.ramp_width, self._junction(main.arrival)
        if np.linalg.norm(junction - route.arrival.point) > longest:
            return None
        path = landings.link(route.arrival, junction, self.hole)
        return path if path is not None and distances_along(path)[-1] <= 1.5 * longest else None

    def _junction(self, arrival: Arrival) -> Floats:
        return arrival.point + arrival.heading * self.site.criteria.ramp_width

    def _climbed(self, route: Route, guide: Shape) -> Laid:
        assert route.arrival is not None
        self.trouble = "the wall bends too sharply for the road"
        for followed, landing, needs_room_to_turn in self._ways_on(route, route.arrival, guide):
            climb = climb_from(self.site, self.level, landing.start, self.above)
            if climb is None or not self._fits(followed, landing, climb):
                continue
            if not (needs_room_to_turn and self._is_hemmed_in(climb)):
                return self._driven(route, followed, landing, climb)
        raise self.site.blocked(self.level, route.arrival.point, self.trouble, route.bottom)

    def _ways_on(self, route: Route, arrival: Arrival, guide: Shape) -> Iterator[tuple[Shape, Landing, bool]]:
        """Each with the guide that it follows, and whether it should leave room for a switchback at its end."""
        site, level = self.site, self.level
        width, leg = site.road_width(level - route.first_level), self.choices.floor(route.bottom).leg

        rings = Ring.all_of(guide, width / 2.5, arrival.point)

        def in_the_same_turn(needs_room_to_turn: bool) -> Iterator[tuple[Shape, Landing, bool]]:
            berm = site.berm(level - 1).most + site.tolerance
            for ring in rings:
                for landing in landings.onward(arrival, ring, width, berm, self.hole):
                    yield guide, landing, needs_room_to_turn

        if not leg or level - route.last_turn_level < leg:
            yield from in_the_same_turn(self.choices.turns_early)
        wider = self._widened(guide, [route])
        wider_rings = Ring.all_of(wider, width / 2.5, arrival.point)
        if turning := landings.switchback(arrival, wider_rings[0], width, site.criteria.switchback_radius):
            yield wider, turning, False
        if leg or self.choices.turns_early:
            yield from in_the_same_turn(False)
        for ring in wider_rings:
            yield from ((wider, landing, False) for landing in landings.detours(arrival, ring, width, self.hole))

    def _widened(self, guide: Shape, routes: list[Route], more: Shape = NOTHING) -> Shape:
        """The guide with the whole of these roads' shelves, and more."""
        stretches = joined(self.guides.last_stretch(route, self.level) for route in routes)
        shelves = self.with_berm.intersection(stretches.buffer(self.site.criteria.ramp_width))
        widened = self.guides.smoothed(joined([guide, shelves, more]), self.level)
        return max(parts(widened), key=lambda part: part.area)

    def _with_links(self, guide: Shape, main: Route, joining: list[tuple[Route, Floats]]) -> Shape:
        """The other roads end at a junction just past the top of the main one's ramp."""
        arrival, height = main.arrival, self.site.floors[self.level]
        assert arrival is not None
        guide = self._widened(guide, [main, *(route for route, _ in joining)])
        junction = self._junction(arrival)
        run_out = np.array([arrival.point, junction])
        main.add(run_out, height, arrival.width)
        main.arrival = replace(arrival, point=junction)
        strips = [landings.strip(run_out, arrival.width)]
        for route, path in joining:
            assert route.arrival is not None
            route.add(path, height, route.arrival.width)
            strips.append(landings.strip(path, route.arrival.width))
            if unit(path[-1] - path[-2]) @ arrival.heading < -0.2:
                route.joins_head_on = True
                turning_room = self.site.criteria.switchback_radius + route.arrival.width / 2
                strips.append(shapely.Point(junction).buffer(turning_room))
            route.arrival = None
            self._end_at_ground(route)
        return self._widened(guide, [], joined(strips))

    def _fits(self, guide: Shape, landing: Landing, climb: Climb) -> bool:
        """Whether the shelf is cut in solid rock, with room for the face above it."""
        face, barred = self.site.face(self.level).most, self.limits.crests[self.level]
        neighbours = [shape for shape in self.taken if not shape.intersects(guide)]
        if barred.intersects(climb.cut) or shapely.dwithin(barred, landing.pad, 1.1 * face):
            self.trouble = f"the road would reach {self.limits.name}"
        elif neighbours and shapely.dwithin(joined([climb.cut, landing.pad]), neighbours, 2.2 * face).any():
            self.trouble = "the road would break into the pit beside it"
        elif self._is_undercut(climb, [guide, landing.pad, *(shape for shape in self.taken if shape is not guide)]):
            self.trouble = "the road would run into the pit's own benches"
        else:
            return True
        return False

    def _is_undercut(self, climb: Climb, mined: list[Shape]) -> bool:
        face, width = self.site.face(self.level).most, climb.start.width
        inner = climb.toe + climb.outward * 5 * self.site.tolerance
        shelf = shapely.Polygon(np.concatenate([inner, climb.outer[::-1]]))
        if not shelf.is_valid:
            return True
        shapely.prepare(shelf)
        overlap = sum(shelf.intersection(shape).area for shape in mined if shelf.intersects(shape))
        far_edge = shapely.multipoints(climb.outer[distances_along(climb.outer) > 3 * face])
        return overlap > 0.002 * width**2 or bool(shapely.dwithin(far_edge, mined, min(2.5 * face, 0.9 * width)).any())

    def _is_hemmed_in(self, climb: Climb) -> bool:
        """Whether a switchback at its top would reach a limit."""
        criteria, above = self.site.criteria, self.level + 1
        middle = shapely.Point(climb.centre[-1] + climb.outward[-1] * criteria.switchback_radius)
        room = criteria.switchback_radius + criteria.ramp_width / 2 + 2 * self.site.run(self.level).most
        return above < self.site.levels and bool(shapely.dwithin(self.limits.crests[above], middle, room))

    def _driven(self, route: Route, guide: Shape, landing: Landing, climb: Climb) -> Laid:
        """Add them to the road. If it reaches the ground, only as much of the climb is kept as that needs."""
        floor, height, start = self.site.floors[self.level], self.site.criteria.bench_height, climb.start
        if route.arrival and route.arrival.turn != start.turn:
            route.switchbacks += 1
            route.last_turn_level = self.level
        first_width = route.arrival.width if route.arrival else start.width
        route.add(landing.path, floor, np.linspace(first_width, start.width, len(landing.path)))
        route.add(climb.centre, floor + climb.risen * height, start.width)
        across = np.array([climb.toe[-1], climb.outer[-1]])
        route.arrival = Arrival(climb.centre[-1], climb.heading, start.turn, across, start.width)
        self._end_at_ground(route)
        if route.reaches_ground:
            climb = climb.up_to((route.line[-1, 2] - floor) / height)
        self.taken += [guide, landing.pad, climb.cut]
        return Laid(guide, landing.pad, climb)

    def _end_at_ground(self, route: Route) -> None:
        line = route.line
        is_out = self.site.ground_at(line) <= line[:, 2] + self.site.same_height
        if not is_out.any():
            return
        first = int(np.argmax(is_out))
        buried = line[:first]
        end = self.site.daylight(buried[-1:], line[first : first + 1]) if first else line[:1]
        if first and np.linalg.norm(end[0, :2] - buried[-1, :2]) < end[0, 3] / 30:
            buried = buried[:-1]
        route.pieces = [np.concatenate([buried, end])]
        route.arrival, route.reaches_ground = None, True
