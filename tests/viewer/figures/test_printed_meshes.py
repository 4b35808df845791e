import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg

from engine.model.surfaces import grid_quads
from tests.viewer.toy_layers import BLUE, GREEN, RED, count_pixels
from viewer.figures.matplotlib_figures import print_scene
from viewer.scene import palette
from viewer.scene.attributes import Legend
from viewer.scene.camera import Camera
from viewer.scene.meshes import Mesh, ShownMesh

OBLIQUE = Camera(azimuth=20, elevation=40, span=150)
FROM_ABOVE = Camera(azimuth=0, elevation=90, span=150, parallel=True)


def printed(camera, *meshes):
    shown = [ShownMesh(mesh) for mesh in meshes]
    canvas = FigureCanvasAgg(print_scene(shown, camera, 1.0, Legend("", [], [], []), "", "", "m"))
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())


def floor(height=0):
    """A level square of blue triangles, each 5 m on a side."""
    along = np.arange(-100, 101, 5.0)
    x, y = np.meshgrid(along, along)
    points = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, height)])
    return Mesh.of_one_colour(points, grid_quads(*x.shape), palette.rgb(BLUE)).triangulated()


def line(height):
    points = np.array([[-40, -13, height], [40, 13, height]])
    return Mesh(points, np.array([[0, 1]]), palette.rgb(GREEN)[None], line_width=4)


def green(camera, *meshes):
    return count_pixels(printed(camera, *meshes), GREEN)


def test_a_line_on_a_surface_shows_whole_and_one_beneath_it_is_hidden():
    clear_of_it = green(OBLIQUE, line(0), floor(-20))
    assert green(OBLIQUE, line(0), floor()) == clear_of_it > 500
    assert green(FROM_ABOVE, floor(), line(-20)) == 0


def test_a_long_line_is_hidden_only_where_it_has_passed_through_a_surface():
    points = np.array([[-40.0, 0, 400], [40, 0, -400]])
    drill_hole = Mesh(points, np.array([[0, 1]]), palette.rgb(GREEN)[None], line_width=4)
    share = green(FROM_ABOVE, floor(), drill_hole) / green(FROM_ABOVE, drill_hole)
    assert 0.45 < share < 0.55


def test_a_line_coloured_by_its_points_runs_from_one_colour_to_the_other():
    ends = np.array([palette.rgb(RED), palette.rgb(BLUE)])
    pixels = printed(FROM_ABOVE, Mesh(line(0).points, np.array([[0, 1]]), ends, smooth=True, line_width=4))
    assert min(count_pixels(pixels, colour) for colour in (RED, "#800080", BLUE)) > 10


def test_a_triangle_with_every_corner_outside_the_picture_still_fills_it():
    points = np.array([[-900.0, -900, 0], [900, -900, 0], [0, 900, 0]])
    pixels = printed(FROM_ABOVE, Mesh.of_one_colour(points, np.array([[0, 1, 2]]), palette.rgb(RED)))
    assert count_pixels(pixels, RED) > 0.65 * pixels[..., 0].size


def test_a_scene_with_nothing_in_it_prints_as_blank_paper():
    nothing = line(0).where(np.array([False]))
    assert np.array_equal(printed(OBLIQUE), printed(OBLIQUE, nothing))
    assert (printed(OBLIQUE)[:, :800] == 255).all()
