"""The PyVista side of the scene: one actor for each mesh of each layer, which trame mirrors in the browser."""

import os
import sys
from collections.abc import Mapping

import numpy as np
import pyvista as pv

from viewer.scene.meshes import LINE, Mesh, ShownMesh


def polydata(mesh: Mesh) -> pv.PolyData:
    points = mesh.points.astype(np.float32, copy=False)
    if mesh.kind == LINE:
        data = pv.PolyData(points, lines=pv.CellArray.from_regular_cells(mesh.cells))
    else:
        data = pv.PolyData.from_regular_faces(points, mesh.cells)
    # Never `data[name]`: with as many points as cells, PyVista would guess wrongly which is meant.
    arrays = data.point_data if mesh.smooth else data.cell_data
    arrays["colour"] = mesh.colours.astype(np.uint8, copy=False)
    return data


def _placeholder(kind: int) -> Mesh:
    """One cell of no size, in place of none: the browser keeps the old cells of a mesh that arrives empty."""
    return Mesh(np.zeros((1, 3), np.float32), np.zeros((1, kind), np.int32), np.zeros((1, 3), np.uint8))


def _idle_plotter() -> pv.Plotter:
    """VTK looks for a display when a window is made, and warns if it finds none. This window needs none."""
    if sys.platform == "linux":
        os.environ.setdefault("VTK_DEFAULT_OPENGL_WINDOW", "vtkOSOpenGLRenderWindow")  # Loads no GPU driver.
    theme = pv.themes.Theme()
    theme.anti_aliasing = None
    with pv.vtk_verbosity("error"):
        plotter = pv.Plotter(off_screen=True, lighting="none", theme=theme)
    plotter.suppress_rendering = True
    return plotter


class _MeshActor:
    """It draws one kind of cell for good, since the browser would keep its faces if lines took their place."""

    def __init__(self, kind: int) -> None:
        self._placeholder = ShownMesh(_placeholder(kind))
        self._shown = self._placeholder
        mapper = pv.DataSetMapper(polydata(self._placeholder.mesh))
        mapper.color_mode = "direct"
        mapper.scalar_visibility = True
        mapper.interpolate_before_map = False
        mapper.SelectColorArray("colour")
        self.actor = pv.Actor(mapper)
        # The light is baked into the colours.
        self.actor.prop.ambient = 1.0
        self.actor.prop.diffuse = 0.0
        self.actor.prop.specular = 0.0

    def show(self, shown: ShownMesh | None) -> bool:
        """Returns whether anything changed. The mesh is copied to VTK only if it is another object."""
        if shown is None or not len(shown.mesh.cells):
            shown = self._placeholder
        before = self._shown
        self._shown = shown
        self.actor.prop.opacity = shown.opacity
        if shown.mesh is not before.mesh:
            self.actor.mapper.SetInputData(polydata(shown.mesh))
            self.actor.mapper.scalar_map_mode = "point_field" if shown.mesh.smooth else "cell_field"
            if shown.mesh.kind == LINE:
                self.actor.prop.line_width = shown.mesh.line_width
        return shown != before


class ScenePlotter:
    """It never renders, so it needs no display and no GL. A mesh gets its actor when it is first shown."""

    def __init__(self) -> None:
        self.plotter = _idle_plotter()
        self._actors: dict[tuple[str, int], _MeshActor] = {}
        self._style: tuple[str, float] | None = None

    def show(self, meshes: Mapping[str, ShownMesh], background: str, exaggeration: float = 1.0) -> bool:
        """Show these meshes and no others. Returns whether anything changed."""
        changed = self._style != (background, exaggeration)
        self._style = background, exaggeration
        self.plotter.renderer.SetBackground(pv.Color(background).float_rgb)
        wanted = {(name, shown.mesh.kind): shown for name, shown in meshes.items()}
        for name, kind in wanted:
            if (name, kind) not in self._actors:
                self._actors[name, kind] = _MeshActor(kind)
                self.plotter.renderer.AddActor(self._actors[name, kind].actor)
        for key, mesh_actor in self._actors.items():
            mesh_actor.actor.scale = 1, 1, exaggeration
            changed |= mesh_actor.show(wanted.get(key))
        return changed
