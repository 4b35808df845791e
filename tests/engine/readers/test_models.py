"""Each format and each vendor's habits give the same model as a clean table."""

import gzip
from datetime import date, time, timedelta

import numpy as np
import omf
import pytest

import engine
from engine.model.grid import Grid
from engine.readers import text
from tests.deposits import COPPER, TURNED, orebody
from tests.model_files import TABLE, WRITERS, lines


def assert_is_the_orebody(project):
    model = project.model
    assert (model.grid.shape, model.grid.block_size, model.grid.rotation) == (TURNED.shape, TURNED.block_size, 25)
    assert model.grid.origin == pytest.approx(TURNED.origin, abs=1e-5)
    assert model.on_grid(project.products["cu"].grade).ravel() == pytest.approx(TABLE["cu"].to_numpy())
    assert model.tonnes.sum() == pytest.approx(600 * TABLE["density"].sum())


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_turned_model(tmp_path, name):
    WRITERS[name](tmp_path / name)
    assert_is_the_orebody(engine.load(tmp_path / name, **COPPER))


@pytest.mark.parametrize("frame", [TABLE, TABLE.lazy(), TABLE.to_pandas().set_index(["x", "y", "z"])])
def test_a_table_in_memory_is_a_model(frame):
    project = engine.load(frame, **COPPER)
    assert_is_the_orebody(project)
    assert project.model.table.columns["rock"].names == ("<b>grès</b>", "=cmd()")


def test_a_file_with_no_header_starts_with_its_centres_and_a_matrix_is_a_section(tmp_path):
    grid = Grid((6, 5, 4), (10, 10, 5))
    (tmp_path / "rows.txt").write_text(lines(orebody(grid).drop("rock").with_row_index(), " "))
    assert engine.load(tmp_path / "rows.txt").model.grid == grid
    (tmp_path / "section.csv").write_text("-1,-1,-1,-1,-1\n,-2,9,-2,\n")
    model = engine.load(tmp_path / "section.csv").model
    assert model.on_grid(model.table.numbers("value"))[:, 0].tolist() == [[0, -2, 9, -2, 0], [-1] * 5]


@pytest.mark.parametrize(
    ("name", "cure"), [("m.bmf", "from Vulcan as CSV"), ("m.dm", "Datamine"), ("m.dwg", "drawing")]
)
def test_a_vendors_binary_file_says_what_to_export(tmp_path, name, cure):
    (tmp_path / name).write_bytes(bytes(100))
    with pytest.raises(engine.InputError, match=cure):
        engine.load(tmp_path / name)


def test_what_is_too_large_is_refused_before_it_is_held(tmp_path, monkeypatch):
    with pytest.raises(engine.InputError, match="limit is 250,000,000"):
        engine.load(TABLE, model={"padding": 100_000})
    monkeypatch.setattr(text, "_ALWAYS_UNPACKED_BYTES", 1000)
    (tmp_path / "m.gz").write_bytes(gzip.compress(b"1\n" * 1_000_000))
    with pytest.raises(engine.InputError, match="unpacks to over"):
        engine.load(tmp_path / "m.gz")
    monkeypatch.setattr(text, "MAX_BYTES", 100)
    with pytest.raises(engine.InputError, match="the limit is"):
        engine.load(tmp_path / "m.gz")


def test_bare_values_that_fill_the_grid_twice_are_two_realisations(tmp_path):
    (tmp_path / "m.txt").write_text("\n".join(map(str, range(12))))
    table = engine.load(tmp_path / "m.txt", model={"shape": [3, 1, 2]}).model.table
    assert (table.numbers("value_1")[0], table.numbers("value_2")[0]) == (0, 6)
    with pytest.raises(engine.InputError, match="12 rows, but shape"):
        engine.load(tmp_path / "m.txt", model={"shape": [5, 1, 1]})


def test_a_parquet_files_times_are_text(tmp_path):
    TABLE.with_columns(took=timedelta(hours=3), day=date(2020, 1, 2), at=time(4)).write_parquet(tmp_path / "m.parquet")
    project = engine.load(tmp_path / "m.parquet", **COPPER)
    assert_is_the_orebody(project)
    assert project.model.table.columns["took"].names == ("3h",)


def mapped_omf(path, indices, **legends):
    kinds = {str: omf.StringArray, float: omf.ScalarArray}
    listed = [omf.Legend(name=name, values=kinds[type(each[0])](array=each)) for name, each in legends.items()]
    data = omf.MappedData(name=path.stem, location="cells", array=np.array(indices), legends=listed)
    geometry = omf.VolumeGridGeometry(**{f"tensor_{axis}": np.full(2, 10.0) for axis in "uvw"})
    omf.OMFWriter(omf.Project(elements=[omf.VolumeElement(name="m", geometry=geometry, data=[data])]), str(path))
    return path


def test_omf_data_that_is_mapped_to_numbers_is_those_numbers(tmp_path):
    model = engine.load(mapped_omf(tmp_path / "density.omf", [1, 2] * 4, sg=[2.0, 2.5, 3.0])).model
    assert model.tonnes.sum() == 22_000
    path = mapped_omf(tmp_path / "rock.omf", [0, 1, 1, -1] * 2, sg=[2.0, 3.0], name=["oxide", "fresh"])
    model = engine.load(path, model={"density": "rock_sg"}).model
    assert (model.tonnes.sum(), model.table.columns["rock"].names) == (16_000, ("fresh", "oxide"))
