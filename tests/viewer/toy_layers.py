"""Two layers that float over the model, in colours of their own. Run as a module, this is `highwall` with them."""

import numpy as np

from viewer.scene import palette
from viewer.scene.layers import LAYERS
from viewer.scene.layers.base import Layer
from viewer.scene.meshes import Mesh

RED, BLUE, GREEN, VIOLET = "#ff0000", "#0000ff", "#00ff00", "#8000ff"


def colours(*names):
    return np.array([palette.rgb(name) for name in names])


def square(scene, half_width):
    """The corners of a level square above the middle of the model."""
    nx, ny, nz = scene.space.grid.shape
    corners = 0.5 + half_width * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    return scene.space.to_scene(np.column_stack([corners * [nx, ny], np.full(4, nz + 1)]))


class Sails(Layer):
    """A red and a blue triangle. At odd steps, a red and a blue line take their place."""

    key = "sails"
    title = "Sails"

    def meshes(self, scene, view):
        cells = [[0, 1], [2, 3]] if view.step % 2 else [[0, 1, 2], [0, 2, 3]]
        return [scene.memo("sails", cells, lambda: Mesh(square(scene, 0.1), np.array(cells), colours(RED, BLUE)))]

    def legend(self, scene, view):
        return [(RED, "red sail"), (BLUE, "blue sail")]


class Ropes(Layer):
    """A green and a violet line. At odd steps, its mesh has no cells."""

    key = "ropes"
    title = "Ropes"

    def meshes(self, scene, view):
        def build():
            mesh = Mesh(square(scene, 0.15), np.array([[0, 1], [2, 3]]), colours(GREEN, VIOLET), line_width=4)
            return mesh.where(np.full(2, view.step % 2 == 0))

        return [scene.memo("ropes", view.step % 2, build)]

    def legend(self, scene, view):
        return [(GREEN, "green rope")]


SAILS, ROPES = Sails(), Ropes()


def count_pixels(pixels, colour):
    return int((np.abs(pixels[..., :3].astype(int) - palette.rgb(colour)).max(axis=2) <= 8).sum())


if __name__ == "__main__":
    from viewer.cli import main

    LAYERS.extend([SAILS, ROPES])
    main()
