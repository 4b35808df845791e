from dataclasses import replace

import numpy as np
import pytest

from tests.viewer.quarry import quarry
from viewer.figures.drawings import DRAWINGS
from viewer.scene import palette
from viewer.scene.fitting import first_view
from viewer.scene.layers import scene_legend, shown_meshes
from viewer.scene.layers.narrow import NARROW, NARROW_BY_PERIOD
from viewer.scene.scene import Scene


@pytest.fixture(scope="module")
def scene():
    return Scene(quarry())


def switched_on(scene, *layers, **changes):
    view = replace(first_view(scene), **changes)
    for layer in layers:
        view = layer.changed(view, visible=True)
    return view


def test_the_layer_draws_the_narrow_block_and_the_detached_one_where_they_lie(scene):
    assert "narrow 0" not in shown_meshes(scene, first_view(scene))
    mesh = shown_meshes(scene, switched_on(scene, NARROW))["narrow 0"].mesh
    centres = mesh.points[mesh.cells].reshape(2, 24, 3).mean(axis=1) + scene.space.centre
    assert np.allclose(centres, [[75, 5, 115], [95, 15, 115]], atol=1e-3)
    brightest = mesh.colours.reshape(2, 6, 3).max(axis=1)
    assert [palette.hexadecimal(colour) for colour in brightest] == [palette.NARROW, palette.DETACHED]


def test_the_legend_gives_each_faults_share_of_the_tonnes(scene):
    names = [name for _, name in scene_legend(scene, switched_on(scene, NARROW, NARROW_BY_PERIOD)).swatches]
    assert names[-3:] == ["narrow 2.8%", "detached 2.8%", "narrow by period 17%"]


def test_the_layer_follows_the_timeline_and_the_cut(scene):
    def marked(**changes):
        return int(NARROW_BY_PERIOD.marked(scene, switched_on(scene, NARROW_BY_PERIOD, **changes))[0][0].sum())

    assert [marked(step=step) for step in range(4)] == [0, 0, 4, 6]
    assert "narrow 0" not in shown_meshes(scene, switched_on(scene, NARROW, step=2))
    assert "narrow 0" not in shown_meshes(scene, switched_on(scene, NARROW, cut=True, section_at=2))


@pytest.mark.parametrize("name", ["section", "plan", "maps"])
def test_the_drawings_mark_them_too(scene, name):
    def pixels(view):
        image = DRAWINGS[name](scene, view).image
        return int((image == [*palette.rgb(palette.DETACHED), 255]).all(axis=2).sum())

    assert (pixels(switched_on(scene, section_at=1)), pixels(switched_on(scene, NARROW, section_at=1))) == (0, 1)


def test_blocks_can_be_coloured_by_their_worst_fault(scene):
    column = scene.attributes["minability"].column
    counts = dict(zip(column.names, np.bincount(column.codes[column.codes >= 0]).tolist(), strict=True))
    assert counts == {"wide": 30, "narrow by period": 4, "narrow": 1, "detached": 1}


def test_with_no_width_there_is_no_such_layer():
    scene = Scene(quarry(width=0))
    assert not NARROW.is_offered(scene) and "minability" not in scene.attributes
