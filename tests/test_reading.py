import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.model.grid import Grid
from tests.deposits import write_project

CLEAN = "X,Y,Z,value,rock\n5,5,2.5,7.5,grès\n15,5,2.5,-1,ox\n5,5,7.5,-2.25,ox\n"
FORMS = {
    "clean": CLEAN.encode(),
    "windows": b"\xef\xbb\xbf" + CLEAN.replace("\n", "\r\n").encode(),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "continental": CLEAN.replace(",", ";").replace(".", ",").encode("cp1252"),
    "aligned": CLEAN.replace(",", "   ").replace("\n", " \n  ").encode(),
    "padded": CLEAN.replace(",", ", ").encode(),
    "compressed": gzip.compress(CLEAN.encode()),
    "annotated": ("Model of 2024\n# by hand\n" + CLEAN.replace("rock\n", "rock\nm,m,m,$,\n\n")).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, form):
    (tmp_path / "model.csv").write_bytes(FORMS[form])
    model = engine.load(tmp_path / "model.csv").model
    assert model.grid == Grid((2, 1, 2), (10, 10, 5), (0, 0, 0))
    assert model.table.numbers("value").tolist() == [7.5, -1, -2.25]
    assert model.table.columns["rock"].names == ("grès", "ox")


def test_a_bare_list_runs_x_fastest_then_y_then_z_upward(tmp_path):
    (tmp_path / "grid.dat").write_text("\n".join(map(str, range(12))))
    model = engine.load(tmp_path / "grid.dat", model={"shape": [3, 2, 2], "columns": ["value"]}).model
    assert model.on_grid(model.table.numbers("value")).tolist() == [
        [[0, 1, 2], [3, 4, 5]],
        [[6, 7, 8], [9, 10, 11]],
    ]


@pytest.mark.parametrize("rotation", [0, 25])
def test_sparse_shuffled_rounded_centres_in_utm_find_their_cells(tmp_path, rotation):
    grid = Grid((12, 9, 5), (12.5, 10 / 3, 6), (412_345.4, 7_315_000.8, 1200), rotation)
    cells = np.random.default_rng(0).permutation(grid.cell_count)[:300]
    rows = [(*centre.round(2), 1, 0) for centre in grid.centres(cells)]
    model = engine.load(write_project(tmp_path, rows, model={"rotation": rotation})).model
    assert model.cells.tolist() == cells.tolist()
    assert np.abs(model.grid.centres(model.cells) - grid.centres(cells)).max() < 0.03


MINELIB = {
    "blocks": "0 0 0 1 10\n1 1 0 1 20\n2 0 0 0 30\n",
    "prec": "% a comment\n0 0\n1 0\n2:2\t0 1\n",
    "pcpsp": "NAME: toy\nTYPE: PCPSP\nNBLOCKS: 3\nNPERIODS: 2\nNDESTINATIONS: 2\n"
    "NRESOURCE SIDE CONSTRAINTS: 1\nDISCOUNT_RATE: 0.1\nRESOURCE_CONSTRAINT_COEFFICIENTS:\n1 1 0 20\n2 1 0 30\n"
    "OBJECTIVE_FUNCTION:\n0 -1 -5e19\n1 -2 4\n2 -3 9\nRESOURCE_CONSTRAINT_LIMITS:\n0 0 L 40\n0 1 I 5 35\nEOF\n",
}


def write_minelib(folder, **replaced):
    for suffix, text in (MINELIB | replaced).items():
        (folder / f"toy.{suffix}").write_text(text)
    return folder / "toy.pcpsp"


def test_a_minelib_problem_loads_with_its_limits_and_its_first_period_undiscounted(tmp_path):
    project = engine.load(write_minelib(tmp_path))
    (limit,) = project.problem.limits
    assert project.model.tonnes.tolist() == [10, 20, 30]
    assert project.problem.values.tolist() == [[-1, -2, -3], [-np.inf, 4, 9]]
    assert (limit.lower.tolist(), limit.upper.tolist()) == ([-np.inf, 5], [40, 35])
    assert engine.plan(project).checked.npv == pytest.approx(4 + (9 - 1) / 1.1)


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        ("prec", "0 0\n", "0 1 2\n", "cycle.*0 needs 2 needs 0"),
        ("prec", "0 1\n", "0 7\n", "line 4: there is no block 7"),
        ("prec", "2:2", "2:3", "line 4: the count differs"),
        ("pcpsp", "2 -3 9\n", "", "values for 2 blocks"),
        ("pcpsp", "2 -3 9", "2 -3 nine", "line 14: 'nine' is not a number"),
        ("pcpsp", "0 1 I", "0 2 I", "line 17: expected"),
        ("pcpsp", "EOF\n", "", "cut short"),
    ],
)
def test_a_damaged_minelib_file_is_named_with_its_line(tmp_path, suffix, old, new, message):
    with pytest.raises(engine.InputError, match=message):
        engine.load(write_minelib(tmp_path, **{suffix: MINELIB[suffix].replace(old, new)}))


@given(
    st.sampled_from(["csv", *MINELIB]),
    st.integers(0, 400),
    st.integers(0, 30),
    st.text('019-.,e"\n\0 %xé', max_size=4),
)
def test_any_damage_gets_a_message_and_never_a_traceback(tmp_path_factory, suffix, at, length, insert):
    folder, text = tmp_path_factory.mktemp("damaged"), MINELIB.get(suffix, CLEAN)
    at %= len(text)
    path = write_minelib(folder, **{suffix: text[:at] + insert + text[at + length :]})
    try:
        project = (
            engine.load(folder / "toy.csv", economics={"value": "value"}) if suffix == "csv" else engine.load(path)
        )
        assert len(engine.plan(project, "pit").pit) == len(project.model)
    except engine.InputError as error:
        assert "toy." in str(error) or "cells" in str(error)


def test_a_first_row_of_mostly_blanks_is_data(tmp_path):
    (tmp_path / "model.csv").write_text("x,y,z,a,b,c,d,e\n5,5,5,,,,,\n15,5,5,1,2,3,4,5\n25,5,5,1,2,3,4,5\n")
    assert len(engine.load(tmp_path / "model.csv").model) == 3


def test_a_row_that_starts_with_a_spreadsheet_error_is_no_comment(tmp_path):
    (tmp_path / "model.csv").write_text(CLEAN.replace("15,5", "#DIV/0!,5"), "utf-8")
    with pytest.raises(engine.InputError, match="line 3: column 'X' holds '#DIV/0!'"):
        engine.load(tmp_path / "model.csv")
