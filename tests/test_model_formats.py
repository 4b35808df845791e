"""Each format and each vendor's habits give the same model as a clean table."""

import gzip

import numpy as np
import omf
import openpyxl
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.model.grid import Grid
from engine.readers import text
from tests.deposits import COPPER, TURNED, orebody

TABLE = orebody()


def lines(frame, separator=","):
    return frame.write_csv(separator=separator, include_header=False)


def sized(frame=TABLE):
    return frame.select("x", "y", "z", dx=10, dy=12, dz=5).hstack(frame.drop("x", "y", "z"))


def leapfrog(path):
    header = "# model.csv\n#   azimuth: 25 degrees (rotate clockwise)\n#   dip: 0 degrees\n#   pitch: 0 degrees\n"
    header += "#   parent block size: 10 12 5\n#   minimum corner: 412345.4 7315000.8 1200\n"
    path.write_text(f"{header}X,Y,Z,dX,dY,dZ,density,cu,rock\n{lines(sized())}", "utf-8")


def vulcan(path):
    header = "centroid_x,centroid_y,centroid_z,dim_x,dim_y,dim_z,density,cu,rock\n"
    header += "Variable descriptions:,,,,,,Density,Copper,Rock\nVariable types:,,,,,,float,float,name\n"
    path.write_text(f"{header}0,0,0,0,0,0,-99,-99,air\n{lines(sized())}", "utf-8")


def datamine(path):
    local = dict(zip(["XC", "YC", "ZC"], TURNED.to_local(TABLE["x", "y", "z"].to_numpy()).round(3).T, strict=True))
    grid = dict(zip(["X0", "Y0", "Z0"], TURNED.origin, strict=True)) | {"ANGLE1": 25, "ROTAXIS1": 3, "XMORIG": 0}
    pl.DataFrame(local).with_columns(XINC=10, YINC=12, ZINC=5, **grid).hstack(TABLE.drop("x", "y", "z")).write_csv(path)


def spanish(path):
    rows = lines(TABLE.select("y", "x", "z", "density", "cu", "rock"), ";").replace(".", ",")
    path.write_text(f"Modelo de bloques\nNorte (m);Este (m);Cota (m);Densidad;CU;rock\n{rows}", "cp1252")


def portuguese(path):
    path.write_text(f"Leste\tNorte\tElevação\tDensidade\tcu\trock\n{lines(TABLE, chr(9))}", "utf-16")


