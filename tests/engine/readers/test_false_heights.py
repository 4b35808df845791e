import numpy as np
import pytest
import trimesh

import engine
from engine.model.surfaces import grid_quads, split_quads
from tests import geometry_files as files
from tests.geometry_files import UNDER_GROUND, at, drawing, small, table, tonnes

X, Y = np.meshgrid(np.arange(-15, 80, 10), np.arange(75, -20, -10))
ROAD = [at(x, 24)[:2] for x in range(-20, 80, 7)]


def as_points(path, heights):
    return table(path.with_suffix(".csv"), "x,y,z", map(at, X.ravel(), Y.ravel(), heights.ravel()))


def as_raster(path, heights):
    return files.tiff(path.with_suffix(".tif"), heights)


def as_faces(path, heights):
    points = np.stack(at(X, Y, heights), axis=-1).reshape(-1, 3)
    corners = points[split_quads(grid_quads(*X.shape))].tolist()
    return drawing(path.with_suffix(".dxf"), lambda space: [space.add_3dface(each) for each in corners])


def as_lines(path, heights):
    rows = np.stack(at(X, Y, heights), axis=-1).tolist()
    return drawing(path.with_suffix(".dxf"), lambda space: [space.add_polyline3d(row) for row in rows])


FORMS = [as_points, as_raster, as_faces, as_lines]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("floor", "gap"), [(300, np.s_[5, 4]), (300, np.s_[3:7, 3:7]), (20, np.s_[5, 4]), (-210, np.s_[5, 4])]
)
def test_zeros_in_the_ground_are_left_out_and_reported(tmp_path, form, floor, gap):
    heights = np.full(X.shape, floor + 10.0)
    heights[gap] = 0
    project = small(floor, topography=form(tmp_path / "a", heights))
    (warning,) = project.warnings
    assert tonnes(project) == pytest.approx(UNDER_GROUND)
    assert "of exactly 0" in warning and "left out" in warning and 'zero_heights = "real"' in warning


