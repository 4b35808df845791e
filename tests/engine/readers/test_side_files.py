"""The files beside a terrain or a boundary go wherever it goes."""

import pytest

import engine
from engine.results.project_file import input_files
from tests.geometry_files import GEOMETRIES, blocks


@pytest.mark.parametrize(
    ("name", "side"),
    [
        ("placed.tif", "placed.TFW"),
        ("placed.tif", "placed.tif.aux.xml"),
        ("text.dtm", "text.str"),
        ("contours.shp", "contours.dbf"),
        ("contours.shp", "contours.shx"),
    ],
)
def test_a_side_file_is_carried_with_the_project_and_a_result_sees_it_change(tmp_path, name, side):
    GEOMETRIES[name](tmp_path / name)
    blocks().write_csv(tmp_path / "model.csv")
    project = engine.load(tmp_path / "model.csv", model={"topography": name}, economics={"value": "value"})
    assert tmp_path / side in input_files(project)
    engine.save(engine.plan(project, "pit"), tmp_path / "result")
    assert not engine.open_result(tmp_path / "result").project.changed_inputs
    (tmp_path / side).write_text("changed")
    assert engine.open_result(tmp_path / "result").project.changed_inputs == (side,)
