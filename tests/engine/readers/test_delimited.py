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


def columns_of(folder, text):
    (folder / "m.csv").write_text(text, "utf-8")
    return engine.load(folder / "m.csv").model


@pytest.mark.parametrize("mark", ["\u00a0", "\u202f", " ", "'"])
def test_thousands_may_be_grouped_by_a_space_or_an_apostrophe(tmp_path, mark):
    model = columns_of(tmp_path, "x;y;z;v\n995,5;5;2,5;-1_234_567\n1_005,5;5;2,5;0,4\n".replace("_", mark))
    assert model.grid.centres(model.cells)[:, 0].tolist() == [995.5, 1005.5]
    assert model.table.numbers("v").tolist() == [-1234567, 0.4]


@pytest.mark.parametrize("grade", ["1", "NA"])
def test_a_word_for_a_blank_is_itself_among_text(tmp_path, grade):
    model = columns_of(tmp_path, f"x,y,z,cu,rock\n5,5,5,0.5,NA\n15,5,5,{grade},OX\n25,5,5,1,None\n35,5,5,1,\n")
    assert model.table.to_frame()["rock"].to_list() == ["NA", "OX", "None", None]
    assert model.table.numbers("cu", blanks=True)[0] == 0.5


@pytest.mark.parametrize("notes", [['6" pipe', "none", 'core 2"'], ['2"', '3"', "none"], ['6" pipe', '"a, b"', "none"]])
def test_an_inch_mark_is_text_and_joins_no_rows(tmp_path, notes):
    model = columns_of(
        tmp_path, "x,y,z,note,v\n" + "".join(f"{10 * n},5,5,{note},{n}\n" for n, note in enumerate(notes))
    )
    assert model.table.to_frame()["note"].to_list() == [note.replace('"a, b"', "a, b") for note in notes]
    assert model.table.numbers("v").tolist() == [0, 1, 2]


def test_a_loss_may_be_in_brackets_or_have_its_minus_last(tmp_path):
    model = columns_of(tmp_path, 'x,y,z,v\n5,5,5,"(1,200.5)"\n15,5,5,30-\n25,5,5,7\n')
    assert model.table.numbers("v").tolist() == [-1200.5, -30, 7]


def test_a_point_that_may_group_thousands_among_decimal_commas_gets_a_warning(tmp_path):
    model = columns_of(tmp_path, "x;y;z;v;w\n5;5;2,5;1.250;1.250,5\n15;5;2,5;900;7\n")
    assert len(model.warnings) == 1 and "Column 'v' holds 1.250" in model.warnings[0]
