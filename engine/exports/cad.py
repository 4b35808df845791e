"""Pits and designs as DXF. Release 12 with 3D faces is the dialect that every mining package imports."""

from itertools import cycle
from pathlib import Path

import numpy as np
from ezdxf.addons.r12writer import R12FastStreamWriter, r12writer

from engine.arrays import Floats
from engine.exports.lines import in_ascii
from engine.exports.request import Request

# These are numbers in AutoCAD's colour index.
_SURFACE_COLOURS = (30, 140, 92, 50, 200, 10)
_LINE_COLOURS = {"CONTOURS": 7, "OUTLINES": 8, "TOE": 4, "CREST": 7, "RAMP": 1, "ROAD_EDGE": 2}
_WARNING_COLOUR = 1
_LONGEST_TEXT = 250
"""Release 12 holds no more in one string."""


def write_dxf(request: Request, path: Path) -> None:
    """Each pit has a layer for its surface and one for each kind of line, such as PIT_SURFACE and DESIGN_TOE."""
    with r12writer(path) as drawing:
        for pit, colour in zip(request.pits_or_designs(), cycle(_SURFACE_COLOURS)):
            prefix = pit.layer_prefix
            points, triangles = pit.surface()
            for corners in points[triangles].tolist():
                drawing.add_3dface(corners, layer=f"{prefix}_SURFACE", color=colour)
            for line in pit.lines():
                layer, line_colour = f"{prefix}_{line.kind}", _LINE_COLOURS[line.kind]
                drawing.add_polyline(line.corners.tolist(), closed=line.is_closed, layer=layer, color=line_colour)
            if pit.warning:
                _add_warning(drawing, pit.warning, points, f"{prefix}_UNSOUND")


def _add_warning(drawing: R12FastStreamWriter, warning: str, points: Floats, layer: str) -> None:
    """It lies along the north side of the points, and is about as long as they are wide."""
    text = in_ascii(warning)[:_LONGEST_TEXT]
    height = 1.3 * float(np.ptp(points[:, 0])) / len(text)
    corner = [float(points[:, 0].min()), float(points[:, 1].max()) + height, float(points[:, 2].max())]
    drawing.add_text(text, corner, height, layer=layer, color=_WARNING_COLOUR)
