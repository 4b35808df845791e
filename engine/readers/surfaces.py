"""Reads terrain: XYZ points, DXF, GeoTIFF and ESRI ASCII grids."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.extras import optional
from engine.model.names import CENTRES
from engine.model.terrain import Heights, Terrain, Triangles
from engine.readers import dxf
from engine.readers.delimited import parse_delimited
from engine.readers.text import read_utf8, reading

MAX_PIXELS = 2_000_000_000
_MARGIN_PIXELS = 2
_MOST_PIXELS_READ = 30_000_000
"""A GeoTIFF with more pixels than this over the model is thinned as it is read."""

_KEY = re.compile(rb"\s*([a-z_]+)[ \t]+(\S+)[ \t]*\n", re.IGNORECASE)


def read_terrain(path: Path, around: Floats) -> Terrain:
    """`around` is the lower left and upper right corner of the part that is wanted."""
    suffix = path.suffix.lower()
    refuse_dwg(path)
    if suffix in (".tif", ".tiff"):
        return _geotiff(path, around)
    if suffix == ".dxf":
        return Terrain(path.name, dxf.read_surface(path), crs_beside(path))
    data = read_utf8(path)
    is_grid = data[:100].lstrip()[:5].lower() in (b"ncols", b"nrows")
    surface = _ascii_grid(path, data) if is_grid else _points(path, data)
    return Terrain(path.name, surface, crs_beside(path))


def refuse_dwg(path: Path) -> None:
    if path.suffix.lower() == ".dwg":
        raise InputError(f"{path.name} is in AutoCAD's own binary format. Save the drawing as DXF.")


def crs_beside(path: Path) -> str | None:
    prj_file = path.with_suffix(".prj")
    if not prj_file.is_file():
        return None
    return read_utf8(prj_file).decode().strip() or None


def _without_no_data(heights: Floats) -> Floats:
    """NaN for the codes that files use without declaring them. A site's datum may add thousands to real levels."""
    coded = ~(np.abs(heights) < 30_000) | np.isin(heights, (-999, 9999)) | (heights <= -9998)
    return np.where(coded, np.nan, heights)


def _points(path: Path, data: bytes) -> Triangles:
    table = parse_delimited(path.name, data)
    names = [name for axis in "xyz" if (name := table.find(CENTRES[axis]))]
    if len(names) < 3:
        names = list(table.numeric)
    if len(names) != 3:
        raise InputError(f"{path.name} needs three columns of numbers, or columns called x, y and z.")
    x, y = table.numbers(names[0]), table.numbers(names[1])
    z = table.numbers(names[2], blanks=True)
    return Triangles.through(path.name, np.stack([x, y, _without_no_data(z)], axis=1))


def _ascii_grid_header(data: bytes) -> tuple[dict[str, float], int]:
    """Its numbers by their keys in lower case, and the byte at which the heights start."""
    header = {}
    position = 0
    while (line := _KEY.match(data, position)) and line[1].lower() != b"nan":
        header[line[1].decode().lower()] = float(line[2].replace(b",", b"."))
        position = line.end()
    return header, position


def _ascii_grid(path: Path, data: bytes) -> Heights:
    with reading(path, "an ESRI ASCII grid"):
        header, start = _ascii_grid_header(data)
        dx, dy = (header.get(key, header.get("cellsize", 0)) for key in ("dx", "dy"))
        # The header gives either the lower left corner, or the centre of the cell there.
        left = header.get("xllcorner", header.get("xllcenter", np.nan) - dx / 2)
        bottom = header.get("yllcorner", header.get("yllcenter", np.nan) - dy / 2)
        is_placed = np.isfinite([left, bottom, dx, dy]).all() and min(dx, dy) > 0
        if not is_placed or "ncols" not in header or "nrows" not in header:
            raise ValueError("its header needs ncols, nrows, xllcorner, yllcorner and a cellsize above 0")
        rows, columns = int(header["nrows"]), int(header["ncols"])
        heights = np.array(data[start:].replace(b",", b".").split(), float)
        if len(heights) != rows * columns or min(rows, columns) < 1:
            raise ValueError(f"it has {len(heights):,} heights, and its header promises {rows:,} × {columns:,}")
    heights[heights == header.get("nodata_value")] = np.nan
    south_first = _without_no_data(heights).reshape(rows, columns)[::-1]
    return Heights(south_first, np.array([[dx, 0, left], [0, dy, bottom]]))


def _geotiff(path: Path, around: Floats) -> Terrain:
    rasterio = optional("rasterio", "gis", "GeoTIFF")
    with reading(path, "GeoTIFF"), warnings.catch_warnings(action="ignore"):
        # Another driver, or a file beside this one, might hold links to files elsewhere.
        with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"), rasterio.open(path, driver="GTiff") as image:
            if image.transform.is_identity:
                raise InputError(f"{path.name} does not say where it lies. Export it as a GeoTIFF.")
            if image.width * image.height > MAX_PIXELS:
                raise InputError(f"{path.name} has over {MAX_PIXELS:,} pixels, which is the limit. Crop it.")
            heights, transform = _read_window(image, around)
            crs = image.crs.to_string() if image.crs else crs_beside(path)
        return Terrain(path.name, Heights(_without_no_data(heights), transform), crs)


def _read_window(image: Any, around: Floats) -> tuple[Floats, Floats]:
    """The heights between two corners with a margin, and the transform from their pixels to the world."""
    from rasterio.windows import Window

    (west, south), (east, north) = around
    corners = np.array([~image.transform * (x, y) for x in (west, east) for y in (south, north)])
    # These are all in pixels, across and then down.
    image_size = np.array([image.width, image.height])
    start = np.clip(np.floor(corners.min(axis=0)) - _MARGIN_PIXELS, 0, image_size - 1)
    end = np.clip(np.ceil(corners.max(axis=0)) + _MARGIN_PIXELS, start + 1, image_size)
    size = end - start
    thinning = max(np.sqrt(size.prod() / _MOST_PIXELS_READ), 1)
    thinned_size = np.ceil(size / thinning).astype(int)

    window = Window(*start, *size)
    stored = image.read(1, window=window, out_shape=tuple(thinned_size[::-1]), masked=True, out_dtype="float64")
    heights = stored.filled(np.nan) * image.scales[0] + image.offsets[0]
    transform = np.reshape(image.window_transform(window)[:6], (2, 3)) * [*(size / thinned_size), 1]
    return heights, transform
