"""Blocks as a VTK unstructured grid, for ParaView and PyVista."""

from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonCore import vtkStringArray

from engine.exports.blocks import block_attributes
from engine.exports.request import Request
from engine.model.blocks import BlockModel
from engine.model.table import Category

_IN_AN_ATTRIBUTE = {'"': "&quot;", "\n": "&#10;", "\t": "&#9;"}
_CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def write_vtk(request: Request, path: Path) -> None:
    """PyVista takes the dialect, legacy or XML, from the extension."""
    mesh = _hexahedra(request.plan.project.model)
    for name, column in block_attributes(request.plan).items():
        # VTK writes an array's name into XML as it stands.
        title = escape(name, _IN_AN_ATTRIBUTE) if path.suffix.lower() == ".vtu" else name
        if isinstance(column, Category):
            mesh.GetCellData().AddArray(_text_array(title, column))
        else:
            mesh.cell_data[title] = np.array(column)
    mesh.save(path)


def _text_array(name: str, column: Category) -> vtkStringArray:
    """PyVista takes only ASCII, but VTK itself holds any text."""
    array = vtkStringArray()
    array.SetName(name)
    array.SetNumberOfValues(len(column.codes))
    names = (*column.names, "")  # The code -1 picks the last.
    for block, code in enumerate(column.codes.tolist()):
        array.SetValue(block, names[code])
    return array


def _hexahedra(model: BlockModel) -> pv.UnstructuredGrid:
    """Blocks that touch share their corners."""
    grid = model.grid
    corner_counts = tuple(count + 1 for count in grid.shape)
    indices = grid.indices(model.cells)
    corner_ids = [np.ravel_multi_index(tuple((indices + corner).T), corner_counts) for corner in _CORNERS]
    used_ids, cells = np.unique(np.stack(corner_ids, axis=1), return_inverse=True)
    used_indices = np.stack(np.unravel_index(used_ids, corner_counts), axis=1)
    points = grid.to_world(used_indices * np.array(grid.block_size))
    return pv.UnstructuredGrid({pv.CellType.HEXAHEDRON: cells.reshape(-1, 8)}, points)
