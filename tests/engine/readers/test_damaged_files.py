import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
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


def test_a_file_that_ends_in_a_lone_quotation_mark_is_refused_by_its_line(tmp_path):
    (tmp_path / "model.csv").write_text('x,y,z,value\n5,5,5,1\n15,5,5,2\n"')
    with pytest.raises(engine.InputError, match="line 4: a quotation mark is never closed"):
        engine.load(tmp_path / "model.csv")
