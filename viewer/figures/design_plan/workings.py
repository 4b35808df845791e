"""The pit on its plan: faces, toes, crests and roads, and their labels."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from engine.arrays import Floats
from engine.design.criteria import Criteria
from engine.design.pit_design import PitDesign, Road, distances_along
from viewer.figures.design_plan import symbols
from viewer.figures.design_plan.labels import Labels, Spot, elevation_text, spots_along
from viewer.figures.design_plan.paper import Layout
from viewer.figures.design_plan.pen import Lettering, Pen, rings_of
from viewer.figures.design_plan.relief import Relief
from viewer.figures.design_plan.symbols import BENCH_LETTERING
from viewer.figures.drawings.design_marks import road_area

_FLOOR_LETTERING = Lettering(2.3, BENCH_LETTERING.colour, is_bold=True)
_ROAD_LETTERING = Lettering(1.9)
_ARROW_LENGTH = 7.0
_ARROWS_APART = 65.0
_LEAST_LABELLED_BENCH = 2.4
_WIDE_BERM = 7.0
_LADDERS = {**dict.fromkeys((0, 180, 90, 270), 30.0), **dict.fromkeys((45, 225, 135, 315), 130.0)}
"""The azimuths from the floor along which elevations line up, and the least gap between two on one toe."""


def bench_run(criteria: Criteria) -> float:
    """The least distance in plan from one toe to the next."""
    return criteria.bench_height / math.tan(math.radians(criteria.face_angle.most)) + criteria.berm.least


class Workings:
    """`rim` is the area of the pit on paper."""

    def __init__(self, design: PitDesign, criteria: Criteria, layout: Layout, rim: shapely.Geometry) -> None:
        self._design = design
        self._criteria = criteria
        self._layout = layout
        self._rim = rim
        berm = criteria.berm.least * layout.per_unit
        self._bench_lettering = replace(BENCH_LETTERING, height=float(np.clip(berm - 1, BENCH_LETTERING.height, 2.0)))
        road_angle = math.degrees(math.atan(criteria.ramp_gradient))
        self._relief = Relief(design, layout, (road_angle + criteria.face_angle.least) / 2)
        self._level_areas = self._relief.level_areas()
        self._floors = [area for area in self._level_areas if area.is_floor]
        self._road_area = shapely.union_all([self._area_of(road) for road in design.roads]).intersection(rim)
        shapely.prepare(self._road_area)

    def _area_of(self, road: Road) -> shapely.Geometry:
        return shapely.transform(road_area([road]), self._layout.on_paper).buffer(0.02).buffer(-0.02)

    def fill(self, pen: Pen) -> None:
        pen.fill(self._relief.faces(), symbols.FACE_FILL, "faces")
        pen.fill(rings_of(self._road_area), symbols.ROAD_FILL, "road")

    def draw(self, pen: Pen) -> None:
        pen.lines(rings_of(self._road_area), symbols.ROAD_EDGE, "road-edges")
        pen.lines(map(self._layout.on_paper, self._design.toes), symbols.TOE, "toes")
        pen.lines(map(self._layout.on_paper, self._design.crests), symbols.CREST, "crests")
        pen.lines(self._relief.sloping_crests(), symbols.THIN, "sloping-crests")
        pen.lines(rings_of(self._rim), symbols.RIM, "rim")

    def label(self, pen: Pen, labels: Labels) -> None:
        self._label_floors(labels)
        for road in self._design.roads:
            self._label_exit(labels, road)
            self._label_gradients(pen, labels, road)
        self._label_wide_berms(labels)
        self._label_benches(labels)

    def _label_floors(self, labels: Labels) -> None:
        """One that is too small for the word has its figure alone."""
        for floor in self._floors:
            spot, figure = Spot.level(floor.middle), elevation_text(floor.elevation)
            word = f"FLOOR {figure}"
            has_room = floor.shape.contains(spot.box(_FLOOR_LETTERING.width_of(word), _FLOOR_LETTERING.height))
            lettering = _FLOOR_LETTERING if floor.radius > _FLOOR_LETTERING.height else BENCH_LETTERING
            labels.place(word if has_room else figure, lettering, [spot], "floor")

    def _label_wide_berms(self, labels: Labels) -> None:
        for area in self._level_areas:
            if not area.is_floor and area.radius > _WIDE_BERM:
                spots = [Spot.level(area.middle)]
                labels.place(elevation_text(area.elevation), self._bench_lettering, spots, "bench", self._road_area)

    def _label_exit(self, labels: Labels, road: Road) -> None:
        """A road that ends on another has none."""
        end = shapely.Point(self._layout.on_paper(road.centre[-1]))
        others = [other for other in self._design.roads if other is not road]
        if any(shapely.LineString(self._layout.on_paper(other.centre)).distance(end) < 0.5 for other in others):
            return
        text = f"RAMP EXIT {elevation_text(road.centre[-1, 2], 1)}"
        around = np.radians(np.arange(0, 360, 15))
        ways = np.column_stack([np.cos(around), np.sin(around)])
        half = np.array([_ROAD_LETTERING.width_of(text) / 2, _ROAD_LETTERING.height / 2])
        spots = (Spot.level(end.coords[0] + way * (half + gap)) for gap in (3, 6, 10, 16) for way in ways)
        labels.place(text, _ROAD_LETTERING, spots, "exit", self._rim.buffer(1))

    def _label_gradients(self, pen: Pen, labels: Labels, road: Road) -> None:
        """Each arrow points downhill, and follows the gradient that the centre line has there."""
        line = self._layout.on_paper(road.centre)
        distance = distances_along(line)
        gradients = np.diff(road.centre[:, 2]) / np.diff(distance) * self._layout.per_unit
        text_length = _ROAD_LETTERING.width_of("10.0%") + 1
        length = text_length + _ARROW_LENGTH
        one_bench = self._criteria.bench_height / self._criteria.ramp_gradient * self._layout.per_unit
        reach = min(length / 2 + 1, one_bench / 3)  # It keeps off the level landings, where there is room between them.
        centre_line, last = shapely.LineString(line), -math.inf
        for spot in spots_along(line, length, 1.0) or spots_along(line, length / 3, 1.0):
            here = centre_line.project(shapely.Point(spot.at))
            near = gradients[(distance[1:] > here - reach) & (distance[:-1] < here + reach)]
            is_climbing = near.min() > 0.25 * self._criteria.ramp_gradient
            if is_climbing and here - last > _ARROWS_APART and labels.take(spot.box(length, 2.4)):
                last = here
                tip = spot.at - spot.along * length / 2
                symbols.draw_arrow(pen, tip + spot.along * _ARROW_LENGTH, tip)
                middle = Spot(spot.at + spot.along * _ARROW_LENGTH / 2, spot.along)
                pen.fill([shapely.get_coordinates(middle.box(text_length, 2.3))], symbols.ROAD_FILL)
                pen.write(
                    f"{np.median(near):.1%}", middle.at, _ROAD_LETTERING, "center", middle.angle, f"gradient-{here:.0f}"
                )

    def _label_benches(self, labels: Labels) -> None:
        """Where benches are too close on paper for a figure each, every second or third has one."""
        design, layout = self._design, self._layout
        every = math.ceil(_LEAST_LABELLED_BENCH / (bench_run(self._criteria) * layout.per_unit))
        lowest = design.points[np.argmin(design.points[:, 2])]
        floors = shapely.union_all([floor.shape for floor in self._floors])
        for toe in design.toes:
            elevation, line = float(toe[0, 2]), layout.on_paper(toe)
            if round((elevation - lowest[2]) / self._criteria.bench_height) % every:
                continue
            text = elevation_text(elevation)
            spots = [
                spot for spot in self._berm_spots(line, elevation, text) if not shapely.contains_xy(floors, *spot.at)
            ]
            placed: list[Spot] = []
            for ordered, apart in _by_ladder(spots, self._middle_of(line)):
                clear = (spot for spot in ordered if _is_far_from(spot, placed, apart))
                if spot := labels.place(text, self._bench_lettering, clear, "bench", self._road_area):
                    placed.append(spot)

    def _middle_of(self, toe: Floats) -> Floats:
        """That of the deepest floor that the toe goes round, or else of the deepest of all."""
        hull = shapely.MultiPoint(toe).convex_hull
        middles = [floor.shape.centroid for floor in self._floors] or [self._rim.centroid]
        return shapely.get_coordinates(next(filter(hull.contains, middles), middles[0]))[0]

    def _berm_spots(self, toe: Floats, elevation: float, text: str) -> list[Spot]:
        """Those in front of a toe at which the surface really is level at its elevation."""
        inward = min(self._criteria.berm.least * self._layout.per_unit / 2, 2.5)
        on_toe = spots_along(toe, self._bench_lettering.width_of(text), 1.0)
        spots = [Spot(spot.at + inward * spot.left, spot.along) for spot in on_toe]
        if not spots:
            return []
        is_level = self._relief.are_level_at(np.array([spot.at for spot in spots]), elevation)
        return [spot for spot, is_on_berm in zip(spots, is_level, strict=True) if is_on_berm]


def _by_ladder(spots: list[Spot], middle: Floats) -> Iterator[tuple[list[Spot], float]]:
    """For each of the ladders, the spots in order of how near it they are, and its spacing."""
    if not spots:
        return
    east, north = (np.array([spot.at for spot in spots]) - middle).T
    azimuths = np.degrees(np.arctan2(east, north))
    for ladder, apart in _LADDERS.items():
        turn = np.abs((azimuths - ladder + 180) % 360 - 180)
        yield [spots[place] for place in np.argsort(turn) if turn[place] <= 23], apart


def _is_far_from(spot: Spot, others: list[Spot], apart: float) -> bool:
    return all(math.dist(spot.at, other.at) > apart for other in others)
