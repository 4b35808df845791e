"""A workbook is read as its user sees it."""

import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from tests.deposits import boxes
from tests.model_files import DAMAGE, damaged

ROWS = [["x", "y", "z", "cu"], *([*centre, 0.0085] for centre in boxes((3, 2, 2), (10, 10, 5)).rows())]


def filled(sheet, rows=ROWS, corner=(1, 1)):
    for row, values in enumerate(rows, corner[0]):
        for column, value in enumerate(values, corner[1]):
            sheet.cell(row, column, value)
    return sheet


def read(book, folder, **model):
    book.save(folder / "m.xlsx")
    return engine.load(folder / "m.xlsx", model=model)


@pytest.mark.parametrize(("shown_as", "seen"), [("0.00%", 0.85), ("0.000 %", 0.85), ('0.0000"%"', 0.0085)])
@pytest.mark.parametrize("corner", [(1, 1), (3, 26)])
def test_a_percentage_is_the_number_that_is_shown(tmp_path, shown_as, seen, corner):
    book = openpyxl.Workbook()
    sheet = filled(book.active, corner=corner)
    for row in range(1, len(ROWS) - 1):
        sheet.cell(corner[0] + row, corner[1] + 3).number_format = shown_as
    assert read(book, tmp_path).model.table.numbers("cu").tolist() == [seen] * 11 + [0.0085]


def test_a_percentage_in_an_open_document_is_the_number_that_is_shown(tmp_path):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return (
            f'<table:table-cell office:value-type="{"percentage" if value < 1 else "float"}" office:value="{value}"/>'
        )

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
    )
    with zipfile.ZipFile(tmp_path / "m.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        sheet = f'<office:spreadsheet><table:table table:name="A">{rows}</table:table></office:spreadsheet>'
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{sheet}</office:body></office:document-content>",
        )
    assert engine.load(tmp_path / "m.ods").model.table.numbers("cu").tolist() == [0.85] * 12


def test_a_hidden_sheet_is_read_only_if_it_is_named(tmp_path):
    book = openpyxl.Workbook()
    filled(book.active, ROWS[:7])
    filled(book.create_sheet("Old model")).sheet_state = "hidden"
    model = read(book, tmp_path).model
    assert len(model) == 6
    assert "Hidden, and not read: Old model" in model.assumptions[0]
    assert len(read(book, tmp_path, sheet="Old model").model) == 12


def test_hidden_rows_are_read_and_counted(tmp_path):
    book = openpyxl.Workbook()
    sheet = filled(book.active)
    for row in (3, 4, 40):
        sheet.row_dimensions[row].hidden = True
    project = read(book, tmp_path)
    assert len(project.model) == 12
    assert "hides or filters out 2 rows" in project.warnings[0]


@given(st.sampled_from(["styles.xml", "workbook.xml", "worksheets/sheet1.xml", "_rels/workbook.xml.rels"]), DAMAGE)
@settings(max_examples=60)
def test_a_workbook_that_is_damaged_inside_is_read_or_refused(tmp_path_factory, part, damage):
    folder = tmp_path_factory.mktemp("book")
    book = openpyxl.Workbook()
    filled(book.active)["D2"].number_format = "0.0%"
    book.save(folder / "m.xlsx")
    with zipfile.ZipFile(folder / "m.xlsx") as whole, zipfile.ZipFile(folder / "hurt.xlsx", "w") as hurt:
        for entry in whole.namelist():
            file = Path(whole.extract(entry, folder))
            hurt.write(damaged(file, damage) if entry == f"xl/{part}" else file, entry)
    with suppress(engine.InputError):
        assert 0 < len(engine.load(folder / "hurt.xlsx").model) < len(ROWS)
