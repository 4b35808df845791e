import pytest

from tests import geometry_files as files
from tests.geometry_files import POINTS, UNDER_GROUND, at, drawing, small, square, tonnes


def spots(space):
    for point in POINTS:
        space.add_point(point.tolist(), dxfattribs={"layer": "SPOTS"})


def plane(space, heights):
    corners = [(*corner, height) for corner, height in zip(square(-5, -5, 70), heights, strict=True)]
    space.add_3dface(corners, dxfattribs={"layer": "WATER"})


def trees(space):
    space.doc.blocks.new("TREE").add_3dface([(0, 0, 0), (1, 0, 0), (0, 1, 5)])
    for point in POINTS:
        space.add_blockref("TREE", point.tolist())


UNRELATED = {
    "water above": lambda space: plane(space, [318] * 4),
    "water below": lambda space: plane(space, [303] * 4),
    "trees": trees,
    "a roof": lambda space: space.add_3dface([(*corner, 316) for corner in square(10, 10, 15)]),
}


@pytest.mark.parametrize("kind", UNRELATED)
def test_unrelated_faces_do_not_displace_a_survey(tmp_path, kind):
    project = small(topography=drawing(tmp_path / "a.dxf", lambda space: (spots(space), UNRELATED[kind](space))))
    (warning,) = project.warnings
    assert tonnes(project) == pytest.approx(UNDER_GROUND)
    assert "triangles left out" in warning and "topography_layers" in warning


def test_faces_that_disagree_with_a_survey_are_used_with_a_warning_until_layers_are_chosen(tmp_path):
    path = drawing(tmp_path / "a.dxf", lambda space: (spots(space), plane(space, [316, 319, 319, 316])))
    assert "above or below most of its lines and points" in small(topography=path).warnings[0]
    project = small(topography=path, topography_layers=["SPOTS"])
    assert tonnes(project) == pytest.approx(UNDER_GROUND) and not project.warnings


def test_faces_with_the_points_that_they_were_made_of_get_no_warning(tmp_path):
    project = small(topography=drawing(tmp_path / "a.dxf", lambda space: (spots(space), files.faces(space))))
    assert tonnes(project) == pytest.approx(UNDER_GROUND) and not project.warnings


def test_level_ground_is_kept_beside_its_drill_holes(tmp_path):
    def draw(space):
        plane(space, [310] * 4)
        for x, y, _ in POINTS:
            space.add_line((x, y, 310), (x + 1, y + 1, 150))

    assert tonnes(small(topography=drawing(tmp_path / "a.dxf", draw))) == pytest.approx(UNDER_GROUND)


def test_faces_around_the_model_are_not_said_to_lie_elsewhere(tmp_path):
    def draw(space):
        for x in (-50, 100):
            space.add_3dface([at(x, -50, 310), at(x + 9, -50, 310), at(x, 100, 310)])

    assert "reaches around the model but covers none" in small(topography=drawing(tmp_path / "a.dxf", draw)).warnings[0]
