"""Pits as GeoTIFF, GeoJSON and GeoPackage, in the project's own coordinate system."""

import json
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from engine.errors import InputError
from engine.exports.pits import Pit
from engine.extras import optional
from engine.model.crs import parse_crs

_NO_DATA = -9999.0
_SHAPES = {"contour": "LineString Z", "outline": "MultiPolygon Z", "limit": "MultiPolygon"}


def _features(pits: list[Pit]) -> dict[str, list[tuple[Any, dict[str, Any]]]]:
    found: dict[str, list[tuple[Any, dict[str, Any]]]] = {kind: [] for kind in _SHAPES}
    for pit in pits:
        for bench in pit.benches():
            about = {"pit": pit.name, "bench": bench.number, "elevation": bench.floor}
            found["contour"] += [(shapely.LineString(line), about) for line in bench.contours]
            found["outline"].append((bench.outline, about | {"tonnes": bench.tonnes}))
        found["limit"].append((pit.limit(), {"pit": pit.name, "tonnes": float(pit.model.tonnes[pit.blocks].sum())}))
    return found


def write_geojson(pits: list[Pit], crs: str | None, path: Path) -> None:
    """RFC 7946 allows only degrees, which a mine grid may not convert to. GDAL still reads the older `crs` member."""
    document: dict[str, Any] = {"type": "FeatureCollection"}
    if crs:
        name = re.sub(r"(?i)^epsg:(\d+)$", r"urn:ogc:def:crs:EPSG::\1", crs)
        document["crs"] = {"type": "name", "properties": {"name": name}}
    document["features"] = [
        {"type": "Feature", "properties": {"kind": kind, **about}, "geometry": shapely.geometry.mapping(shape)}
        for kind, features in _features(pits).items()
        for shape, about in features
    ]
    path.write_text(json.dumps(document), encoding="utf-8")


def _known_crs(crs: str | None, purpose: str) -> Any:
    optional("rasterio", "gis", purpose)
    if not crs or (known := parse_crs(crs)):
        return known if crs else None
    raise InputError(f"model.crs is {crs[:60]!r}, which {purpose} cannot hold. Give a code such as EPSG:32719, or WKT.")


def write_geopackage(pits: list[Pit], crs: str | None, path: Path) -> None:
    raw, known = optional("pyogrio.raw", "gis", "GeoPackage"), _known_crs(crs, "GeoPackage")
    for kind, features in _features(pits).items():
        shapes, rows = zip(*features, strict=True)
        fields = {key: np.array([row[key] for row in rows], object if key == "pit" else None) for key in rows[0]}
        with warnings.catch_warnings(action="ignore"):  # That there is no coordinate system, if there is none.
            try:
                raw.write(
                    str(path), shapely.to_wkb(shapes), list(fields.values()), list(fields), layer=f"{kind}s",
                    driver="GPKG", geometry_type=_SHAPES[kind], crs=known.to_wkt() if known else None,
                )  # fmt: skip
            except RuntimeError as error:
                raise OSError(str(error)) from None


def write_geotiff(pits: list[Pit], crs: str | None, path: Path) -> None:
    """The ground once each pit is mined, a band to a pit and a pixel to a column. A turned grid stays turned."""
    rasterio, grid = optional("rasterio", "gis", "GeoTIFF"), pits[0].model.grid
    nx, ny, _ = grid.shape
    corner, east, south = grid.to_world(np.array([[0, ny, 0], [1, ny, 0], [0, ny - 1, 0]]) * grid.block_size)
    transform = rasterio.Affine(*np.stack([east - corner, south - corner, corner], axis=1)[:2].ravel())
    layout = {"width": nx, "height": ny, "count": len(pits), "dtype": "float32", "compress": "deflate"}
    placed = {"crs": _known_crs(crs, "GeoTIFF"), "transform": transform, "nodata": _NO_DATA}
    # In memory first, because GDAL only logs a write that fails.
    with warnings.catch_warnings(action="ignore"), rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", **layout, **placed) as image:
            for band, pit in enumerate(pits, 1):
                image.write(np.nan_to_num(pit.ground()[0][::-1], nan=_NO_DATA).astype(np.float32), band)
                image.set_band_description(band, pit.name)
        path.write_bytes(memory.read())