REAL = {
    "a beach": np.maximum(0.15 * (X - 25), 0),
    "a shore that shelves on": 0.1 * (X - 25),
    "a plain at sea level": 0.0 * X,
    "a pit in such a plain": -np.maximum(12 - 0.8 * np.hypot(X - 25, Y - 25), 0),
    "a pit down to sea level": np.clip(np.maximum(abs(X - 30), abs(Y - 30)) - 5.0, 0, 10),
    "a cliff that a beach runs into": np.where(X > 20, np.where(Y > 40, 1.0, 9.0), 0),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", REAL)
def test_real_ground_at_sea_level_is_kept_and_gets_no_warning(tmp_path, form, kind):
    path = form(tmp_path / "a", REAL[kind])
    believed = small(-10, topography=path, zero_heights="real")
    assert 0.2 < tonnes(believed) / files.WHOLE < 1
    if form is as_lines and not REAL[kind].any():  # Nothing tells it from a 2D drawing.
        with pytest.raises(engine.InputError, match=r"no contours or points with an elevation.*zero_heights"):
            small(-10, topography=path)
        return
    project = small(-10, topography=path)
    assert tonnes(project) == tonnes(believed) and not project.warnings


@pytest.mark.parametrize("form", FORMS)
def test_an_old_pit_that_goes_below_the_model_is_kept(tmp_path, form):
    heights = np.minimum(285 + 1.5 * np.hypot(X - 25, Y - 25), 318)
    project = small(topography=form(tmp_path / "a", heights))
    assert project.model.ground[2, 2] < 0 and not project.warnings


def contours(space, heights, step):
    for y, height in zip(range(-20, 81, step), heights, strict=False):
        space.add_lwpolyline([at(x, y)[:2] for x in range(-20, 81, 10)], dxfattribs={"elevation": height})


EXTRAS = {
    "road": lambda space: space.add_lwpolyline(ROAD),
    "road across the contours": lambda space: space.add_line(at(22, -15), at(27, 75)),
    "building": lambda space: space.add_lwpolyline(files.square(22, 22, 6), close=True),
    "sheet's frame": lambda space: space.add_lwpolyline(files.square(-900, -900, 2000), close=True),
    "hatch": lambda space: space.add_hatch().paths.add_polyline_path(files.square(22, 22, 6)),
    "flat face": lambda space: space.add_3dface([(*corner, 0) for corner in files.square(22, 22, 6)]),
}


@pytest.mark.parametrize("kind", EXTRAS)
def test_what_is_drawn_in_2d_among_contours_is_left_out(tmp_path, kind):
    path = drawing(tmp_path / "a.dxf", lambda space: (contours(space, np.arange(305.5, 320), 10), EXTRAS[kind](space)))
    project = small(topography=path)
    assert tonnes(project) == pytest.approx(UNDER_GROUND) and "left out" in project.warnings[0]


def test_near_the_sea_a_2d_road_goes_and_the_contour_at_0_stays(tmp_path):
    def draw(space):
        contours(space, [-5, 0, 5, 10, 15], 25)
        space.add_line(at(22, -15), at(27, 75))

    project = small(-6, topography=drawing(tmp_path / "a.dxf", draw))
    assert project.model.ground[:, 2] * 5 - 6 == pytest.approx([0, 2, 4, 6, 8])
    assert len(project.warnings) == 1 and "1 line at a height of exactly 0 across" in project.warnings[0]


def test_a_flat_face_beside_a_surface_goes_and_the_base_of_a_solid_stays_quiet(tmp_path):
    def draw(space):
        files.faces(space)
        space.add_3dface([(*corner, 0) for corner in files.square(-900, -900, 2000)])

    project = small(topography=drawing(tmp_path / "a.dxf", draw))
    assert tonnes(project) == pytest.approx(UNDER_GROUND) and "of exactly 0" in project.warnings[0]
    trimesh.creation.box(bounds=[at(-20, -20, 0), at(80, 80, 310)]).export(tmp_path / "solid.obj")
    project = small(topography=tmp_path / "solid.obj")
    assert tonnes(project) == pytest.approx(UNDER_GROUND) and not project.warnings


def test_a_doubtful_zero_is_kept_until_the_planner_says(tmp_path):
    heights = np.full(X.shape, 8.0)
    heights[5, 4] = 0
    path = as_points(tmp_path / "a", heights)
    doubted, real, missing = (small(-2, topography=path, zero_heights=rule) for rule in ("judge", "real", "missing"))
    assert tonnes(doubted) == tonnes(real) < tonnes(missing) == pytest.approx(UNDER_GROUND)
    assert "taken for real ground" in doubted.warnings[0] and not real.warnings and not missing.warnings


@pytest.mark.parametrize("code", [0, 305.1, -3.4028234663852886e38])
def test_no_data_may_be_declared_beside_a_raster(tmp_path, code):
    heights = np.full(X.shape, 310.0)
    heights[4:6, 4:6] = code
    files.declare_no_data(path := as_raster(tmp_path / "a", heights), code)
    project = small(topography=path)
    assert tonnes(project) == pytest.approx(UNDER_GROUND)
    assert ("to be no data, which leaves out 4 pixels" in " ".join(project.warnings)) == (code >= 0)
    assert any("4 pixels with no height" in note for note in project.model.assumptions)


@pytest.mark.parametrize("form", FORMS)
def test_a_code_is_left_out_in_any_form_and_a_mistyped_height_is_pointed_at(tmp_path, form):
    heights = np.full(X.shape, 310.0)
    heights[5, 4] = -9999
    assert tonnes(small(topography=form(tmp_path / "a", heights))) == pytest.approx(UNDER_GROUND)
    heights[5, 4] = 31
    (warning,) = small(topography=form(tmp_path / "a", heights)).warnings
    assert "narrow hole" in warning and "E 477,025 N 6,771,025" in warning


def coarse_survey(path, height):
    """Points 100 m apart, with the model's centre as the origin of `height`."""
    steps = range(-200, 201, 100)
    return table(path, "x,y,z", [at(30 + x, 25 + y, height(x, y)) for x in steps for y in steps])


@pytest.mark.parametrize("form", FORMS)
def test_zeros_in_low_ground_are_left_out_if_they_lie_under_the_model(tmp_path, form):
    heights = np.full(X.shape, 25.0)
    heights[3:7, 3:7] = 0
    project = small(15, topography=form(tmp_path / "a", heights))
    assert tonnes(project) == pytest.approx(UNDER_GROUND) and "left out" in project.warnings[0]


def test_a_closed_2d_line_among_low_spot_heights_is_left_out(tmp_path):
    def draw(space):
        for x, y, _ in files.POINTS:
            space.add_point((x, y, 45))
        space.add_lwpolyline(files.square(-8, -8, 51), close=True)

    project = small(35, topography=drawing(tmp_path / "a.dxf", draw))
    assert tonnes(project) == pytest.approx(UNDER_GROUND) and "left out" in project.warnings[0]


@pytest.mark.parametrize("floor", [15, -2])
def test_a_collar_of_zeros_that_may_be_the_sea_is_kept_with_a_warning(tmp_path, floor):
    heights = np.where(X < 10, 0, 21.0)
    assert "taken for real ground" in small(floor, topography=as_raster(tmp_path / "a", heights)).warnings[0]


def test_a_cliff_beside_the_model_gets_no_warning(tmp_path):
    heights = np.where(X < -10, 0, 25.0)
    assert not small(15, topography=as_points(tmp_path / "a", heights)).warnings


@pytest.mark.parametrize("slope", [0.1, 0.4, 0.9])
def test_one_zero_in_a_coarse_survey_of_a_hillside_is_left_out(tmp_path, slope):
    clean = small(90, topography=coarse_survey(tmp_path / "a.csv", lambda x, y: 100 + slope * x))
    project = small(90, topography=coarse_survey(tmp_path / "b.csv", lambda x, y: 100 + slope * x if x or y else 0))
    assert tonnes(project) == pytest.approx(tonnes(clean)) and "1 height of exactly 0" in project.warnings[0]


def test_a_hillside_may_pass_through_0(tmp_path):
    path = coarse_survey(tmp_path / "a.csv", lambda x, y: 0.3 * x + 0.07 * y)
    project = small(-10, topography=path)
    assert tonnes(project) == pytest.approx(UNDER_GROUND) and not project.warnings


def test_zeros_are_judged_at_the_datum_of_the_model(tmp_path):
    project = small(990, topography=as_points(tmp_path / "a", REAL["a pit down to sea level"]), topography_shift=1000)
    assert not project.warnings


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("code", [-1, -99, -999.25, -999.9, -999.99, 999, 9999.9])
def test_a_patch_of_an_undeclared_code_is_left_out(tmp_path, form, code):
    heights = np.full(X.shape, 310.0)
    heights[2:8, 2:8] = code
    project = small(topography=form(tmp_path / "a", heights))
    (warning,) = project.warnings
    assert tonnes(project) == pytest.approx(UNDER_GROUND)
    assert f"of exactly {code}," in warning and "a code for no data" in warning


@pytest.mark.parametrize("form", FORMS)
def test_two_codes_and_a_zero_do_not_hide_one_another(tmp_path, form):
    heights = np.full(X.shape, 310.0)
    heights[2:4, 2:4], heights[6:8, 2:4], heights[4:6, 6:8] = -99, -1, 0
    project = small(topography=form(tmp_path / "a", heights))
    assert tonnes(project) == pytest.approx(UNDER_GROUND) and len(project.warnings) == 3


@pytest.mark.parametrize("level", [-1, -99, 999])
def test_real_ground_at_the_height_of_a_code_is_kept(tmp_path, level):
    for heights in (level + 0.0 * X, level + np.round(0.1 * (X - 30))):
        project = small(level - 10, topography=as_points(tmp_path / "a", heights))
        assert tonnes(project) == pytest.approx(UNDER_GROUND, rel=0.02) and not project.warnings


@pytest.mark.parametrize("absent", ["air", "waste"])
@pytest.mark.parametrize(("height", "words"), [(-345, "645 m below the model's floor"), (1234, "leaps to 1,234")])
def test_a_wide_patch_far_from_the_model_is_pointed_at(tmp_path, height, words, absent):
    heights = np.where(X < 20, height, 310.0)
    (warning,) = small(topography=as_raster(tmp_path / "a", heights), absent=absent).warnings
    assert words in warning and "code for no data" in warning and "absent" not in warning


def test_heights_in_centimetres_are_named_and_can_be_scaled(tmp_path):
    path = as_raster(tmp_path / "a", np.full(X.shape, 31000.0))
    said = " ".join(small(topography=path).warnings)
    assert "topography_scale = 0.01" in said and "misses" not in said
    mended = small(topography=path, topography_scale=0.01)
    assert tonnes(mended) == pytest.approx(UNDER_GROUND) and not mended.warnings
    assert "topography_scale = 0.01" in small(200, topography=as_raster(path, np.full(X.shape, 21000.0))).warnings[0]
