"""The one reader of points, lines, areas and triangles, in every format that planners' CAD and GIS tools write.

To add a format, write a function `(path: Path) -> Geometry` in a file here, and give it a line in `FORMATS`.
"""

import pkgutil
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.errors import InputError
from engine.readers.geometry.shapes import Geometry
from engine.readers.side_files import crs_beside
from engine.readers.text import reading


@dataclass(frozen=True)
class Format:
    """`reader` is `module:function` within this package. It is imported when it is used."""

    title: str
    reader: str
    has_layers: bool = True


FORMATS = {
    ".dxf": Format("DXF", "dxf:read_dxf"),
    ".str": Format("Surpac strings", "surpac:read_strings"),
    ".dtm": Format("a Surpac DTM", "surpac:read_dtm"),
    ".obj": Format("OBJ", "obj:read_obj"),
    ".stl": Format("STL", "meshes:read_stl"),
    ".ply": Format("PLY", "meshes:read_ply", has_layers=False),
    ".omf": Format("OMF", "omf:read_omf"),
    ".geojson": Format("GeoJSON", "gis:read_geojson", has_layers=False),
    ".json": Format("GeoJSON", "gis:read_geojson", has_layers=False),
    ".shp": Format("a shapefile", "gis:read_shapefile", has_layers=False),
}
POINTS = Format("points", "points:read_points", has_layers=False)
"""A file with any other extension."""

BOUNDARY_SUFFIXES = (*FORMATS, ".csv", ".txt")

_CLOSED_FORMATS = {
    ".00t": "a Vulcan triangulation",
    ".tridb": "a Micromine wireframe",
    ".dm": "a Datamine file",
    ".dmx": "a Datamine file",
    ".msr": "a MinePlan object",
    ".dgn": "a MicroStation drawing",
    ".duf": "a Deswik drawing",
    ".las": "a LAS point cloud",
    ".laz": "a LAS point cloud",
}
_DWG = re.compile(rb"AC\d[\d.]\d\d")


def format_of(path: Path) -> Format:
    return FORMATS.get(path.suffix.lower(), POINTS)


def read_geometry(path: Path) -> Geometry:
    """Every layer of the file, hidden or not. `layers.chosen` picks among them.

    Raises:
        InputError: The file is missing, damaged, or in a format that is not read.
    """
    refuse_closed_format(path)
    file_format = format_of(path)
    read = pkgutil.resolve_name(f"{__name__}.{file_format.reader}")
    with reading(path, file_format.title), np.errstate(all="ignore"):
        geometry: Geometry = read(path)
        for layer in geometry.layers:
            layer.check()
    return replace(geometry, crs=geometry.crs or crs_beside(path))


def refuse_closed_format(path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix == ".dwg":
        raise InputError(f"{path.name} is in AutoCAD's own binary format. Save the drawing as DXF.")
    if suffix in _CLOSED_FORMATS:
        raise InputError(f"{path.name} is {_CLOSED_FORMATS[suffix]}, which is not read. Export it as DXF or as points.")
    with reading(path), path.open("rb") as file:
        start = file.read(12)
    if _DWG.match(start) and b"\0" in start:
        raise InputError(f"{path.name} is a DWG under another name: AutoCAD's own binary format. Save it as DXF.")
