"""The plan to scale, measured on the sheet as a ruler would."""

import functools
import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg

import engine
from engine.model.boundaries import Boundary
from tests.exported_designs import plan_with, turned_design, unsound_design
from tests.hand_designs import GRID, MIDDLE, Spiral
from viewer.figures.design_plan import design_plan, surroundings
from viewer.figures.design_plan.paper import PAPERS, layout_for
from viewer.figures.pictures import print_style


class Sheet:
    """What is on a plan, in millimetres from the paper's lower left corner."""

    def __init__(self, result, **options):
        with print_style():
            self.figure = design_plan(result, **options)
        (self.axes,) = self.figure.axes
        self.words = [text.get_text() for text in self.axes.texts]
        self.scale = int(next(word for word in self.words if word.startswith("1:"))[2:].replace(",", ""))

    def lines(self, name):
        found = [each for each in self.axes.collections if each.get_gid() == name]
        lines = [path.vertices for each in found for path in each.get_paths()]
        return [self.axes.transData.transform(line) / self.figure.dpi * 25.4 for line in lines]

    def labels(self, name):
        return [text for text in self.axes.texts if (text.get_gid() or "").startswith(name)]

    def on_ground(self, points):
        """By the first figure on each side of the grid, and the scale in the title block."""
        origin = []
        for axis, letter in enumerate("EN"):
            text = next(text for text in self.axes.texts if re.fullmatch(rf"[\d,]+ {letter}", text.get_text()))
            figure = float(text.get_text()[:-2].replace(",", ""))
            origin.append(figure - text.get_position()[axis] * self.scale / 1000)
        return np.array(origin) + np.asarray(points) * self.scale / 1000


@functools.cache
def turned_sheet():
    return Sheet(turned_design().design_results[0])


def test_the_toes_and_crests_lie_where_the_grid_and_the_scale_say():
    sheet, design = turned_sheet(), turned_design().design.pits[0]
    assert sheet.figure.get_size_inches() * 25.4 == pytest.approx([420, 297]) and sheet.scale == 1250
    for name, lines in (("toes", design.toes), ("crests", design.crests)):
        drawn = sheet.on_ground(np.concatenate(sheet.lines(name)))
        np.testing.assert_allclose(drawn, np.concatenate(lines)[:, :2], rtol=0, atol=0.01)
    dashes = {each.get_gid(): each.get_linestyle()[0][1] for each in sheet.axes.collections}
    assert dashes["toes"] and not dashes["crests"]


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("ft", 0.3048)])
def test_the_scale_bar_is_true_on_any_paper(unit, metres):
    sheet = Sheet(plan_with(Spiral(), model={"length_unit": unit}).design_results[0], paper="A1")
    length = float(next(word for word in sheet.words if re.fullmatch(rf"\d+ {unit}", word)).split()[0])
    assert np.ptp(sheet.lines("scale-bar")[0][:, 0]) * sheet.scale == pytest.approx(1000 * metres * length)
    width = np.ptp(Spiral().design().crests[-1][:, 0])
    assert np.ptp(sheet.lines("crests")[-1][:, 0]) * sheet.scale == pytest.approx(1000 * metres * width)


def test_each_bench_has_its_own_elevation_on_it():
    sheet, design = turned_sheet(), turned_design().design.pits[0]
    labels = sheet.labels("bench") + sheet.labels("floor")
    assert {text.get_text() for text in labels} == {"FLOOR 1150", "1160", "1170", "1180", "1190"}
    for text in labels:
        bench = (int(text.get_text()[-4:]) - 1150) // 10
        berm = shapely.Polygon(design.toes[bench], design.crests[bench - 1 : bench])
        assert berm.contains(shapely.Point(sheet.on_ground(text.get_position())))


def test_the_arrows_point_down_the_road_and_give_its_gradient():
    sheet, centre = turned_sheet(), turned_design().design.pits[0].roads[0].centre
    road, rises = shapely.LineString(centre), np.diff(centre[:, 2]) / np.hypot(*np.diff(centre[:, :2], axis=0).T)
    arrows = [sheet.on_ground(arrow) for arrow in sheet.lines("arrow")]
    on_road = [arrow for arrow in arrows if road.distance(shapely.LineString(arrow)) < 2]
    gradients = [float(text.get_text()[:-1]) / 100 for text in sheet.labels("gradient")]
    assert len(on_road) == len(gradients) >= 4
    assert all(road.project(shapely.Point(tail)) > road.project(shapely.Point(tip)) for tail, tip in on_road)
    assert rises[rises > 0].min() - 0.001 < min(gradients) <= max(gradients) < rises.max() + 0.001
    assert "RAMP EXIT 1200" in sheet.words


