import re
from dataclasses import replace

import imageio_ffmpeg
import numpy as np
import polars as pl
import pytest
from PIL import Image

import engine
from viewer.cli.export import VIEWS
from viewer.figures import drawings
from viewer.figures.charts import CHARTS
from viewer.scene.fitting import first_view, fitted
from viewer.scene.layers import shown_meshes
from viewer.scene.scene import Scene
from viewer.scene.view import LayerState
from viewer.study_tables import TABLES


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("result")
    engine.save(
        engine.plan(engine.load("gold", pushbacks=None, schedule={"method": "pushbacks", "periods": 4})), folder
    )
    return folder


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--view", "pits"], ["Pit by pit", "pit 20", "Value (£ M)"]),
        (["--view", "plan", "--pushback", 2], ["Pushback 2 of 4", "Northing (m)", ">380<"]),
        (["--view", "surface", "--shell", 5, "--exaggeration", 2], ["Shell 5 of 20", "exaggeration ×2", ">N<"]),
        (["--view", "section", "--easting", 351_460, "--period", 2], ["Section: E 351,470", "exposed ore"]),
        (["--view", "section", "--line", 351_300, 6_598_700, 351_400, 6_598_800], ["towards 045°"]),
        (["--view", "solid"], ["mined-out solid", ">Period<"]),
        (["--view", "benches"], ["deepest bench"]),
        (["--view", "maps", "--colour", "rock"], ["Bench 3"]),
    ],
)
def test_each_view_prints_with_its_labels(cli, result, tmp_path, arguments, words):
    assert cli("export", result, tmp_path / "view.svg", *arguments).exit_code == 0
    text = (tmp_path / "view.svg").read_text()
    assert [word for word in words if word not in text] == []


@pytest.mark.slow
def test_the_format_follows_the_extension(cli, result, tmp_path):
    for name in ("a.png", "a.pdf", "a.csv"):
        assert cli("export", result, tmp_path / name).exit_code == 0
    assert len(np.unique(np.asarray(Image.open(tmp_path / "a.png")).reshape(-1, 4), axis=0)) > 500
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "a.pdf").read_bytes())) == 17
    saved = pl.read_csv(result / "blocks.csv")
    assert pl.read_csv(tmp_path / "a.csv")[:, : saved.width].equals(saved)
    assert set(VIEWS) == {"all", "ground", "surface", "solid", *CHARTS, *TABLES, *drawings.DRAWINGS}


@pytest.mark.slow
def test_an_animation_has_a_frame_for_each_step(cli, result, tmp_path):
    for name in ("a.gif", "a.mp4"):
        assert cli("export", result, tmp_path / name).exit_code == 0
    assert Image.open(tmp_path / "a.gif").n_frames == 5
    assert imageio_ffmpeg.count_frames_and_secs(str(tmp_path / "a.mp4"))[1] == pytest.approx(6 * 0.8, abs=0.1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["a.doc"], "must end with"),
        (["a.png", "--period", 9], "no period 9"),
        (["a.png", "--northing", 5], "misses the model"),
        (["a.png", "--line", 0, 0, 5, 0], "misses the model"),
        (["a.png", "--colour", "rok"], "Did you mean 'rock'?"),
        (["a.png", "--view", "all"], "Only a PDF"),
    ],
)
def test_a_picture_that_cannot_be_made_says_why_and_leaves_no_file(cli, result, tmp_path, arguments, words):
    outcome = cli("export", result, tmp_path / arguments[0], *arguments[1:])
    assert (outcome.exit_code, words in outcome.stderr, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize("name", ["djilani-grades", "djilani-trap", "roman", "ramazan"])
def test_every_figure_copes_with_a_thin_model_and_with_missing_results(name):
    project = engine.load(name)
    scene = Scene(engine.plan(project) if project.has_values else engine.Plan(project))
    for changes in (
        {},
        {"step": 0},
        {"mode": "solid"},
        {"section": "bench", "cut": True},
        {"layers": {"shells": LayerState(chosen=(1, 2))}},
        {"picked": 0},
    ):
        view = fitted(replace(first_view(scene), **changes), scene)
        figures = [draw(scene, view) for draw in (*CHARTS.values(), *drawings.DRAWINGS.values())]
        assert all(getattr(figure, "title", None) or figure.reason for figure in figures)
        assert all(np.isfinite(shown.mesh.points).all() for shown in shown_meshes(scene, view).values())
