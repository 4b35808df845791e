from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.model.grid import Grid
from tests.deposits import write_project
from viewer.scene.fitting import first_view
from viewer.scene.layers import blocks
from viewer.scene.scene import Scene
from viewer.scene.view import Filter


@pytest.fixture
def turned(tmp_path):
    grid = Grid((9, 7, 4), (10, 15, 8), (500_000, 7_000_000, 100), 30)
    values = np.random.default_rng(0).integers(-3, 4, grid.cell_count)
    rows = [(*centre, 1, value) for centre, value in zip(grid.centres(np.arange(grid.cell_count)), values, strict=True)]
    return Scene(engine.plan(engine.load(write_project(tmp_path, rows, model={"rotation": 30}))))


def test_scattered_blocks_are_thinned_when_they_have_too_many_faces(turned, monkeypatch):
    monkeypatch.setattr(blocks, "MOST_FACES", 100)
    view = replace(first_view(turned), step=0, filters=(Filter("value", low=1),))
    assert blocks.BLOCKS.thinning(turned, view) == 2
    assert turned.totals(view).blocks == (turned.plan.project.valuation.value >= 1).sum()
