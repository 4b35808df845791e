"""Pits as DXF. Release 12 with 3D faces is the dialect that every mining package imports."""

from pathlib import Path

import shapely
from ezdxf.addons.r12writer import r12writer

from engine.exports.pits import Pit

_COLOURS = (30, 140, 92, 50, 200, 10)


def write_dxf(pits: list[Pit], path: Path) -> None:
    """Each pit has three layers, such as PIT_SURFACE, PIT_CONTOURS and PIT_OUTLINES."""
    with r12writer(path) as drawing:
        for place, pit in enumerate(pits):
            prefix, colour = pit.name.upper().replace(" ", "_"), _COLOURS[place % len(_COLOURS)]
            points, triangles = pit.surface()
            for corners in points[triangles].tolist():
                drawing.add_3dface(corners, layer=f"{prefix}_SURFACE", color=colour)
            for bench in pit.benches():
                rings = shapely.get_rings(shapely.get_parts(bench.outline))
                outlines = [shapely.get_coordinates(ring, include_z=True) for ring in rings]
                for layer, lines, ink in ("CONTOURS", bench.contours, 7), ("OUTLINES", outlines, 8):
                    for line in lines:
                        drawing.add_polyline(line[:-1].tolist(), closed=True, layer=f"{prefix}_{layer}", color=ink)
