import numpy as np
import pytest

import engine
from tests.deposits import TURNED
from tests.terrain_and_boundaries import TABLE, TERRAINS, X, Y, geotiff, hill, load


@pytest.mark.parametrize("name", TERRAINS)
def test_terrain_cuts_away_air_and_part_blocks(tmp_path, name):
    TERRAINS[name](tmp_path / name)
    project = load(topography=tmp_path / name)
    model = project.model
    assert model.tonnes.sum() == pytest.approx(140 * 144 * 22 * 2.5, rel=1e-4)
    centres = TURNED.centres(np.arange(14 * 12))
    assert model.on_grid(model.tonnes).sum(axis=0).ravel() / 300 == pytest.approx(hill(*centres.T[:2]) - 1200, abs=0.01)
    assert len(model) < len(TABLE) and not project.warnings


def test_a_hole_in_a_terrain_is_no_chasm_and_ready_made_values_are_cut_too(tmp_path):
    heights = hill(X, Y)
    heights[12:15, 11:14] = -9999
    geotiff(tmp_path / "t.tif", heights=heights)
    project = engine.load(TABLE.with_columns(net=-1500.0), model={"topography": str(tmp_path / "t.tif")})
    assert project.model.tonnes.sum() == pytest.approx(140 * 144 * 22 * 2.5, rel=1e-3)
    assert project.with_settings(economics={"value": "net"}).valuation.value == pytest.approx(-project.model.tonnes)
