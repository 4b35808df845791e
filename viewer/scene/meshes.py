"""Meshes as plain arrays, which the page and the printer both draw."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, Mask
from viewer.geometry.faces import FOREVER, compact

_SHARED_POINTS = 500_000
"""Up to this many points are sent once for all steps. More would delay the first picture."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """Quadrilaterals with their light baked into `colours`: a row per face, or per point if `smooth`."""

    points: Floats
    quads: Ints
    colours: Ints
    smooth: bool = False

    def where(self, keep: Mask, *, own_points: bool = True) -> "Mesh":
        points, quads = self.points, self.quads[keep]
        colours = self.colours if self.smooth else self.colours[keep]
        if own_points:
            used, quads = compact(quads, len(points))
            points, colours = points[used], colours[used] if self.smooth else colours
        return Mesh(points, quads, colours, self.smooth)


@dataclass(frozen=True)
class Layer:
    mesh: Mesh | None
    opacity: float = 1.0


def merged(meshes: list[Mesh]) -> Mesh | None:
    if not meshes:
        return None
    firsts = np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
    quads = np.concatenate([mesh.quads + first for mesh, first in zip(meshes, firsts, strict=False)])
    points, colours = np.concatenate([m.points for m in meshes]), np.concatenate([m.colours for m in meshes])
    return Mesh(points, quads, colours, meshes[0].smooth)


@dataclass(frozen=True, eq=False)
class Surface:
    """A mesh whose face `i` shows at the steps `birth[i] <= step < death[i]`.

    The faces that always show form a mesh of their own, so that a step sends only the rest.
    """

    mesh: Mesh
    birth: Ints
    death: Ints

    @cached_property
    def changes(self) -> Mask:
        return (self.birth > 0) | (self.death < FOREVER)

    @cached_property
    def fixed(self) -> Mesh:
        return self.mesh.where(~self.changes)

    @cached_property
    def _changing(self) -> tuple[Mesh, Ints, Ints]:
        return self.mesh.where(self.changes), self.birth[self.changes], self.death[self.changes]

    def showing(self, step: int) -> Mask:
        """Which of the faces that change show at this step."""
        _, birth, death = self._changing
        return (birth <= step) & (step < death)

    def changing(self, showing: Mask) -> Mesh:
        mesh = self._changing[0]
        return mesh.where(showing, own_points=len(mesh.points) > _SHARED_POINTS)


def shaded(colours: Ints, light: Floats) -> Ints:
    return np.minimum(colours * light[..., None].astype(np.float32), 255).astype(np.uint8)


def grid_quads(rows: int, columns: int) -> Ints:
    """The quadrilaterals between points that lie in this many rows and columns, row by row."""
    first = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    return first + np.array([0, 1, columns + 1, columns], np.int32)