def excel(path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Blocks")
    for row in [[], ["Resource model"], TABLE.columns, ["m", "m", "m", "t/m3", "%"], *TABLE.rows()]:
        sheet.append(row)
    for cell in sheet["F"]:
        cell.data_type = "s" if cell.value else cell.data_type
    book.save(path)


def gslib(path):
    path.write_text(f"A title\n5\nx\ny\nz\ndensity\ncu\n{lines(TABLE.drop('rock'), ' ')}")


def open_mining_format(path):
    u, v, w = TURNED.to_world(np.eye(3)) - TURNED.origin
    widths = {
        f"tensor_{a}": np.full(n, float(s)) for a, n, s in zip("uvw", TURNED.shape, TURNED.block_size, strict=True)
    }
    geometry = omf.VolumeGridGeometry(origin=TURNED.origin, axis_u=u, axis_v=v, axis_w=w, **widths)
    data = [
        omf.ScalarData(name=name, location="cells", array=TABLE[name].to_numpy().reshape(TURNED.array_shape).T.ravel())
        for name in ("density", "cu")
    ]
    omf.OMFWriter(omf.Project(elements=[omf.VolumeElement(name="m", geometry=geometry, data=data)]), str(path))


WRITERS = {
    "leapfrog.csv": leapfrog,
    "vulcan.csv": vulcan,
    "datamine.csv": datamine,
    "spanish.csv": spanish,
    "portuguese.txt": portuguese,
    "numpy.txt": lambda path: np.savetxt(path, TABLE.drop("rock").to_numpy(), header="x y z density cu"),
    "model.xlsx": excel,
    "model.parquet": TABLE.write_parquet,
    "model.dat": gslib,
    "model.omf": open_mining_format,
}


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


def test_gslib_with_no_coordinates_asks_for_its_shape_and_sets_realisations_side_by_side(tmp_path):
    (tmp_path / "sim.out").write_text("SGSIM\n1\nau\n" + "\n".join(map(str, range(12))))
    with pytest.raises(engine.InputError, match=r"12 rows.*--shape"):
        engine.load(tmp_path / "sim.out")
    assert engine.load(tmp_path / "sim.out", model={"shape": [3, 2, 1]}).model.table.numbers("au_2")[0] == 6


@pytest.mark.parametrize(
    ("separator", "numbers"), [(",", '"1,234.5" 7 "-2,000"'), (";", "1.234,5 7 -2.000"), (",", '"1234,5" 7 -2000')]
)
def test_grouped_thousands_are_read_where_they_cannot_be_decimals(tmp_path, separator, numbers):
    rows = [("x", "y", "z", "v"), *((str(x), "0", "0", number) for x, number in enumerate(numbers.split()))]
    (tmp_path / "m.csv").write_text("\n".join(map(separator.join, rows)))
    assert engine.load(tmp_path / "m.csv").model.table.numbers("v").tolist() == [1234.5, 7, -2000]


def test_missing_value_codes_are_counted_and_never_taken_for_grades():
    coded = TABLE.with_columns(TABLE["cu"].clone().scatter([0, 1, 2, 3, 4], [-99.0, -99.0, -1.0, 1e30, None]))
    project = engine.load(coded, **COPPER)
    assert project.products["cu"].grade[:5].tolist() == [0] * 5
    assert "cu has 1 blank and 2 of -99 and 1 of -1 and 1 of 1e+30" in " ".join(project.model.assumptions)


def test_a_coded_density_is_named_and_can_be_given():
    coded = TABLE.with_columns(TABLE["density"].clone().scatter(7, -99))
    with pytest.raises(engine.InputError, match=r"row 8: column 'density' holds -99.*waste_density"):
        engine.load(coded)
    assert engine.load(coded, model={"waste_density": 2}).model.tonnes[7] == pytest.approx(1200)


@pytest.mark.parametrize(
    ("unit", "per_percent"), [("ppm", 1e4), ("ppb", 1e7), ("g/t", 1e4), ("oz/st", 291.6666667), ("oz/t", 321.507466)]
)
@pytest.mark.parametrize("imperial", [False, True])
def test_a_deposit_gives_the_same_pit_in_any_units(unit, per_percent, imperial):
    length, mass = (0.3048, 0.90718474) if imperial else (1, 1)
    project = engine.load(TABLE.with_columns(pl.col("x", "y", "z") / length, pl.col("cu") * per_percent), **COPPER)
    converted = project.with_settings(
        model={"length_unit": "ft", "mass_unit": "st"} if imperial else {},
        economics={"mining_cost": 2 * mass},
        products={"cu": {"unit": unit}},
        processes={"mill": {"cost": 9 * mass}},
    )
    found, expected = engine.plan(converted, "pit"), engine.plan(engine.load(TABLE, **COPPER), "pit")
    assert found.pit.any() and found.pit.tolist() == expected.pit.tolist()
    assert found.pit_row["value"] == pytest.approx(expected.pit_row["value"], rel=1e-6)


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
    monkeypatch.setattr(text, "_SMALL", 1000)
    (tmp_path / "m.gz").write_bytes(gzip.compress(b"1\n" * 1_000_000))
    with pytest.raises(engine.InputError, match="unpacks to over"):
        engine.load(tmp_path / "m.gz")
    monkeypatch.setattr(text, "MAX_BYTES", 100)
    with pytest.raises(engine.InputError, match="the limit is"):
        engine.load(tmp_path / "m.gz")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    for name, write in WRITERS.items():
        write(folder / name)
    return folder


DAMAGE = st.tuples(
    st.integers(0, 700) | st.integers(-3000, -1),
    st.integers(0, 40),
    st.sampled_from([b"", b"\0", b"9e99", b"-", b"\n", b",", b'"', b"\xff\xff\xff", b"0"]),
)


def damaged(path, damage):
    at, length, insert = damage
    data = path.read_bytes()
    at %= len(data)
    path.with_stem("damaged").write_bytes(data[:at] + insert + data[at + length :])
    return path.with_stem("damaged")


@given(st.sampled_from(list(WRITERS)), DAMAGE)
def test_any_damage_to_a_model_gets_a_message_or_a_model(written, name, damage):
    try:
        assert len(engine.load(damaged(written / name, damage)).model)
    except engine.InputError as error:
        assert "damaged" in str(error) or "cells" in str(error)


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
