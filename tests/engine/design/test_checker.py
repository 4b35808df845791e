"""Each check passes a pit that is right by formula, and fails one that is spoilt in just that way."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

from engine.design.checker import check_design, tolerances
from engine.design.criteria import ByWall, Zones
from engine.design.pit_design import PitDesign, Road
from engine.model.boundaries import Boundary
from engine.model.grid import Grid
from tests.hand_designs import GRID, GROUND, MIDDLE, Spiral, cut_by_plane, spiral_project, welded

PIT = Spiral()
DESIGN = PIT.design()
FLOOR = GROUND - 50


def checked(design=DESIGN, model=None, inside=None, pit=PIT, **asked):
    return check_design(design, pit.criteria(**asked), model or spiral_project().model, inside)


def assert_only(check, *patterns):
    """Every pattern is found, and no other fault."""
    assert not check.is_sound
    for pattern in patterns:
        assert any(re.search(pattern, fault) for fault in check.faults), (pattern, check.faults)
    for fault in check.faults:
        assert any(re.search(pattern, fault) for pattern in patterns), fault
        assert re.match(r"On the [\d,.]+ m bench, at \(\d+, \d+\), ", fault)


def moved(change, design=DESIGN):
    """With the surface and its lines changed alike."""
    return replace(
        design,
        points=change(design.points),
        toes=tuple(map(change, design.toes)),
        crests=tuple(map(change, design.crests)),
        roads=tuple(Road(change(road.centre), road.width) for road in design.roads),
    )


def pushed_out(elevation, lines, azimuths, distance):
    """With the toe or the crest of one level moved outward between two azimuths, on the surface too."""
    (line,) = (line for line in lines if line[0, 2] == elevation)

    def change(points):
        outward = (points[:, :2] - MIDDLE) @ [1, 1j]
        azimuth = (90 - np.angle(outward, deg=True)) % 360
        is_moved = (points[:, None] == line).all(axis=2).any(axis=1) & (azimuth > azimuths[0]) & (azimuth < azimuths[1])
        step = is_moved * distance * outward / abs(outward)
        return points + np.column_stack([step.real, step.imag, 0 * step.real])

    return moved(change)


def with_road(centre, width=12.0, others=()):
    return replace(DESIGN, roads=(Road(centre, np.full(len(centre), width)), *others))


def hillside(point, fall):
    """The pit cut by a plane, and a model whose terrain is that plane."""
    model = spiral_project().model
    centres = GRID.centres(np.arange(38 * 38))
    ground = point[2] - (centres[:, :2] - point[:2]) @ fall
    design = cut_by_plane(DESIGN, np.array(point), np.array(fall))
    return design, replace(model, ground=(ground.reshape(38, 38) - GRID.origin[2]) / 10)


def boundary(kind, *boxes):
    rings = (np.array([(w, s), (e, s), (e, n), (w, n), (w, s)], float) + MIDDLE for w, s, e, n in boxes)
    return replace(spiral_project().model, boundaries=(Boundary("map.dxf", kind, tuple(rings)),))


def test_a_pit_by_formula_is_sound_and_measures_as_it_was_made():
    check = checked(min_bottom=200)
    assert (check.faults, check.warnings) == ((), ())
    assert check.steepest_face == pytest.approx(70, abs=0.02)
    assert check.narrowest_berm == pytest.approx(5, abs=0.01)
    assert check.narrowest_road == 12
    assert check.narrowest_floor == pytest.approx(210, abs=0.2)
    assert check.steepest_gradient == pytest.approx(0.1 * 139.6 / 145.6, abs=0.002)  # The inner edge has the 10%.
    assert [round(wall.azimuth / 45) % 8 for wall in check.walls] == list(range(8))


def test_five_metre_benches_with_45_degree_faces_and_berms_of_3_66_stand_at_30_degrees():
    pit = Spiral(benches=6, bench_height=5, face_angle=45, berm=3.66, floor_radius=80, step=1)
    check = checked(pit.design(), pit=pit)
    assert check.is_sound
    assert max(check.overall_angles) == pytest.approx(30.00, abs=0.005)
    assert {wall.benches for wall in check.walls} == {6}


def test_five_50_foot_benches_stand_at_50_38_degrees_to_the_crest_and_at_39_16_with_a_ramp():
    pit = Spiral(bench_height=50, face_angle=75, berm=35, ramp_width=65, floor_radius=560, step=1)  # A 100 ft shelf.
    check = checked(pit.design(), pit=pit)
    assert check.is_sound
    assert max(wall.to_crest for wall in check.walls) == pytest.approx(50.38, abs=0.01)
    assert min(wall.to_crest for wall in check.walls) == pytest.approx(39.16, abs=0.01)


def test_a_steep_patch_fails_and_is_named_with_its_bench_and_angle():
    check = checked(pushed_out(1170, DESIGN.toes, (200, 208), 1.0))
    assert_only(check, r"the 1,170 m bench.*the face stands at 75\.\d°, and 70\.0° is asked")
    assert check.steepest_face == pytest.approx(math.degrees(math.atan(10 / (PIT.run - 1))), abs=0.3)


def test_faces_that_are_all_a_little_too_steep_fail():
    assert_only(checked(Spiral(face_angle=70.6).design()), r"70\.6°.*100% of all the faces")


def test_a_steep_sliver_does_not_fail():
    corners = DESIGN.points[DESIGN.triangles]
    place = np.argmax((corners[..., 2] == [1160, 1170, 1170]).all(axis=1) & (corners[:, 0, 1] < MIDDLE[1] - 100))
    a, b, c = corners[place]
    dent = 0.98 * (b + c) / 2 + 0.02 * a - [0, 0, 0.5]
    points, triangles = welded(np.array([*np.delete(corners, place, 0), (a, b, dent), (b, c, dent), (c, a, dent)]))
    normal = np.cross(c - b, dent - b)
    assert math.degrees(math.acos(abs(normal[2]) / np.linalg.norm(normal))) > 80
    check = checked(replace(DESIGN, points=points, triangles=triangles))
    assert check.is_sound and check.steepest_face < 71


def test_faces_and_berms_are_held_to_their_own_azimuth_and_zone():
    south_differs = np.array([[0, 0], [160, 0], [175, 1], [185, 1], [200, 0]])
    check = checked(face_angle=ByWall((south_differs * [1, -5] + [0, 70.0],)))
    assert_only(check, r"at \(412\d+, 73150\d+\), the face stands at 70\.0°, and 6[56]\.\d° is asked")
    check = checked(berm=ByWall((south_differs * [1, 2] + [0, 5.0],)))
    assert_only(check, r"at \(412\d+, 73150\d+\), the berm is 5 m wide, and 7 m is asked")

    top_bench = Zones(GRID, (np.indices(GRID.array_shape)[0] == 6).astype(int))
    check = checked(face_angle=ByWall((np.array([[0, 70.0]]), np.array([[0, 60.0]])), top_bench))
    assert_only(check, r"the 1,190 m bench.* 60\.0° is asked")


def test_a_narrow_stretch_of_berm_fails():
    check = checked(pushed_out(1170, DESIGN.crests, (200, 208), 1.0))
    assert_only(check, r"the 1,170 m bench.*the berm is 4 m wide, and 5 m is asked")
    assert check.narrowest_berm == pytest.approx(4, abs=0.02)


def test_a_face_of_two_benches_has_no_berm_whatever_the_lines_say():
    check = checked(bench_height=5, overall_angle=None)
    assert_only(check, r"the berm is 0 m wide", "that no line shows")


def test_benches_of_another_height_fail():
    assert any("a bench is not 12 m high" in fault for fault in checked(bench_height=12).faults)


@pytest.mark.parametrize(
    ("change", "faults"),
    [
        (lambda toe: toe + np.outer(np.arange(len(toe)) == 80, [0, 0, 0.1]), ["a toe is 0.1 m out of level"]),
        (lambda toe: toe[:-1], ["a toe is not closed, and ends 30 m from the ground", "of toe that no line shows"]),
        (lambda toe: toe + np.outer(np.arange(len(toe)) == 80, [-0.5, -0.5, 0]), [r"a toe lies [\d.]+ m off the surf"]),
        (lambda toe: toe[np.r_[:80, 81, 80, 82 : len(toe)]], ["toes or crests cross"]),
        (lambda toe: toe + np.outer(np.arange(len(toe)) == 80, [5, 5, 0]), ["cross", "off the surf", "no line shows"]),
    ],
)
def test_a_spoilt_line_fails(change, faults):
    toes = (*DESIGN.toes[:2], change(DESIGN.toes[2]), *DESIGN.toes[3:])
    assert_only(checked(replace(DESIGN, toes=toes)), *faults)


def test_a_crest_that_is_left_out_is_missed():
    assert_only(checked(replace(DESIGN, crests=DESIGN.crests[1:])), r"the 1,160 m bench.* of crest that no line shows")


def test_a_toe_that_follows_the_blocks_draws_a_warning():
    corners = np.round((DESIGN.toes[0] - [*MIDDLE, 0]) * [0.6, 0.6, 1], -1) + np.array([*MIDDLE, 0])
    stairs = np.column_stack([corners[:, 0].repeat(2)[1:], corners[:, 1].repeat(2)[:-1], corners[:, 2].repeat(2)[1:]])
    assert "a toe is jagged" in checked(replace(DESIGN, toes=(*DESIGN.toes, stairs))).warnings[0]


def on_a_berm():
    corners = DESIGN.points[DESIGN.triangles]
    return int(np.argmax((corners[..., 2] == 1170).all(axis=1) & (corners[:, 0, 1] < MIDDLE[1] - 100)))


def test_a_hole_or_a_crack_fails():
    assert_only(checked(replace(DESIGN, triangles=np.delete(DESIGN.triangles, on_a_berm(), 0))), "a hole.* 30 m under")
    triangles, count = DESIGN.triangles.copy(), len(DESIGN.points)
    points = np.vstack([DESIGN.points, DESIGN.points[triangles[on_a_berm()]] - [0, 0, 0.0005]])
    triangles[on_a_berm()] = count + np.arange(3)
    assert_only(checked(replace(DESIGN, points=points, triangles=triangles)), "a hole, a crack")


def test_triangles_that_share_no_points_but_meet_exactly_are_one_surface():
    points = DESIGN.points[DESIGN.triangles].reshape(-1, 3)
    assert checked(replace(DESIGN, points=points, triangles=np.arange(len(points)).reshape(-1, 3))).is_sound


def test_a_triangle_that_faces_down_or_is_there_twice_fails():
    triangles = DESIGN.triangles.copy()
    triangles[on_a_berm()] = triangles[on_a_berm(), ::-1]
    assert_only(checked(replace(DESIGN, triangles=triangles)), "the 1,170 m bench.*face down")
    twice = np.vstack([DESIGN.triangles, DESIGN.triangles[on_a_berm()]])
    assert_only(checked(replace(DESIGN, triangles=twice)), "the 1,170 m bench.*lie over one another")


def test_a_surface_must_end_at_the_ground():
    assert "stands 2 m above the ground" in checked(moved(lambda points: points + np.array([0, 0, 2]))).faults[0]
    assert "an edge 2 m under the ground" in checked(moved(lambda points: points - [0, 0, 2])).faults[0]


def test_a_floor_over_a_hollow_of_the_ground_fails():
    ground = np.full((38, 38), 7.0)
    ground[18:21, 18:21] = 1.5
    assert_only(checked(model=replace(spiral_project().model, ground=ground)), "5 m above the ground")


@pytest.mark.parametrize(
    "change",
    [
        {"triangles": np.empty((0, 3), int)},
        {"triangles": DESIGN.triangles + 5},
        {"points": DESIGN.points * [1, np.nan, 1]},
        {"toes": (DESIGN.toes[0][:1],)},
        {"roads": (Road(DESIGN.roads[0].centre, np.ones(2)),)},
    ],
)
def test_a_damaged_design_is_not_sound(change):
    (fault,) = checked(replace(DESIGN, **change)).faults
    assert re.match("The design (is damaged|has no surface)", fault)


@pytest.mark.parametrize("seed", range(8))
def test_a_heap_of_triangles_is_measured_without_an_error(seed):
    random = np.random.default_rng(seed)
    heap = replace(DESIGN, triangles=random.integers(0, len(DESIGN.points), (random.integers(1, 60), 3)))
    assert not checked(heap, inside=DESIGN, min_bottom=30).is_sound


def test_a_road_that_is_too_steep_fails():
    check = checked(Spiral(ramp_gradient=0.11).design())
    assert_only(check, r"the road's gradient is 0\.10\d, and 0\.100 is asked")
    assert check.steepest_gradient > 0.103


def test_a_road_is_measured_on_the_surface_and_not_as_it_is_declared():
    narrow = Spiral(ramp_width=10).design()
    check = checked(replace(narrow, roads=with_road(narrow.roads[0].centre).roads))
    assert_only(check, r"the road is (10\.\d+|11(\.\d+)?) m wide on the surface, and 12 m is asked")
    assert 10 <= check.narrowest_road < 11.3
    assert_only(checked(with_road(DESIGN.roads[0].centre, 10.0)), "the road is drawn 10 m wide")


def test_a_single_lane_is_allowed_only_on_its_benches():
    (road,) = DESIGN.roads
    design = replace(DESIGN, roads=(Road(road.centre, np.where(road.centre[:, 2] <= FLOOR + 20, 8.0, 12)),))
    assert checked(design, single_lane_width=8, single_lane_benches=2).narrowest_road == 8
    assert checked(design, single_lane_width=8, single_lane_benches=2).is_sound
    assert_only(checked(design, single_lane_width=8, single_lane_benches=1), "the 1,1[67]0 m bench.*drawn 8 m wide")


def test_a_road_in_pieces_has_only_one_single_lane():
    centre = DESIGN.roads[0].centre
    half = np.argmax(centre[:, 2] >= FLOOR + 25)
    pieces = with_road(centre[: half + 1], 8.0, with_road(centre[half:], 8.0).roads)
    assert_only(checked(pieces, single_lane_width=8, single_lane_benches=3), "the road is drawn 8 m wide")


def test_a_road_that_floats_over_the_surface_fails():
    centre = DESIGN.roads[0].centre.copy()
    centre[30:33, 2] += 0.5
    assert_only(checked(with_road(centre)), r"the road's centre line lies 0\.5\d? m off the surface")


def test_a_step_in_the_road_breaks_it():
    floor, top = DESIGN.roads[0].centre[[0, -1]]
    faults = checked(with_road(np.array([floor, [*MIDDLE, FLOOR], top]))).faults
    assert any("the road is broken by a step" in fault for fault in faults)


def test_a_road_must_run_from_the_floor_to_the_ground():
    centre, unreached = DESIGN.roads[0].centre, "the 1,150 m bench.*a floor of [\\d,]+ m² has no road to the ground"
    assert_only(checked(replace(DESIGN, roads=())), unreached)
    assert_only(checked(with_road(centre[4:])), unreached)
    assert_only(checked(with_road(centre[:-4])), unreached, r"a road ends [\d.]+ m under the ground")


def test_a_road_may_lead_out_by_another_but_not_across_a_gap_or_in_a_circle():
    centre = DESIGN.roads[0].centre
    lower, upper = (Road(part, np.full(len(part), 12.0)) for part in (centre[:41], centre[40:]))
    assert checked(replace(DESIGN, roads=(lower, upper))).is_sound
    assert_only(checked(with_road(centre[:40], others=[upper])), "joins none that leads out", "has no road")
    assert_only(checked(replace(DESIGN, roads=(lower, replace(lower)))), "joins none that leads out", "has no road")


def test_a_tight_switchback_draws_a_warning():
    turn = np.linspace(-np.pi / 2, np.pi / 2, 13)
    bend = np.column_stack([MIDDLE[0] + 6.5 * np.cos(turn), MIDDLE[1] + 6.5 * np.sin(turn), np.full(13, FLOOR)])
    hairpin = Road(np.vstack([bend[0] - [30, 0, 0], bend, bend[-1] - [30, 0, 0]]), np.full(15, 12.0))
    design = replace(DESIGN, roads=(*DESIGN.roads, hairpin))
    assert re.search(r"turns on a radius of [67](\.\d+)? m, and 9 m", checked(design).warnings[0])
    assert not checked(design, switchback_radius=6.5).warnings


def test_every_bottom_needs_a_road():
    small = Spiral(benches=1, floor_radius=30, middle=(MIDDLE[0] + 400, MIDDLE[1])).design()
    corners = np.concatenate([each.points[each.triangles] for each in (DESIGN, small)])
    both = PitDesign(1, *welded(corners), DESIGN.toes + small.toes, DESIGN.crests + small.crests, DESIGN.roads)
    assert_only(checked(both), r"the 1,190 m bench, at \(4125\d\d, \d+\), a floor .* has no road")
    check = checked(replace(both, roads=DESIGN.roads + small.roads), min_bottom=70)
    assert_only(check, r"the 1,190 m bench.*a floor is 59\.9\d m wide, and 70 m is asked")


def test_a_bottom_that_comes_to_a_point_is_a_floor_of_no_width():
    rim = np.array([(0, 10, 0), (-10, 0, 0), (0, -10, 0), (10, 0, 0), (0, 10, 0)]) + np.array([*MIDDLE, GROUND])
    cone = np.array([(rim[side], rim[side + 1], (*MIDDLE, GROUND - 10)) for side in range(4)], float)
    check = checked(PitDesign(1, *welded(cone), (), (), ()), min_bottom=5)
    assert_only(check, "has no road", "a floor is 0 m wide")


def test_a_pit_on_a_hillside_is_sound_with_its_lines_ended_at_the_ground():
    design, model = hillside((*MIDDLE, GROUND - 18), (0.0, -0.1))
    assert any((toe[0] != toe[-1]).any() for toe in design.toes)
    check = checked(design, model)
    assert check.faults == ()
    assert all(abs(wall.azimuth - 180) > 60 for wall in check.walls)  # The south wall has too few benches.
    assert not checked(design).is_sound


def test_a_floor_that_is_open_to_the_hillside_needs_no_road():
    design, model = hillside((MIDDLE[0] + 10, MIDDLE[1], FLOOR), (0.28, 0.0))
    check = checked(design, model)
    assert not design.roads and check.is_sound and check.narrowest_floor is None


def test_an_old_pit_in_the_floor_is_no_way_out():
    ground = np.full((38, 38), 7.0)
    ground[17:21, 17:21] = 1.5
    model, half = replace(spiral_project().model, ground=ground), 15.5
    corners = DESIGN.points[DESIGN.triangles]
    hole = np.array(
        [(x * half + MIDDLE[0], y * half + MIDDLE[1], FLOOR) for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
    )
    floor = shapely.constrained_delaunay_triangles(shapely.Polygon(DESIGN.toes[0], [hole]))
    floor = shapely.get_coordinates(floor, include_z=True).reshape(-1, 4, 3)[:, :3]
    points, triangles = welded(np.array([*corners[(corners[..., 2] > FLOOR).any(axis=1)], *floor]))
    design = replace(DESIGN, points=points, triangles=triangles)
    check = checked(design, model)
    assert (check.faults, check.warnings) == ((), ())
    assert_only(checked(replace(design, roads=()), model), "a floor of .* has no road")
    into_it = with_road(np.array([(MIDDLE[0] + east, MIDDLE[1], FLOOR) for east in (60, half)])).roads
    assert_only(checked(replace(design, roads=into_it), model), "ground that the pit surrounds", "has no road")


@pytest.mark.parametrize(("lip", "is_warned"), [(1, False), (1.5, True)])
def test_a_floor_that_opens_into_a_closed_hollow_draws_a_warning(lip, is_warned):
    design, model = hillside((MIDDLE[0] + 10, MIDDLE[1], FLOOR), (0.28, 0.0))
    ground = model.ground.clip(1)
    ground[[0, -1]], ground[:, -1] = ground[[0, -1]].clip(2 + lip), 2 + lip
    check = checked(design, replace(model, ground=ground))
    assert check.is_sound and any("closed hollow" in each for each in check.warnings) == is_warned


def test_a_road_whose_edge_is_over_lower_ground_fails_unless_it_is_leaving(monkeypatch):
    design, model = hillside((*MIDDLE, GROUND - 24), (0.2, 0.0))  # The road grazes the ground, and goes on under it.
    assert_only(checked(design, model), "the 1,150 m bench.*wide on the surface.*its edge lies over lower ground")

    centre = design.roads[0].centre[:12]
    leaving = replace(design, roads=with_road(centre).roads)
    check = checked(leaving, model)
    assert (check.faults, check.warnings) == ((), ())
    monkeypatch.setattr(tolerances, "OVER_LOWER_GROUND", 0.1)
    assert "an edge of the road needs fill" in checked(leaving, model).warnings[0]


def test_a_wall_may_be_one_degree_steeper_than_the_slopes_allow():
    inter_ramp = math.degrees(math.atan(10 / (PIT.run + 5)))
    assert checked(overall_angle=ByWall.everywhere(inter_ramp - 0.95)).is_sound
    check = checked(overall_angle=ByWall.everywhere(inter_ramp - 1.05))
    assert_only(check, r"the 1,190 m bench.*wall of 5 benches towards azimuth (1\d\d|2[0-4]\d)° stands at 49\.2°")


def test_the_road_flattens_its_own_wall_and_no_other():
    flat_north = ByWall((np.array([[0, 38.0], [30, 50], [330, 50]]),))
    assert checked(overall_angle=flat_north).is_sound
    flat_south = ByWall((np.array([[180, 38.0], [150, 50], [210, 50]]),))
    assert_only(checked(overall_angle=flat_south), r"azimuth 1[5-9]\d°|azimuth 20\d°")


def test_through_zones_the_runs_of_the_benches_are_added():
    lowest_two = Zones(GRID, (np.indices(GRID.array_shape)[0] < 4).astype(int))
    check = checked(overall_angle=ByWall((np.array([[0, 45.0]]), np.array([[0, 60.0]])), lowest_two))
    assert check.is_sound
    assert check.walls[0].allowed == pytest.approx(math.degrees(math.atan(4 / (2 + 2 / math.sqrt(3)))))


def test_a_wall_of_four_benches_or_with_no_slopes_is_not_held_to_an_angle():
    check = checked(Spiral(benches=4).design(), overall_angle=ByWall.everywhere(30))
    assert check.is_sound and not check.walls
    assert {wall.allowed for wall in checked(overall_angle=None).walls} == {None}


def test_the_lease_and_exclusions_hold_by_their_own_polygons():
    north = float(DESIGN.points[:, 1].max() - MIDDLE[1])
    assert checked(model=boundary("lease", (-200, -200, 200, north))).is_sound
    assert_only(
        checked(model=boundary("lease", (-200, -200, 200, north - 1))), "1,190 m bench.*outside the lease of map"
    )
    with_hole = boundary("lease", (-200, -200, 200, 200), (0, 0, 2, 2))
    assert_only(checked(model=with_hole), r"the 1,150 m bench.* 3\.24 m² of the pit lies outside")
    assert checked(model=boundary("exclusion", (-50, north, 50, 300))).is_sound
    assert_only(checked(model=boundary("exclusion", (-50, north - 1, 50, 300))), "in the exclusion zone of map.dxf")


def test_a_design_must_lie_inside_the_next():
    later = replace(DESIGN, pushback=2)
    assert checked(inside=later).is_sound
    assert checked(Spiral(benches=2, floor_radius=60).design(), inside=later).is_sound
    assert_only(checked(moved(lambda points: points + np.array([1, 0, 0])), inside=later), "beyond the design of pushb")
    assert_only(checked(inside=Spiral(benches=4, floor_radius=150, pushback=3).design()), "10 m beyond.* 3")


def test_the_ground_of_a_rotated_grid_is_found():
    grid = Grid((38, 38, 7), (10, 10, 10), (0, 0, 1130), 30)
    grid = replace(grid, origin=(*(MIDDLE - grid.to_world(grid.extent / 2)[:2]), 1130))
    design, model = hillside((*MIDDLE, GROUND - 18), (0.0, -0.1))
    ground = GROUND - 18 + 0.1 * (grid.centres(np.arange(38 * 38))[:, 1] - MIDDLE[1])
    assert checked(design, replace(model, grid=grid, ground=(ground.reshape(38, 38) - 1130) / 10)).is_sound
    assert not checked(design, replace(model, grid=grid)).is_sound
