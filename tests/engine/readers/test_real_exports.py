import numpy as np
import pytest

import engine
from engine.project import NO_SLOPE
from engine.project_template import guess_economics

REAL = {
    "headerless_tabs.txt": ({}, 70_928, (44, 62, 26), 16),
    "utm_quoted.csv": ({}, 1092, (22, 18, 11), 5),
    "blank_grades.csv": ({}, 5572, (36, 40, 12), 5),
    "categories_only.csv": ({}, 8000, (20, 20, 20), 10),
    "copper.parquet": ({}, 96_013, (48, 68, 39), 25),
    "rotated_subblocks.csv": ({}, 384, (8, 6, 8), 400),
    "volume_v1.omf": ({}, 3000, (10, 15, 20), 1),
    "gslib_2d.dat": ({"shape": [50, 50, 1]}, 2500, (50, 50, 1), 1),
    "section_values.xlsx": ({}, 231, (21, 1, 11), 1),
}


@pytest.mark.parametrize("name", REAL)
def test_real_exports_give_their_grids(shared, name):
    settings, blocks, shape, size = REAL[name]
    model = engine.load(shared / "exports" / name, model=settings).model
    assert (len(model), model.grid.shape, model.grid.block_size) == (blocks, shape, (size,) * 3)


def test_real_exports_give_their_totals(shared):
    def load(name, **tables):
        return engine.load(shared / "exports" / name, **tables)

    pit = engine.plan(
        load("headerless_tabs.txt", economics={"value": "column_5"}, slopes={"benches": 8}), "pit"
    ).pit_row
    assert (round(pit["value"]), pit["blocks"]) == (307_066_061, 6684)
    assert load("utm_quoted.csv").model.tonnes.sum() == 322_450
    assert "Au_OK has 64 blank" in " ".join(load("blank_grades.csv").model.assumptions)
    assert load("rotated_subblocks.csv", model={"density": 1}).model.tonnes.sum() == pytest.approx(24_576_000_000)
    for size in ([8, 8, 10], [3, 7, 4.1]):
        model = load("datamine_subblocks.csv.gz", model={"block_size": size}).model
        assert round(model.tonnes.sum(), 1) == 30_503.9
        assert round(np.average(model.table.numbers("ZN"), weights=model.tonnes), 3) == 13.205
    assert len(load("categories_only.csv", model={"topography": "topography_points.csv"}).model) < 8000
    for name, reason in ("tilted_v1.omf", "not level"), ("rotated_subblocks_v2.omf", "version 2"):
        with pytest.raises(engine.InputError, match=reason):
            load(name)


@pytest.mark.parametrize(
    "name",
    [
        *(f"projects/{name}.toml" for name in ("marvin-minelib", "mclaughlin", "newman1-2016", "ramazan", "roman")),
        *(f"projects/{name}.csv" for name in ("marvin", "djilani-grades", "ramazan")),
        *(f"exports/{name}" for name in ("copper.parquet", "datamine_subblocks.csv.gz", "categories_only.csv")),
        *("exports/utm_quoted.csv", "exports/headerless_tabs.txt", "minelib/kd.cpit", "minelib/newman1.blocks"),
    ],
)
def test_a_sound_model_raises_no_alarm(shared, name):
    project = engine.load(shared / name)
    assert set(project.with_settings(**guess_economics(project)).warnings) <= {NO_SLOPE}
