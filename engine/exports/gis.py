"""Pits as GeoTIFF, GeoJSON and GeoPackage, in the project's own coordinate system.

Rasterio and pyogrio come with an extra, which GeoJSON does without, so the writers import them.
"""

import json
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from engine.errors import InputError
from engine.exports.designs import DesignedPit, raster_over
from engine.exports.pits import Pit
from engine.exports.request import Request
from engine.model.crs import parse_crs

_NO_DATA = -9999.0
_GEOMETRY_TYPES = {"contour": "LineString Z", "outline": "MultiPolygon Z", "limit": "MultiPolygon"}
"""Every other kind of feature is a design's line."""


@dataclass(frozen=True)
class _Feature:
    geometry: shapely.Geometry
    properties: dict[str, str | float]


def _features_by_kind(request: Request) -> dict[str, list[_Feature]]:
    return _design_features(request.designs()) if request.design else _pit_features(request.pits())


def _design_features(designs: list[DesignedPit]) -> dict[str, list[_Feature]]:
    found: dict[str, list[_Feature]] = {}
    for design in designs:
        result = design.result
        about: dict[str, str | float] = {"pit": design.name, "pushback": result.design.pushback}
        about["check"] = design.warning or "sound"
        for line in design.lines():
            properties: dict[str, str | float] = {"road": line.number}
            if line.is_level:
                properties = {"bench": line.number, "elevation": float(line.points[0, 2])}
            kind = line.kind.lower()
            found.setdefault(kind, []).append(_Feature(shapely.LineString(line.points), about | properties))
        found.setdefault("limit", []).append(_Feature(design.limit(), about | {"tonnes": result.row["tonnes"]}))
    return found


def _pit_features(pits: list[Pit]) -> dict[str, list[_Feature]]:
    contours, outlines, limits = [], [], []
    for pit in pits:
        for bench in pit.benches():
            properties: dict[str, str | float] = {"pit": pit.name, "bench": bench.number, "elevation": bench.floor}
            contours += [_Feature(shapely.LineString(line), properties) for line in bench.contours]
            outlines.append(_Feature(bench.outline, properties | {"tonnes": bench.tonnes}))
        tonnes = float(pit.model.tonnes[pit.blocks].sum())
        limits.append(_Feature(pit.limit(), {"pit": pit.name, "tonnes": tonnes}))
    return {"contour": contours, "outline": outlines, "limit": limits}


def write_geojson(request: Request, path: Path) -> None:
    """RFC 7946 allows only degrees, which a mine grid may not convert to. GDAL still reads the older `crs` member."""
    document: dict[str, Any] = {"type": "FeatureCollection"}
    if request.crs:
        name = re.sub(r"(?i)^epsg:(\d+)$", r"urn:ogc:def:crs:EPSG::\1", request.crs)
        document["crs"] = {"type": "name", "properties": {"name": name}}
    document["features"] = []
    for kind, features in _features_by_kind(request).items():
        for feature in features:
            properties = {"kind": kind, **feature.properties}
            geometry = shapely.geometry.mapping(feature.geometry)
            document["features"].append({"type": "Feature", "properties": properties, "geometry": geometry})
    path.write_text(json.dumps(document), encoding="utf-8")


def _parsed_crs(crs: str | None, format_title: str) -> Any:
    """The coordinate system as Rasterio holds it, or None if the project names none."""
    if not crs:
        return None
    if parsed := parse_crs(crs):
        return parsed
    raise InputError(
        f"model.crs is {crs[:60]!r}, which {format_title} cannot hold. Give a code such as EPSG:32719, or WKT."
    )


def write_geopackage(request: Request, path: Path) -> None:
    """The layers are `contours`, `outlines` and `limits`; or `toes`, `crests`, `ramps`, `road_edges` and `limits`."""
    import pyogrio.raw

    features_by_kind = _features_by_kind(request)
    crs = _parsed_crs(request.crs, "GeoPackage")
    # For this module alone. `catch_warnings` would swap the filters of every thread.
    warnings.filterwarnings("ignore", "'crs' was not provided", module=__name__)
    for kind, features in features_by_kind.items():
        geometries = shapely.to_wkb([feature.geometry for feature in features])
        fields = {}
        for name in features[0].properties:
            values = [feature.properties[name] for feature in features]
            fields[name] = np.array(values, object if isinstance(values[0], str) else None)
        try:
            pyogrio.raw.write(
                str(path),
                geometries,
                list(fields.values()),
                list(fields),
                layer=f"{kind}s",
                driver="GPKG",
                geometry_type=_GEOMETRY_TYPES.get(kind, "LineString Z"),
                crs=crs.to_wkt() if crs else None,
            )
        except RuntimeError as error:
            raise OSError(str(error)) from None


def write_geotiff(request: Request, path: Path) -> None:
    """The ground once each pit is mined, a band to a pit. A rotated grid stays rotated.

    A pixel is a column of the model, or for a design a part of one.
    """
    import rasterio

    pits = request.pits_or_designs()
    model = request.plan.project.model
    grid = raster_over(request.designs(), model) if request.design else model.grid
    nx, ny, _ = grid.shape
    # An image starts at its top left corner, and its rows run south.
    corner, one_east, one_south = grid.to_world(np.array([[0, ny, 0], [1, ny, 0], [0, ny - 1, 0]]) * grid.block_size)
    pixel_to_world = np.stack([one_east - corner, one_south - corner, corner], axis=1)[:2]
    crs = _parsed_crs(request.crs, "GeoTIFF")
    # In memory first, because GDAL only logs a write that fails.
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=nx,
            height=ny,
            count=len(pits),
            dtype="float32",
            compress="deflate",
            crs=crs,
            transform=rasterio.Affine(*pixel_to_world.ravel()),
            nodata=_NO_DATA,
        ) as image:
            for band, pit in enumerate(pits, 1):
                elevation = pit.elevations(model, grid) if isinstance(pit, DesignedPit) else pit.ground()[0]
                image.write(np.nan_to_num(elevation[::-1], nan=_NO_DATA).astype(np.float32), band)
                image.set_band_description(band, f"{pit.name}. {pit.warning}" if pit.warning else pit.name)
        path.write_bytes(memory.read())
