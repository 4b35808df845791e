"""The files that lie beside a terrain or a boundary, and belong to it."""

import re
from collections.abc import Iterable
from pathlib import Path

from engine.readers.text import read_utf8

WORLD_FILES = (".tfw", ".tifw", ".tiffw", ".wld")
GDAL_FILE = ".aux.xml"
_SHAPEFILE_PARTS = (".shx", ".dbf", ".cpg")
_NEVER_ALONE = (".prj", ".qmd", ".qix", ".sbn", ".sbx", ".shp.xml", ".ovr", ".mtl", GDAL_FILE)


def side_files(path: Path) -> list[Path]:
    """Those that exist. Whatever carries or fingerprints a file must take them too."""
    found = [beside(path, ".prj")]
    match path.suffix.lower():
        case ".tif" | ".tiff":
            found += [beside(path, *WORLD_FILES), beside(path, path.suffix + GDAL_FILE)]
        case ".shp":
            found += [beside(path, suffix) for suffix in _SHAPEFILE_PARTS]
        case ".dtm":
            found += string_files(path)
    return [file for file in found if file]


def main_files(files: Iterable[Path]) -> list[Path]:
    """Of files that were chosen together, those that are not a part of another."""
    files = list(files)
    parts = {part for file in files for part in side_files(file)}
    never_alone = (*_NEVER_ALONE, *WORLD_FILES, *_SHAPEFILE_PARTS)
    return [file for file in files if file not in parts and not file.name.lower().endswith(never_alone)]


def beside(path: Path, *suffixes: str) -> Path | None:
    """The file with the same stem and the first of these suffixes, in either case."""
    return _existing(path.parent, [path.stem + suffix for suffix in suffixes])


def _existing(folder: Path, names: list[str]) -> Path | None:
    try:
        present = {file.name: file for file in folder.iterdir()}
    except OSError:
        return None
    in_lower_case = {name.lower(): file for name, file in present.items()}
    found = (present.get(name) or in_lower_case.get(name.lower()) for name in names)
    return next((file for file in found if file and file.is_file()), None)


def string_files(dtm: Path) -> list[Path]:
    """Those that may hold a DTM's points: the one of its own name, and then the one that its first line names."""
    try:
        with dtm.open("rb") as file:
            named = file.readline(1000).decode(errors="replace").partition(",")[0].strip("\ufeff \r\n")
    except OSError:
        return []
    stem = re.sub(r"(?i)\.str$", "", re.split(r"[/\\:]", named)[-1])
    found = (_existing(dtm.parent, [f"{name}.str"]) for name in (dtm.stem, stem))
    return [file for file in dict.fromkeys(found) if file]


def crs_beside(path: Path) -> str | None:
    prj_file = beside(path, ".prj")
    return (read_utf8(prj_file).decode().strip() or None) if prj_file else None
