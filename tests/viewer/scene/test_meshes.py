import numpy as np
import pytest

from viewer.geometry.faces import FOREVER
from viewer.scene.meshes import TRIANGLE, AnimatedMesh, Mesh, merged

POINTS = np.arange(18.0).reshape(6, 3)


def mesh_of(corners, *, smooth=False):
    """Three cells, on points 0, 1, ..., on points 1, 2, ... and on points 2, 3, ..."""
    cells = np.arange(3)[:, None] + np.arange(corners)
    colours = np.arange(18 if smooth else 9, dtype=np.uint8).reshape(-1, 3)
    return Mesh(POINTS, cells, colours, smooth)


def described(mesh):
    """Each cell's corners and colours, whatever the numbering of the points."""
    colours = mesh.colours[mesh.cells] if mesh.smooth else mesh.colours
    return list(zip(mesh.points[mesh.cells].tolist(), colours.tolist(), strict=True))


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("corners", [2, 3, 4])
def test_selected_and_merged_cells_keep_their_corners_and_colours(corners, smooth):
    mesh = mesh_of(corners, smooth=smooth)
    last = mesh.where(np.array([False, False, True])).without_unused_points()
    assert len(last.points) == corners and described(last) == described(mesh)[2:]
    nothing = mesh.where(np.zeros(3, bool)).without_unused_points()
    assert described(merged([last, nothing, mesh])) == described(last) + described(mesh)


def test_quadrilaterals_that_are_merged_with_triangles_are_split_and_keep_their_colour():
    quad = Mesh.of_one_colour(POINTS, np.array([[0, 1, 2, 3]]), np.array([7, 7, 7], np.uint8))
    both = merged([quad, mesh_of(3)])
    assert both.kind == TRIANGLE and both.cells[:2].tolist() == [[0, 1, 2], [0, 2, 3]]
    assert both.colours[:2].tolist() == [[7, 7, 7]] * 2 and described(both)[2:] == described(mesh_of(3))


@pytest.mark.parametrize("other", [mesh_of(2), mesh_of(3, smooth=True)])
def test_meshes_that_are_drawn_differently_are_not_merged(other):
    with pytest.raises(ValueError, match="all faces or all lines"):
        merged([mesh_of(3), other])


def test_a_mesh_of_the_wrong_shape_is_refused():
    with pytest.raises(ValueError, match="rows of 2, 3 or 4 points"):
        mesh_of(1)
    with pytest.raises(ValueError, match="1 rows of 3, one per cell"):
        Mesh(POINTS, np.array([[0, 1]]), np.zeros((6, 3), np.uint8))


def test_lines_come_and_go_with_the_steps():
    mesh = mesh_of(2)
    always, early, late = described(mesh)
    animated = AnimatedMesh(mesh, shown_from=np.array([0, 0, 2]), hidden_from=np.array([FOREVER, 1, FOREVER]))
    assert described(animated.fixed) == [always]
    assert [described(animated.changing(animated.showing(step))) for step in range(3)] == [[early], [], [late]]
