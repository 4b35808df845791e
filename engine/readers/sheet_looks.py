"""How a workbook shows a sheet, which the values of its cells do not tell: percentages, and hidden rows."""

import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_LITERALS = re.compile(r'"[^"]*"|\\.|_.|\*.')
"""In a number format, a per cent sign among these is only printed, and does not multiply by 100."""

_MOST_REPEATS = 2**20
_MOST_COLUMNS = 2**14


@dataclass
class SheetLooks:
    """`percentages` has, by row, the columns of the cells that are shown times 100. Both count from 0."""

    percentages: dict[int, set[int]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)


def sheet_looks(archive: zipfile.ZipFile, sheet: str) -> SheetLooks | None:
    """None for a workbook that is not kept as XML."""
    entries = archive.namelist()
    if "xl/workbook.xml" in entries:
        return _of_excel(archive, sheet)
    return _of_open_document(archive, sheet) if "content.xml" in entries else None


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _of_excel(archive: zipfile.ZipFile, sheet: str) -> SheetLooks:
    looks = SheetLooks()
    styles = _percent_styles(archive)
    entry = _entry_of_sheet(archive, sheet)
    if not styles and b"hidden=" not in archive.read(entry):
        return looks
    row = -1
    for _, element in ElementTree.iterparse(archive.open(entry)):
        if _local(element.tag) != "row":
            continue
        row = int(element.get("r", row + 2)) - 1
        if element.get("hidden") in ("1", "true"):
            looks.hidden_rows.add(row)
        column = -1
        for cell in element:
            column = _column_number(cell.attrib["r"]) if "r" in cell.attrib else column + 1
            if cell.get("s", "0") in styles:
                looks.percentages.setdefault(row, set()).add(column)
        element.clear()
    return looks


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = _BUILT_IN_PERCENT_FORMATS | {
        each.attrib["numFmtId"]
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in _LITERALS.sub("", each.get("formatCode", ""))
    }
    of_cells = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(number) for number, style in enumerate(of_cells) if style.get("numFmtId") in formats}


def _entry_of_sheet(archive: zipfile.ZipFile, sheet: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    link = next(_attributes(each)["id"] for each in book.iterfind("{*}sheets/{*}sheet") if each.get("name") == sheet)
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _column_number(reference: str) -> int:
    """
    >>> _column_number("A7"), _column_number("AB12")
    (0, 27)
    """
    number = 0
    for letter in reference.rstrip("0123456789"):
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _of_open_document(archive: zipfile.ZipFile, sheet: str) -> SheetLooks:
    looks = SheetLooks()
    content = archive.read("content.xml")
    if b"percentage" not in content and b"visibility" not in content:
        return looks
    tables = ElementTree.fromstring(content).iterfind(".//{*}table")
    table = next(each for each in tables if _attributes(each).get("name") == sheet)
    row = 0
    for element in table.iterfind(".//{*}table-row"):
        attributes = _attributes(element)
        rows = range(row, min(row + int(attributes.get("number-rows-repeated", 1)), _MOST_REPEATS))
        if attributes.get("visibility", "visible") != "visible":
            looks.hidden_rows.update(rows)
        if columns := _percent_columns(element):
            looks.percentages.update(dict.fromkeys(rows, columns))
        row = rows.stop
    return looks


def _percent_columns(row: ElementTree.Element) -> set[int]:
    found: set[int] = set()
    column = 0
    for cell in map(_attributes, row):
        columns = range(column, min(column + int(cell.get("number-columns-repeated", 1)), _MOST_COLUMNS))
        if cell.get("value-type") == "percentage":
            found.update(columns)
        column = columns.stop
    return found
