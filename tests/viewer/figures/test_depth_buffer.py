import numpy as np

from viewer.figures.depth_buffer import rendered
from viewer.scene.camera import Camera
from viewer.scene.meshes import Mesh, ShownMesh

FROM_ABOVE = Camera(azimuth=0, elevation=90, span=10, parallel=True)
RED, BLUE, WHITE = [200, 0, 0], [0, 0, 200], [255, 255, 255]


def square(colour, west, east, opacity=1.0):
    """It is 8 across, and slopes from one height on its west to another on its east."""
    points = np.array([[-4, -4, west], [4, -4, east], [4, 4, east], [-4, 4, west]], float)
    return ShownMesh(Mesh.of_one_colour(points, np.array([[0, 1, 2, 3]]), np.array(colour)), opacity)


def middle_row(*meshes):
    return rendered(list(meshes), FROM_ABOVE, 1, 20, 10)[5].tolist()


def test_faces_that_cross_each_show_where_they_are_nearer():
    expected = [WHITE] * 6 + [RED] * 4 + [BLUE] * 4 + [WHITE] * 6
    assert middle_row(square(RED, 1, -1), square(BLUE, -1, 1)) == expected
    assert middle_row(square(BLUE, -1, 1), square(RED, 1, -1)) == expected


def test_a_face_that_is_seen_through_tints_only_what_lies_behind_it():
    assert middle_row(square(BLUE, -1, 1, 0.5), square(RED, 0, 0))[6:14] == [RED] * 4 + [[100, 0, 100]] * 4


def test_a_line_shows_on_its_surface_and_not_under_another():
    points = np.array([[-4, 0, 0], [4, 0, 0]], float)
    line = ShownMesh(Mesh(points, np.array([[0, 1]]), np.array([BLUE]), line_width=20), 1.0)
    for height, colour in ((0, BLUE), (1, RED)):
        assert rendered([line, square(RED, height, height)], FROM_ABOVE, 1, 200, 100)[50, 100].tolist() == colour
