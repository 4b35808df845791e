"""The PyVista side of the scene: one actor per layer, which trame mirrors in the browser."""

import os
import sys
from collections.abc import Iterable, Mapping

import numpy as np
import pyvista as pv

from viewer.scene.meshes import Layer, Mesh

_NOTHING = Mesh(np.zeros((1, 3), np.float32), np.zeros((1, 4), np.int32), np.zeros((1, 3), np.uint8))
"""An empty layer holds one face of no area: the browser keeps the old faces of a mesh that arrives with none."""


def polydata(mesh: Mesh) -> pv.PolyData:
    data = pv.PolyData.from_regular_faces(mesh.points, mesh.quads)
    # Never `data[name]`: with as many points as faces, PyVista would guess wrongly which is meant.
    (data.point_data if mesh.smooth else data.cell_data)["colour"] = mesh.colours
    return data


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


class ScenePlotter:
    """It never renders, so it needs no display and no GL."""

    def __init__(self, names: Iterable[str]) -> None:
        self.plotter = _idle_plotter()
        self._actors = {name: self._add_actor() for name in names}
        self._shown: dict[str, Layer] = {}
        self._style: tuple[str, float] | None = None

    def _add_actor(self) -> pv.Actor:
        mapper = pv.DataSetMapper(polydata(_NOTHING))
        mapper.color_mode = "direct"
        mapper.scalar_visibility = True
        mapper.interpolate_before_map = False
        mapper.SelectColorArray("colour")
        actor = pv.Actor(mapper)
        actor.prop.ambient, actor.prop.diffuse, actor.prop.specular = 1.0, 0.0, 0.0
        self.plotter.renderer.AddActor(actor)
        return actor

    def show(self, layers: Mapping[str, Layer], background: str, exaggeration: float = 1.0) -> bool:
        """Returns whether anything changed."""
        changed = self._style != (background, exaggeration)
        self._style = background, exaggeration
        self.plotter.renderer.SetBackground(pv.Color(background).float_rgb)
        for name, actor in self._actors.items():
            layer, before = layers.get(name, Layer(None)), self._shown.get(name)
            changed |= layer != before
            self._shown[name] = layer
            actor.scale, actor.prop.opacity = (1, 1, exaggeration), layer.opacity
            if before is None or layer.mesh is not before.mesh:
                mesh = layer.mesh if layer.mesh and len(layer.mesh.quads) else _NOTHING
                actor.mapper.SetInputData(polydata(mesh))
                actor.mapper.scalar_map_mode = "point_field" if mesh.smooth else "cell_field"
        return changed
