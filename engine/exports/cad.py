"""Pits as DXF. Release 12 with 3D faces is the dialect that every mining package imports."""

from collections.abc import Iterable
from itertools import cycle
from pathlib import Path

from ezdxf.addons.r12writer import R12FastStreamWriter, r12writer

from engine.arrays import Floats
from engine.exports.request import Request

# These are numbers in AutoCAD's colour index.
_SURFACE_COLOURS = (30, 140, 92, 50, 200, 10)
_CONTOUR_COLOUR = 7
_OUTLINE_COLOUR = 8


def write_dxf(request: Request, path: Path) -> None:
    """Each pit has three layers, such as PIT_SURFACE, PIT_CONTOURS and PIT_OUTLINES."""
    with r12writer(path) as drawing:
        for pit, colour in zip(request.pits(), cycle(_SURFACE_COLOURS)):
            prefix = pit.layer_prefix
            points, triangles = pit.surface()
            for corners in points[triangles].tolist():
                drawing.add_3dface(corners, layer=f"{prefix}_SURFACE", color=colour)
            for bench in pit.benches():
                _add_closed_lines(drawing, bench.contours, f"{prefix}_CONTOURS", _CONTOUR_COLOUR)
                _add_closed_lines(drawing, bench.rings, f"{prefix}_OUTLINES", _OUTLINE_COLOUR)


def _add_closed_lines(drawing: R12FastStreamWriter, lines: Iterable[Floats], layer: str, colour: int) -> None:
    """Each line ends on its first point, which a closed polyline does not repeat."""
    for line in lines:
        drawing.add_polyline(line[:-1].tolist(), closed=True, layer=layer, color=colour)
