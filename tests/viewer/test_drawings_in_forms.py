"""Layers and side files, from the command line and in the page's forms."""

import json

import pytest

import engine
from tests.geometry_files import GEOMETRIES, UNDER_GROUND, barred, blocks, drawing, faces, site, tonnes
from viewer.importing import Import
from viewer.server.uploads import Uploads
from viewer.session import Session

BATCH = "0123abcd"
TERRAIN, LAYERS = ("model", "topography"), ("model", "topography_layers")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / BATCH).mkdir()
    blocks().write_csv(tmp_path / BATCH / "model.csv")
    return tmp_path / BATCH


def fields(step):
    return {entry.path: entry for entries in step.form().values() for entry in entries}


def test_layers_are_chosen_on_the_command_line_and_saved_with_the_result(cli, folder):
    path = drawing(folder / "site.dxf", site)
    options = ["--topography", path, "--topography-layer", "old ground", "--lease", path, "--lease-layer", "FRAME"]
    options += ["--exclusion", path, "--exclusion-layer", "LEASE", "--value", "value", "--slope", 45]
    assert json.loads(cli("info", folder / "model.csv", *options, "--json").stdout)["tonnes"] == pytest.approx(112_500)
    assert cli("pit", folder / "model.csv", *options, "--out", folder / "result").exit_code == 0
    project = engine.open_result(folder / "result").project
    saved = project.settings.model
    assert (saved.topography_layers, saved.lease_layers, saved.exclusion_layers) == (
        ["old ground"],
        ["FRAME"],
        ["LEASE"],
    )
    assert len(barred(project)) == 25 and any("is read without layers" in note for note in project.model.assumptions)


def test_the_import_step_shows_a_files_layers_and_forgets_them_with_the_file(folder):
    drawing(folder / "topo.dxf", site)
    GEOMETRIES["ground.csv"](folder / "points.csv")
    step = Uploads(folder.parent).open(BATCH)
    assert fields(step)[LAYERS].choices == {
        "FRAME": "FRAME: 1 line (hidden)",
        "Ground": "Ground: 32 triangles",
        "LEASE": "LEASE: 1 line",
        "OLD GROUND": "OLD GROUND: 32 triangles (hidden)",
    }
    assert step.shown(LAYERS) == ([], False) and ("model", "lease_layers") not in fields(step)
    step = step.corrected(LAYERS, ["OLD GROUND"]).tried()
    assert tonnes(step.project) == pytest.approx(1.5 * UNDER_GROUND)
    for again in (step, Import.of_project(step.project).tried()):
        assert again.shown(LAYERS)[0] == ["OLD GROUND"]
        other = again.corrected(TERRAIN, "points.csv").tried()
        assert tonnes(other.project) == pytest.approx(UNDER_GROUND) and LAYERS not in fields(other)
    lowered = other.corrected(("model", "topography_shift"), "-2.5").tried()
    assert tonnes(lowered.project) < 0.8 * UNDER_GROUND


@pytest.mark.parametrize("name", ["placed.tif", "text.dtm", "contours.shp", "text.stl", "surface.omf"])
def test_a_terrain_is_uploaded_with_the_files_beside_it(folder, name):
    GEOMETRIES[name](folder / name)
    step = Uploads(folder.parent).open(BATCH)
    assert (step.path.name, step.others) == ("model.csv", (name,))
    used, unused = (step.corrected(TERRAIN, choice).tried() for choice in (name, None))
    assert tonnes(used.project) == pytest.approx(UNDER_GROUND) and not used.warnings
    assert unused.warnings[0].startswith(f"{name} is not used")


def test_an_uploaded_dtm_is_one_pit_surface_and_is_saved_with_its_strings(tmp_path):
    (tmp_path / BATCH).mkdir()
    GEOMETRIES["text.dtm"](tmp_path / BATCH / "pit.dtm")
    blocks().write_csv(tmp_path / "model.csv")
    (tmp_path / "mine.toml").write_text('[model]\nfile = "model.csv"\n[economics]\nvalue = "value"\n')
    session = Session(engine.Plan(engine.load(tmp_path / "mine.toml")), home=tmp_path / "mine.toml")
    session.edit(Uploads(tmp_path).with_pit_surfaces(BATCH, session.project))
    session.save()
    assert engine.load(tmp_path / "mine.toml").settings.pushbacks.surfaces == ["pit.dtm"]


def test_typing_the_layers_of_a_pit_surface_reads_it_again(folder):
    drawing(folder / "pits.dxf", lambda space: (faces(space, "DEEP"), faces(space, "STARTER PIT", raised=5)))
    project = engine.load(folder / "model.csv", economics={"value": "value"}, pushbacks={"surfaces": ["pits.dxf"]})
    assert "over one another" in project.drawn_pushbacks.notes[0]
    with pytest.raises(engine.InputError, match="read again"):
        project.with_settings(pushbacks={"surface_layers": ["DEEP"]})
    session = Session(engine.Plan(project))
    session.type_in(("pushbacks", "surface_layers"), "starter pit")
    deep, starter = (each.drawn_pushbacks.label.sum() for each in (project, session.project))
    assert deep - starter == 30  # One bench.
