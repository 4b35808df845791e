from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv
from PIL import Image

import engine
import viewer
from tests.viewer.toy_layers import BLUE, GREEN, RED, ROPES, SAILS, VIOLET, colours, count_pixels
from viewer.scene import layers
from viewer.scene.fitting import first_view, fitted
from viewer.scene.layers import scene_legend, shown_meshes
from viewer.scene.layers.shells import SHELLS
from viewer.scene.plotter import ScenePlotter
from viewer.scene.scene import Scene
from viewer.scene.view import LayerState


@pytest.fixture(scope="module")
def plan():
    return engine.plan(engine.load("gold", schedule={"method": "pushbacks", "periods": 4}))


@pytest.fixture
def scene(plan):
    return Scene(plan)


@pytest.fixture
def toys():
    layers.LAYERS.extend([SAILS, ROPES])
    yield
    del layers.LAYERS[-2:]


def legend_names(scene, view):
    return [name for _, name in scene_legend(scene, view).swatches]


def datasets(plotter):
    return [pv.wrap(actor.GetMapper().GetInput()) for actor in plotter.plotter.renderer.GetActors()]


def test_every_layer_has_its_own_key_that_the_page_can_bind_to():
    keys = [layer.key for layer in layers.LAYERS]
    assert len(set(keys)) == len(keys) and all(key.isidentifier() for key in keys)


def test_an_added_layer_is_in_the_legend_while_it_is_shown(scene, toys):
    view = first_view(scene)
    assert legend_names(scene, view) == ["exposed ore", "red sail", "blue sail", "green rope"]
    assert legend_names(scene, SAILS.changed(view, visible=False)) == ["exposed ore", "green rope"]


def test_an_added_layer_starts_in_its_own_default_state_and_only_where_it_is_offered(scene, toys, monkeypatch):
    monkeypatch.setattr(SAILS, "default", LayerState(visible=False, opacity=0.4))
    monkeypatch.setattr(ROPES, "is_offered", lambda scene: False)
    view = first_view(scene)
    assert not {"sails 0", "ropes 0"} & shown_meshes(scene, view).keys()
    assert legend_names(scene, view) == ["exposed ore"]
    assert shown_meshes(scene, SAILS.changed(view, visible=True))["sails 0"].opacity == 0.4


def test_added_layers_reach_pyvista_as_triangles_and_lines_in_their_colours(scene, toys):
    plotter, view = ScenePlotter(), first_view(scene)
    plotter.show(shown_meshes(scene, view), "white")
    *_, sails, ropes = datasets(plotter)
    assert sails.regular_faces.tolist() == [[0, 1, 2], [0, 2, 3]] and sails.n_cells == 2
    assert ropes.lines.tolist() == [2, 0, 1, 2, 2, 3] and ropes.n_cells == 2
    assert np.array_equal(sails.cell_data["colour"], colours(RED, BLUE))
    assert np.array_equal(ropes.cell_data["colour"], colours(GREEN, VIOLET))

    assert plotter.show(shown_meshes(scene, ROPES.changed(view, visible=False)), "white")
    *_, sails, ropes = datasets(plotter)
    assert sails.area > 0 and ropes.length == 0


def test_added_layers_are_printed_with_their_legend(plan, toys, tmp_path):
    viewer.export(plan, tmp_path / "view.png")
    pixels = np.asarray(Image.open(tmp_path / "view.png"))
    left_of_legend = pixels[:, : int(0.83 * pixels.shape[1])]
    red, blue, green, violet = (count_pixels(left_of_legend, colour) for colour in (RED, BLUE, GREEN, VIOLET))
    assert min(red, blue) > 5000 and min(green, violet) > 500
    viewer.export(plan, tmp_path / "view.svg", view="surface")
    assert "green rope" in (tmp_path / "view.svg").read_text()


def test_a_step_rebuilds_only_the_blocks_and_the_terrain_that_change(scene):
    view = SHELLS.changed(replace(first_view(scene), step=1, picked=0), chosen=(3, 9))
    before = shown_meshes(scene, view)
    after = shown_meshes(scene, replace(view, step=2))
    assert list(after) == ["blocks 0", "blocks 1", "terrain 0", "terrain 1", "shells 0", "picked 0", "cone 0"]
    rebuilt = [name for name in after if after[name].mesh is not before[name].mesh]
    assert rebuilt == ["blocks 1", "terrain 1"]
    assert all(after[name].mesh.points is before[name].mesh.points for name in rebuilt)


def test_a_redraw_of_the_same_view_sends_nothing(scene):
    plotter, view = ScenePlotter(), first_view(scene)
    assert plotter.show(shown_meshes(scene, view), "white")
    assert not plotter.show(shown_meshes(scene, view), "white")


def test_fitting_drops_the_choices_that_the_scene_does_not_offer(scene):
    view = SHELLS.changed(first_view(scene), chosen=(2, 99))
    assert SHELLS.state(fitted(view, scene)).chosen == (2,)
