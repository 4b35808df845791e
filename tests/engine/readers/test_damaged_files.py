import shutil
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from tests.geometry_files import GEOMETRIES, drawing, small
from tests.model_files import CLEAN, DAMAGE, MINELIB, WRITERS, damaged, write_minelib
from tests.terrain_and_boundaries import LEASE, TERRAINS, load, write_area


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    for name, write in WRITERS.items():
        write(folder / name)
    return folder


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("surroundings")
    for name, write in TERRAINS.items():
        write(folder / name)
    for suffix in (".geojson", ".shp", ".dxf"):
        write_area(folder / f"lease{suffix}", LEASE)
    return [path for path in sorted(folder.iterdir()) if path.suffix not in (".prj", ".shx", ".dbf")]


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


@given(st.sampled_from(list(WRITERS)), DAMAGE)
def test_any_damage_to_a_model_gets_a_message_or_a_model(written, name, damage):
    try:
        assert len(engine.load(damaged(written / name, damage)).model)
    except engine.InputError as error:
        assert "damaged" in str(error) or "cells" in str(error)


@given(DAMAGE)
def test_any_damage_to_a_terrain_or_a_boundary_gets_a_message_or_a_model(files, damage):
    path = damaged(files[sum(damage[:2]) % len(files)], damage)
    key = "lease" if files[sum(damage[:2]) % len(files)].stem == "lease" else "topography"
    try:
        assert len(load(**{key: path}).model)
    except engine.InputError as error:
        assert "damaged" in str(error)


@pytest.fixture(scope="module")
def geometries(tmp_path_factory):
    """For each format a folder of its own, with the file and those beside it."""
    paths = {name: tmp_path_factory.mktemp("geometry") / name for name in GEOMETRIES}
    for name, path in paths.items():
        GEOMETRIES[name](path)
    return paths


ANYWHERE = st.tuples(
    st.integers(0, 999),
    st.integers(0, 40) | st.just(10**9),  # The second cuts the file short.
    st.sampled_from([b"", b"\0", b"9e99", b"nan", b"-", b"\n", b",", b" ", b"\xff\xff\xff\x7f", b"0", b"999999999"]),
    st.booleans(),
)


@pytest.mark.parametrize("name", GEOMETRIES)
@settings(max_examples=30)
@given(part=st.integers(0, 5), damage=ANYWHERE)
def test_any_damage_to_a_file_of_geometry_or_one_beside_it_gets_a_message_or_a_model(geometries, name, part, damage):
    path = geometries[name]
    parts = sorted(path.parent.iterdir())
    file, (thousandths, length, insert, keeps_length) = parts[part % len(parts)], damage
    data = file.read_bytes()
    start = max(data.find(b"BLOCKS"), 0)  # What comes before in a DXF is most of it, and draws nothing.
    end = data.find(b"OBJECTS", start) % len(data) if start else len(data)
    at = start + thousandths * (end - start) // 1000
    file.write_bytes(data[:at] + insert + data[at + (len(insert) if keeps_length else length) :])
    try:
        for key, value in [("topography", str(path)), ("exclusions", [str(path)])]:
            try:
                assert len(small(**{key: value}).model)
            except engine.InputError as error:
                assert path.stem in str(error)
    finally:
        file.write_bytes(data)


@pytest.mark.parametrize("name", sorted(set(GEOMETRIES) - {"ground.obj", "ground.csv"}))  # These two mark no end.
def test_a_file_that_is_cut_short_is_refused(geometries, tmp_path, name):
    path = shutil.copytree(geometries[name].parent, tmp_path / "copy") / name
    data = path.read_bytes()
    for share in (0, 0.3, 0.6, 0.9):
        path.write_bytes(data[: int(share * len(data))])
        with pytest.raises(engine.InputError, match=name):
            small(topography=path)


_PLY = "ply\nformat {} 1.0\nelement vertex 1000000000\n" + "".join(f"property float {axis}\n" for axis in "xyz")
BILLIONS = {
    "binary.stl": bytes(80) + (10**9).to_bytes(4, "little") + bytes(50),
    "text.ply": _PLY.format("ascii").encode() + b"end_header\n1 2 3\n",
    "binary.ply": _PLY.format("binary_little_endian").encode() + b"end_header\n" + bytes(12),
    "grid.asc": b"ncols 100000\nnrows 10000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n",
}


@pytest.mark.parametrize("name", BILLIONS)
def test_a_header_that_claims_a_billion_points_is_refused(tmp_path, name):
    (tmp_path / name).write_bytes(BILLIONS[name])
    with pytest.raises(engine.InputError, match=r"its header promises (1,000,000,000|10,000 × 100,000)"):
        small(topography=tmp_path / name)


def test_a_shape_that_claims_a_billion_points_is_refused_without_room_being_made_for_them(geometries, tmp_path):
    path = shutil.copytree(geometries["contours.shp"].parent, tmp_path / "copy") / "contours.shp"
    data = path.read_bytes()
    path.write_bytes(data[:148] + (10**9).to_bytes(4, "little") + data[152:])
    tracemalloc.start()
    try:
        with pytest.raises(engine.InputError, match=r"contours\.shp"):
            small(topography=path)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def holds_itself(document):
    document.blocks.new("A").add_blockref("B", (0, 0))
    document.blocks.new("B").add_blockref("A", (1, 1))
    document.modelspace().add_blockref("A", (0, 0))


def nested(depth, copies):
    def draw(document):
        document.blocks.new("B0").add_point((1, 1, 1))
        for level in range(1, depth):
            block = document.blocks.new(f"B{level}")
            for copy in range(copies):
                block.add_blockref(f"B{level - 1}", (copy, 0))
        document.modelspace().add_blockref(f"B{depth - 1}", (0, 0))

    return draw


def vast_array(document):
    document.blocks.new("EMPTY")
    document.modelspace().add_blockref("EMPTY", (0, 0)).grid((32767, 32767), (1, 1))


def vast_mesh(document):
    mesh = document.modelspace().add_polymesh((2, 2))
    mesh.dxf.m_count = mesh.dxf.n_count = 32767


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (holds_itself, "block A holds itself"),
        (nested(500, 1), "more than 64 deep"),
        (nested(40, 10), "multiply to over 10,000,000 points"),
        (vast_array, "multiply to over 10,000,000 points"),
        (vast_mesh, "32,767 by 32,767 has 4 vertices"),
        (lambda document: document.modelspace().add_circle((0, 0), 1e200), "far too large"),
    ],
)
def test_a_drawing_that_would_grow_without_end_is_refused(tmp_path, draw, words):
    with pytest.raises(engine.InputError, match=words):
        small(lease=drawing(tmp_path / "a.dxf", lambda space: draw(space.doc)))


def test_a_file_that_ends_in_a_lone_quotation_mark_is_refused_by_its_line(tmp_path):
    (tmp_path / "model.csv").write_text('x,y,z,value\n5,5,5,1\n15,5,5,2\n"')
    with pytest.raises(engine.InputError, match="line 4: a quotation mark is never closed"):
        engine.load(tmp_path / "model.csv")