def test_no_words_overlap_or_leave_the_sheet_even_when_the_benches_crowd():
    sheet = Sheet(unsound_design().design_results[-1], scale=4000)
    renderer = FigureCanvasAgg(sheet.figure).get_renderer()
    boxes = []
    for text in sheet.axes.texts:
        if text.get_text() not in ("", "NOT SOUND"):
            angle, anchor = text.get_rotation(), tuple(text.get_transform().transform(text.get_position()))
            text.set(rotation=0, parse_math=False)
            left, _, right, _ = text.get_window_extent(renderer).extents
            capitals = shapely.box(left, anchor[1], right, anchor[1] + 0.73 * text.get_size() * sheet.figure.dpi / 72)
            boxes.append((text.get_text(), shapely.affinity.rotate(capitals, angle, anchor)))
    assert len(sheet.labels("bench")) >= 2
    assert [(a, b) for (a, one), (b, other) in itertools.combinations(boxes, 2) if one.intersects(other)] == []
    assert all(shapely.box(*sheet.figure.bbox.extents).contains(box) for _, box in boxes)


def test_the_panel_gives_the_verdict_the_criteria_and_the_reconciliation():
    sound, unsound = turned_sheet().words, Sheet(unsound_design().design_results[-1]).words
    tonnes = turned_design().design_results[0].row["tonnes"]
    assert {"CHECKED: SOUND", "<b>$x$</b>", "EPSG:32719", "70°", "12 m", f"{tonnes / 1e6:.2f} Mt"} <= set(sound)
    assert not any("NOT SOUND" in word for word in sound)
    assert "The check allows 1° more on an overall angle" in " ".join(sound)
    assert "NOT SOUND" in unsound and "CHECKED: SOUND" not in unsound
    assert unsound_design().design_results[-1].check.faults[0] in " ".join(unsound)


def test_a_long_name_is_written_whole():
    name, result = "Côte d’Ivoire North-East Extension, feasibility study 12", turned_design().design_results[0]
    assert name in Sheet(replace(result, project=replace(result.project, name=name))).words


def test_a_design_with_no_road_is_drawn_without_one():
    result = turned_design().design_results[0]
    sheet = Sheet(replace(result, design=replace(result.design, roads=())))
    assert "Haul road" not in sheet.words and not sheet.lines("arrow") and len(sheet.lines("toes")) == 5


def test_contours_stay_outside_the_rim_and_boundaries_are_drawn():
    result = plan_with(Spiral()).design_results[0]
    lease = np.array([[-150, -500], [900, -500], [900, 900], [-150, 900], [-150, -500]]) + np.array(MIDDLE)
    slope = np.broadcast_to(5 + 0.05 * (np.arange(38) + 0.5), (38, 38))  # In benches: it rises 1 in 20 eastward.
    model = replace(result.project.model, ground=slope, boundaries=(Boundary("lease", "lease", (lease,)),))
    layout = layout_for(result.design.points, 9, "m")
    pit = shapely.Polygon(layout.on_paper(result.design.crests[-1]))
    contours = surroundings.terrain_contours(model, layout, pit)
    assert len(contours.lines) > 10
    for elevation, lines in contours.lines.items():
        eastings = layout.on_ground(np.concatenate(lines))[:, 0]
        assert 1180 + 0.05 * (eastings - GRID.origin[0]) == pytest.approx(elevation, abs=0.01)
        assert not shapely.MultiLineString(lines).intersects(pit.buffer(-0.01))
    (line,) = surroundings.boundary_lines(model, layout)["lease"]
    assert layout.on_ground(line)[:, 0] == pytest.approx(MIDDLE[0] - 150, rel=0, abs=1e-6)


@pytest.mark.parametrize(
    ("size", "bench_run", "unit", "paper", "is_upright", "scale"),
    [
        ((200, 150), 9, "m", "A3", False, "1:750"),
        ((1300, 950), 13.5, "m", "A2", False, "1:4,000"),
        ((2000, 6100), 34.6, "ft", "ANSI D", True, "1 in = 200 ft (1:2,400)"),
        ((9000, 9000), 5, "m", "A1", False, "1:20,000"),
    ],
)
def test_the_sheet_is_the_smallest_that_shows_the_benches(size, bench_run, unit, paper, is_upright, scale):
    layout = layout_for(np.array([(0, 0), size]), bench_run, unit)
    assert (layout.paper.title, layout.paper.is_upright, layout.scale_text) == (paper, is_upright, scale)


def test_a_scale_that_is_asked_for_takes_the_paper_that_it_needs():
    pit = np.array([(0, 0), (900, 700)])
    assert layout_for(pit, 14, "m", scale=1000).paper.size == PAPERS["A0"]
    with pytest.raises(engine.InputError, match=r"1:1,000 the pit does not fit on A3\. Choose .* 4000 or more"):
        layout_for(pit, 14, "m", "a3", 1000)
    with pytest.raises(engine.InputError, match="There is no paper 'foolscap'"):
        layout_for(pit, 14, "m", "foolscap")
