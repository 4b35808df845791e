import numpy as np
import polars as pl
import pytest

import engine


def read(folder, fields, separator=","):
    rows = [("x", "y", "z", "cu"), *((str(10 * x), "5", "5", field) for x, field in enumerate(fields))]
    (folder / "m.csv").write_text("\n".join(map(separator.join, rows)), "utf-8")
    return engine.load(folder / "m.csv")


@pytest.mark.parametrize(
    ("fields", "numbers", "said"),
    [
        (
            ["0.4", "<0.01", "NA", "< 0.02"],
            [0.4, 0.005, np.nan, 0.01],
            "2 values such as '< 0.02' are under a detection",
        ),
        (["0,4", "<0,01", ""], [0.4, 0.005, np.nan], "count as half of it"),
        (["0.4", "BDL", "<LOD"], [0.4, 0, 0], "count as zero"),
        (["0.4", ">10"], [0.4, 10], "count as that limit"),
        (["1250", "BDL"], [1250, 0], "count as zero"),
        (["<0.5", "<0.5"], [0.25, 0.25], "count as half of it"),
        (["1,250.5", "2,000", "<5"], [1250.5, 2000, 2.5], "count as half of it"),
        (["1\u00a0250,5", "<5"], [1250.5, 2.5], "count as half of it"),
        (["0.85%", "0.0085"], [0.85, 0.0085], "1 values such as 0.0085 lack the others' per cent sign"),
    ],
)
def test_assays_past_a_limit_are_numbers_and_the_planner_is_told_which(tmp_path, fields, numbers, said):
    project = read(tmp_path, fields, ";")
    np.testing.assert_array_equal(project.model.table.numbers("cu", blanks=True), numbers)
    assert said in project.warnings[0]


def test_a_percentage_is_the_number_before_its_sign(tmp_path):
    assert read(tmp_path, ["0.85%", "1 %", "0"]).model.table.numbers("cu").tolist() == [0.85, 1, 0]


@pytest.mark.parametrize("fields", [["<5", "5-10", ">10"], ["<5", ">5"], ["1", "2", "TR"]])
def test_classes_and_codes_stay_text(tmp_path, fields):
    assert read(tmp_path, fields).model.table.columns["cu"].names == tuple(sorted(fields))


def test_a_table_in_memory_is_read_alike():
    table = pl.DataFrame({"x": [5, 15], "y": 5, "z": 5, "au": ["<0.1", "2"]})
    assert engine.load(table).model.table.numbers("au").tolist() == [0.05, 2]


def test_a_column_named_like_rock_codes_stays_text():
    table = pl.DataFrame({"x": [5, 15, 25], "y": 5, "z": 5, "lith": ["TR", "ND", "1.1"]})
    assert engine.load(table).model.table.columns["lith"].names == ("1.1", "ND", "TR")


def test_a_comma_that_may_group_thousands_among_decimal_points_gets_a_warning(tmp_path):
    (tmp_path / "m.txt").write_text("x\ty\tz\tni\n5\t5\t2.5\t5,250\n15\t5\t2.5\t900\n")
    assert "holds 5,250, and its comma is read as a decimal mark" in engine.load(tmp_path / "m.txt").warnings[0]
