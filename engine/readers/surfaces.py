"""Reads terrain: XYZ points, DXF, GeoTIFF and ESRI ASCII grids."""

import re
import warnings
from pathlib import Path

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
_MOST_READ = 30_000_000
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
    return Terrain(path.name, (_ascii_grid if is_grid else _points)(path, data), crs_beside(path))


def refuse_dwg(path: Path) -> None:
    if path.suffix.lower() == ".dwg":
        raise InputError(f"{path.name} is in AutoCAD's own binary format. Save the drawing as DXF.")


def crs_beside(path: Path) -> str | None:
    beside = path.with_suffix(".prj")
    return read_utf8(beside).decode().strip() or None if beside.is_file() else None


def _known(heights: Floats) -> Floats:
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
    x, y, z = (table.numbers(name, blanks=name == names[2]) for name in names)
    return Triangles.through(path.name, np.stack([x, y, _known(z)], axis=1))


def _ascii_grid(path: Path, data: bytes) -> Heights:
    with reading(path, "an ESRI ASCII grid"):
        header, at = {}, 0
        while (line := _KEY.match(data, at)) and line[1].lower() != b"nan":
            header[line[1].decode().lower()], at = float(line[2].replace(b",", b".")), line.end()
        size = np.array([header.get(key, header.get("cellsize", 0)) for key in ("dx", "dy")])
        corner = [header.get(f"{axis}llcorner", header.get(f"{axis}llcenter", np.nan)) for axis in "xy"]
        if not (np.isfinite([*corner, *size]).all() and size.min() > 0 and {"ncols", "nrows"} <= header.keys()):
            raise ValueError("its header needs ncols, nrows, xllcorner, yllcorner and a cellsize above 0")
        rows, columns = int(header["nrows"]), int(header["ncols"])
        heights = np.array(data[at:].replace(b",", b".").split(), float)
        if len(heights) != rows * columns or min(rows, columns) < 1:
            raise ValueError(f"it has {len(heights):,} heights, and its header promises {rows:,} × {columns:,}")
    heights[heights == header.get("nodata_value")] = np.nan
    left, bottom = corner - size / 2 * ["xllcorner" not in header, "yllcorner" not in header]
    return Heights(_known(heights).reshape(rows, columns)[::-1], np.array([[size[0], 0, left], [0, size[1], bottom]]))


def _geotiff(path: Path, around: Floats) -> Terrain:
    rasterio = optional("rasterio", "gis", "GeoTIFF")
    with reading(path, "GeoTIFF"), warnings.catch_warnings(action="ignore"):
        # Another driver, or a file beside this one, might hold links to files elsewhere.
        with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"), rasterio.open(path, driver="GTiff") as image:
            if image.transform.is_identity:
                raise InputError(f"{path.name} does not say where it lies. Export it as a GeoTIFF.")
            if image.width * image.height > MAX_PIXELS:
                raise InputError(f"{path.name} has over {MAX_PIXELS:,} pixels, which is the limit. Crop it.")
            (west, south), (east, north) = around
            pixels = np.array([~image.transform * (x, y) for x in (west, east) for y in (south, north)])
            low = np.clip(np.floor(pixels.min(axis=0)) - 2, 0, np.array([image.width, image.height]) - 1)
            count = np.clip(np.ceil(pixels.max(axis=0)) + 2, low + 1, [image.width, image.height]) - low
            kept = np.ceil(count / max(np.sqrt(count.prod() / _MOST_READ), 1)).astype(int)
            window = rasterio.windows.Window(*low, *count)
            heights = image.read(1, window=window, out_shape=tuple(kept[::-1]), masked=True, out_dtype="float64")
            heights = heights.filled(np.nan) * image.scales[0] + image.offsets[0]
            transform = np.reshape(image.window_transform(window)[:6], (2, 3)) * [*(count / kept), 1]
            crs = image.crs.to_string() if image.crs else crs_beside(path)
        return Terrain(path.name, Heights(_known(heights), transform), crs)
