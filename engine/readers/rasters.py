"""Reads grids of heights: GeoTIFF, a TIFF that a file beside it places, and ESRI ASCII grids."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.extras import optional
from engine.model.grid import Grid
from engine.model.remarks import Remark, counted
from engine.model.terrain import Heights, Terrain, grid_corners
from engine.readers.false_heights import is_no_data
from engine.readers.side_files import GDAL_FILE, WORLD_FILES, beside, crs_beside
from engine.readers.text import read_utf8, reading

TIFF_SUFFIXES = (".tif", ".tiff")
MAX_PIXELS = 2_000_000_000
_MARGIN_PIXELS = 2
_MOST_PIXELS_READ = 30_000_000
"""A TIFF with more pixels than this over the model is thinned as it is read."""

_KEY = re.compile(rb"\s*([a-z_]+)[ \t]+(\S+)[ \t]*\n", re.IGNORECASE)


def is_ascii_grid(data: bytes) -> bool:
    return data[:100].lstrip()[:5].lower() in (b"ncols", b"nrows")


def _ascii_grid_header(data: bytes) -> tuple[dict[str, float], int]:
    """Its numbers by their keys in lower case, and the byte at which the heights start."""
    header = {}
    position = 0
    while (line := _KEY.match(data, position)) and line[1].lower() != b"nan":
        header[line[1].decode().lower()] = float(line[2].replace(b",", b"."))
        position = line.end()
    return header, position


def read_ascii_grid(path: Path, data: bytes) -> Heights:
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
    return Heights(heights.reshape(rows, columns)[::-1], np.array([[dx, 0, left], [0, dy, bottom]]))


@dataclass(frozen=True, eq=False)
class _Declared:
    """What a GIS has noted of a raster in the `.aux.xml` beside it. It overrides what the raster says."""

    no_data: float | None = None
    scale: float | None = None
    offset: float | None = None
    transform: Floats | None = None
    crs: str | None = None
    remarks: tuple[Remark, ...] = ()

    @classmethod
    def beside(cls, raster: Path) -> "_Declared":
        path = beside(raster, raster.suffix + GDAL_FILE)
        if path is None:
            return cls()
        try:
            return cls._read(path, raster)
        except InputError as error:
            cure = f"If it gave a no-data value, a scale or a place, export {raster.name} again. If not, delete it."
            return cls(remarks=(Remark(f"{path.name} is damaged, and is left out. {error} {cure}"),))

    @classmethod
    def _read(cls, path: Path, raster: Path) -> "_Declared":
        with reading(path, f"notes on {raster.name}"):
            notes = read_utf8(path).decode().strip() if path.stat().st_size else ""
            if not notes:
                return cls()
            root = ElementTree.fromstring(notes)
            texts = (root.findtext(f"PAMRasterBand[@band='1']/{tag}") for tag in ("NoDataValue", "Scale", "Offset"))
            no_data, scale, offset = (float(text) if text else None for text in texts)
            placing = root.findtext("GeoTransform")
            transform = np.array(placing.split(","), float).reshape(2, 3)[:, [1, 2, 0]] if placing else None
        return cls(no_data, scale, offset, transform, root.findtext("SRS"))


def read_tiff(path: Path, grid: Grid) -> Terrain:
    """The part that lies over the grid."""
    rasterio = optional("rasterio", "gis", "GeoTIFF")
    warnings.filterwarnings("ignore", category=rasterio.errors.NotGeoreferencedWarning, module="rasterio")
    declared = _Declared.beside(path)
    # GDAL is kept from the files beside this one, and from other drivers, which might follow links to elsewhere.
    with (
        reading(path, "GeoTIFF"),
        rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),
        rasterio.open(path, driver="GTiff") as image,
    ):
        if image.width * image.height > MAX_PIXELS:
            raise InputError(f"{path.name} has over {MAX_PIXELS:,} pixels, which is the limit. Crop it.")
        if image.count >= 3 and image.dtypes[0] == "uint8":
            raise InputError(f"{path.name} is a picture, with colours for heights. Give the elevation model itself.")
        transform = declared.transform
        if transform is None:
            transform = _world_file(path) if image.transform.is_identity else np.reshape(image.transform[:6], (2, 3))
        if not np.isfinite(transform).all() or not np.linalg.det(transform[:, :2]):
            raise ValueError("its pixels have no size or no place")
        crs = declared.crs or (image.crs.to_string() if image.crs else crs_beside(path))
        stored = _read_window(image, transform, grid)
        scale = image.scales[0] if declared.scale is None else declared.scale
        offset = image.offsets[0] if declared.offset is None else declared.offset
    remarks = list(declared.remarks)
    if declared.no_data is not None and (gaps := np.isclose(stored.values, declared.no_data, rtol=1e-7, atol=0)).any():
        stored.values[gaps] = np.nan
        text = (
            f"{path.name}{GDAL_FILE} declares {declared.no_data:g} to be no data, which leaves out "
            f"{counted(np.count_nonzero(gaps), 'pixel')} of {path.name} on and around the model. A hole takes the "
            "nearest height. If that value is a real height, take the file away."
        )
        remarks.append(Remark(text, warns=not is_no_data(np.array(declared.no_data))))
    return Terrain(path.name, stored.rescaled(scale, offset), crs, tuple(remarks))


def _world_file(raster: Path) -> Floats:
    """It gives the steps across and down, and then the centre of the first pixel."""
    path = beside(raster, *WORLD_FILES)
    if path is None:
        raise InputError(f"{raster.name} does not say where it lies. Export it as a GeoTIFF, or keep its .tfw with it.")
    with reading(path, "a world file"):
        words = read_utf8(path).replace(b",", b".").split()
        if len(words) != 6:
            raise ValueError(f"it must hold six numbers, and holds {len(words)}")
        transform = np.array(words, float).reshape(3, 2).T
    transform[:, 2] -= transform[:, :2].sum(axis=1) / 2
    return transform


def _read_window(image: Any, transform: Floats, grid: Grid) -> Heights:
    """The values over the grid, with a margin."""
    from rasterio.windows import Window

    corners = np.linalg.solve(transform[:, :2], (grid_corners(grid) - transform[:, 2]).T).T
    # These are all in pixels, across and then down.
    image_size = np.array([image.width, image.height])
    start = np.clip(np.floor(corners.min(axis=0)) - _MARGIN_PIXELS, 0, image_size - 1)
    end = np.clip(np.ceil(corners.max(axis=0)) + _MARGIN_PIXELS, start + 1, image_size)
    size = end - start
    thinning = max(np.sqrt(size.prod() / _MOST_PIXELS_READ), 1)
    thinned_size = np.ceil(size / thinning).astype(int)

    window = Window(*start, *size)
    stored = image.read(1, window=window, out_shape=tuple(thinned_size[::-1]), masked=True, out_dtype="float64")
    of_window = np.column_stack([transform[:, :2] * (size / thinned_size), transform @ [*start, 1]])
    return Heights(stored.filled(np.nan), of_window, extent=np.array([[0, 0, 1], [*image_size, 1]]) @ transform.T)
