"""Leases of several parcels, and tables of corners that only look like several."""

import json

import pytest

from tests.geometry_files import at, barred, drawing, small, table


def rectangle(west, south, east, north):
    return [at(*corner)[:2] for corner in [(west, south), (east, south), (east, north), (west, north)]]


def as_dxf(path, rings):
    return drawing(path, lambda space: [space.add_lwpolyline(ring, "xy", close=True) for ring in rings])


def as_geojson(path, rings):
    shapes = [{"type": "Polygon", "coordinates": [[*ring, ring[0]]]} for ring in rings]
    path.write_text(json.dumps({"type": "GeometryCollection", "geometries": shapes}))
    return path


def as_csv(path, rings):
    return table(path, "x,y,parcel", [(*corner, number) for number, ring in enumerate(rings) for corner in ring])


HALVES = [rectangle(-5, -5, 30, 55), rectangle(30, -5, 65, 55)]


@pytest.mark.parametrize(("name", "write"), [("a.dxf", as_dxf), ("a.csv", as_csv)])
@pytest.mark.parametrize(
    ("across", "columns", "fate"), [((15, 5, 45, 45), set(), "part of the lease"), ((22, 22, 38, 28), {2, 3}, "a hole")]
)
def test_an_outline_across_two_parcels_is_judged_by_its_size_and_named(tmp_path, name, write, across, columns, fate):
    project = small(lease=write(tmp_path / name, [*HALVES, rectangle(*across)]))
    assert barred(project) == {(column, 2) for column in columns}
    assert f"lies across its neighbours, and is taken for {fate}" in " ".join(project.warnings)


@pytest.mark.parametrize(("name", "write"), [("a.dxf", as_dxf), ("a.geojson", as_geojson), ("a.csv", as_csv)])
def test_a_crack_between_parcels_bars_nothing(tmp_path, name, write):
    project = small(lease=write(tmp_path / name, [rectangle(-5, -5, 24.98, 55), rectangle(25.01, -5, 65, 55)]))
    assert (barred(project), project.warnings) == (set(), ())


SIX = [at(*corner)[:2] for corner in [(-5, -5), (30, -9), (65, -5), (65, 55), (30, 59), (-5, 55)]]


def test_a_name_that_changes_along_one_outline_does_not_part_it(tmp_path):
    rows = [(*corner, f"Fence {number // 3}") for number, corner in enumerate(SIX)]
    project = small(lease=table(tmp_path / "a.csv", "x,y,Name", rows))
    assert barred(project) == set() and "is read as one polygon" in project.warnings[0]


def test_numbered_corners_need_no_header(tmp_path):
    (tmp_path / "a.csv").write_text("".join(f"{number},{x},{y}\n" for number, (x, y) in enumerate(SIX, 1)))
    project = small(lease=tmp_path / "a.csv")
    assert barred(project) == set() and "corner, easting and northing" in project.warnings[0]
