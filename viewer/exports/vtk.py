"""Blocks as a VTK unstructured grid, for ParaView and PyVista."""

from pathlib import Path

import numpy as np
import pyvista as pv

from engine import Plan
from engine.exports.blocks import GEOMETRY, block_table
from engine.model.table import Category, Table

_CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def write_vtk(plan: Plan, path: Path) -> None:
    model, grid = plan.project.model, plan.project.model.grid
    lattice, index = tuple(count + 1 for count in grid.shape), grid.indices(model.cells)
    corners = np.stack([np.ravel_multi_index(tuple((index + corner).T), lattice) for corner in _CORNERS], axis=1)
    used, cells = np.unique(corners, return_inverse=True)
    points = grid.to_world(np.stack(np.unravel_index(used, lattice), axis=1) * np.array(grid.block_size))
    mesh = pv.UnstructuredGrid({pv.CellType.HEXAHEDRON: cells.reshape(-1, 8)}, points)
    for name, column in Table.from_frame("", block_table(plan).drop(GEOMETRY)).columns.items():
        if isinstance(column, Category):  # VTK's strings are ASCII.
            names = [text.encode("ascii", "backslashreplace").decode() for text in (*column.names, "")]
            mesh.cell_data[name] = np.array(names)[column.codes]
        else:
            mesh.cell_data[name] = np.array(column)
    mesh.save(path)
