import pytest

import engine


def test_gslib_with_no_coordinates_asks_for_its_shape_and_sets_realisations_side_by_side(tmp_path):
    (tmp_path / "sim.out").write_text("SGSIM\n1\nau\n" + "\n".join(map(str, range(12))))
    with pytest.raises(engine.InputError, match=r"12 rows.*--shape"):
        engine.load(tmp_path / "sim.out")
    assert engine.load(tmp_path / "sim.out", model={"shape": [3, 2, 1]}).model.table.numbers("au_2")[0] == 6
