import gzip

import pytest

import engine
from engine.model.grid import Grid
from tests.model_files import CLEAN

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


def test_a_first_row_of_mostly_blanks_is_data(tmp_path):
    (tmp_path / "model.csv").write_text("x,y,z,a,b,c,d,e\n5,5,5,,,,,\n15,5,5,1,2,3,4,5\n25,5,5,1,2,3,4,5\n")
    assert len(engine.load(tmp_path / "model.csv").model) == 3


def test_a_row_that_starts_with_a_spreadsheet_error_is_no_comment(tmp_path):
    (tmp_path / "model.csv").write_text(CLEAN.replace("15,5", "#DIV/0!,5"), "utf-8")
    with pytest.raises(engine.InputError, match="line 3: column 'X' holds '#DIV/0!'"):
        engine.load(tmp_path / "model.csv")


@pytest.mark.parametrize(
    ("separator", "numbers"), [(",", '"1,234.5" 7 "-2,000"'), (";", "1.234,5 7 -2.000"), (",", '"1234,5" 7 -2000')]
)
def test_grouped_thousands_are_read_where_they_cannot_be_decimals(tmp_path, separator, numbers):
    rows = [("x", "y", "z", "v"), *((str(x), "0", "0", number) for x, number in enumerate(numbers.split()))]
    (tmp_path / "m.csv").write_text("\n".join(map(separator.join, rows)))
    assert engine.load(tmp_path / "m.csv").model.table.numbers("v").tolist() == [1234.5, 7, -2000]
