import numpy as np
import pytest
import shapely

from viewer.geometry.polygons import Polygons
from viewer.geometry.surfaces import ground_around, profile


def areas(polygons):
    triangles, polygon = polygons.triangles()
    a, b, c = polygons.points[triangles].swapaxes(0, 1)
    return np.bincount(polygon, np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2, len(polygons))


def test_diced_triangles_keep_their_areas_and_each_piece_lies_in_one_cube():
    corners = np.random.default_rng(0).uniform(-3, 3, (60, 3, 3))
    corners[:20] = corners[:20].round()  # These touch the planes, or lie in them.
    whole = Polygons.of(corners)
    pieces = whole.diced(0, 1, 2)
    assert np.bincount(pieces.source, areas(pieces), 60) == pytest.approx(areas(whole))
    cube_middles = np.floor(pieces.middles)[pieces.owners] + 0.5
    assert np.abs(pieces.points - cube_middles).max() <= 0.5 + 1e-9


def test_the_ground_fills_all_but_the_pit_keeps_an_island_and_meets_the_rim_at_its_height():
    outer = np.array([[1.5, 1.2, 5], [7.3, 2, 6], [4.4, 8.5, 7]])
    island = np.array([[4.1, 3.2, 6], [4.9, 3.3, 6], [4.4, 4.6, 6]])
    rim = np.concatenate([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in (outer, island)])
    ground = ground_around(rim, np.ones((20, 20), bool), np.full((21, 21), 9.0), np.full((21, 21), 6.0))
    assert areas(ground.at_height(0)).sum() == pytest.approx(400 - shapely.Polygon(outer, [island]).area)
    ring, corners = shapely.LinearRing(outer), shapely.points(ground.points)
    on_rim = shapely.distance(ring, corners) < 1e-5
    expected = shapely.get_z(shapely.line_interpolate_point(ring, shapely.line_locate_point(ring, corners[on_rim])))
    assert on_rim.sum() > 30 and ground.points[on_rim, 2] == pytest.approx(expected, abs=1e-4)
    assert set(ground.points[ground.points[:, 0] > 15, 2]) == {9.0}


def test_a_profile_breaks_between_two_surfaces_and_is_empty_beside_them():
    points = np.array([[0.0, -1, 5], [2, -1, 5], [0, 1, 5], [6, -1, 3], [8, -1, 3], [6, 1, 3]])
    triangles = np.array([[3, 4, 5], [0, 1, 2]])
    line = profile(points, triangles, np.zeros(2), np.array([1.0, 0]))
    np.testing.assert_allclose(line, [[0, 5], [1, 5], [np.nan, np.nan], [6, 3], [7, 3]])
    assert profile(points, triangles, np.array([0.0, 4]), np.array([1.0, 4])).shape == (0, 2)
