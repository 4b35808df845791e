"""Draws a pit bench by bench, from its floors upward.

A level's guide takes in the shell's outline, the overall slope from everything below, and the crest below with its
berm. It leaves out the last stretch of each road's shelf, so that the road climbs on along the same wall and not
around its own end. The toe is the guide with that stretch and the landings added.
"""

from dataclasses import dataclass

import shapely

from engine.design.drafting.draft import Bench, Choices, Draft, Route
from engine.design.drafting.guides import Guides
from engine.design.drafting.limits import Limits
from engine.design.drafting.outlines import Outlines
from engine.design.drafting.roads import Laid, RoadLayer
from engine.design.drafting.shapes import NOTHING, Shape, grown, joined, parts, thinned, without_pinholes
from engine.design.drafting.site import Blocked, Site


@dataclass(frozen=True, eq=False)
class _Below:
    """What a level leaves to the next: its crest, that with a berm, its guide stepped back, and the overall slope."""

    crest: Shape = NOTHING
    with_berm: Shape = NOTHING
    stepped_guide: Shape = NOTHING
    slope_cone: Shape = NOTHING


class Drafter:
    """Use it once: `Drafter(...).draft()`."""

    def __init__(self, site: Site, outlines: Outlines, limits: Limits, choices: Choices) -> None:
        self._site, self._outlines, self._limits, self._choices = site, outlines, limits, choices
        self._guides = Guides(site, outlines, limits, choices)
        self._routes: list[Route] = []
        self._floors: dict[int, int] = {}
        self._below = _Below()
        floor = f"{site.floor_width:,.3g} {site.criteria.unit}"
        self._no_floor = (
            f"from {site.name(outlines.bottoms[0].level)} up, the shell has no room for a floor {floor} wide"
        )

    def draft(self) -> Draft:
        """Raises `Blocked` if a road can go no further, or no floor has room for one."""
        benches = [bench for level in range(self._site.levels) if (bench := self._bench(level))]
        if not benches:
            raise Blocked(self._no_floor, -1)
        routes = tuple(route for route in self._routes if len(route.line) > 1)
        return Draft(self._choices, tuple(benches), routes, self._floors)

    def _bench(self, level: int) -> Bench | None:
        site, below = self._site, self._below
        wanted, bottoms = self._guides.wanted(level, below.with_berm)
        self._floors = dict.fromkeys(bottoms, -1) | self._floors
        sloping = joined([below.slope_cone, *wanted])
        guides, last_stretches = self._guides_on(level, sloping)

        above = [self._guides.shell_toe(level + 1), grown(sloping, site.slope(level))]
        context = level, below.crest, below.with_berm, above, [*guides, last_stretches]
        roads = RoadLayer(site, self._guides, self._limits, self._choices, self._routes, *context)
        going_on = [guide for guide in guides if guide.intersects(below.crest)]
        laid = [each for guide in going_on for each in roads.onward(guide, self._arrived_in(guide))]
        floors = [guide for guide in guides if not guide.intersects(below.crest)]
        for floor in floors:
            if with_road := self._new_floor(floor, roads):
                laid.append(with_road)
                sloping = joined([sloping, floor, with_road.pad])
            else:
                sloping = sloping.difference(floor.buffer(4 * site.tolerance))
        if not laid:
            self._below = _Below()
            return None

        bench = self._drawn(level, laid, last_stretches)
        self._below = _Below(
            bench.crest,
            thinned(grown(bench.crest, site.berm(level)), site.tolerance / 3),
            grown(joined(each.guide for each in laid), site.run(level)) if bench.climbs else NOTHING,
            thinned(grown(sloping, site.slope(level)) if floors else above[1], site.tolerance / 2),
        )
        return bench

    def _guides_on(self, level: int, sloping: Shape) -> tuple[list[Shape], Shape]:
        """One for each pit that has rock to cut or a road to carry; and what they leave out of the berm below."""
        below = self._below
        stretches = joined(self._guides.last_stretch(route, level) for route in self._routes if route.arrival)
        around = stretches.buffer(4 * self._site.tolerance, join_style="mitre")
        needed = joined([below.stepped_guide.intersection(around), below.with_berm.difference(stretches), sloping])
        guides = parts(self._guides.smoothed(self._guides.bridged(needed, level), level))
        guides = [guide for guide in guides if self._site.rock(level).intersects(guide) or self._arrived_in(guide)]
        return guides, below.with_berm.intersection(around)

    def _arrived_in(self, guide: Shape) -> list[Route]:
        """The roads that have climbed to this part of the level, that from the deepest floor first."""
        going_on = [(route, route.arrival) for route in self._routes if route.arrival]
        return [route for route, arrival in going_on if shapely.intersects_xy(guide, *arrival.across[0])]

    def _new_floor(self, floor: Shape, roads: RoadLayer) -> Laid | None:
        bottom = self._outlines.bottom_under(floor, roads.level)
        laid = roads.from_floor(floor, bottom, self._outlines.long_axis)
        if laid is None:
            self._no_floor = f"on {self._site.name(roads.level)}, {roads.trouble}"
        elif self._floors.get(bottom, -1) < 0:
            self._floors[bottom] = roads.level
        return laid

    def _drawn(self, level: int, laid: list[Laid], last_stretches: Shape) -> Bench:
        site, width = self._site, self._site.criteria.ramp_width
        climbs = tuple(each.climb for each in laid if each.climb)
        cuts = joined(climb.cut for climb in climbs)
        # A guide that was widened for one road strays a hair into the shelf of another.
        guides = [
            each.guide.difference(
                joined(other.climb.cut for other in laid if other.climb and other.guide is not each.guide)
            )
            for each in laid
        ]
        toe = joined([*guides, last_stretches.difference(cuts), *(each.pad for each in laid)])
        toe = without_pinholes(toe, width)
        wall = grown(toe, site.face(level))
        crest = without_pinholes(joined([wall, cuts]), width / 4)
        barred = self._limits.crests[level]
        if barred.intersects(crest):
            point = shapely.get_coordinates(shapely.shortest_line(crest, barred))[0]
            raise site.blocked(level, point, f"the wall would reach {self._limits.name}")
        return Bench(level, toe, wall, crest, climbs)
