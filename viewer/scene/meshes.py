"""Meshes as plain arrays, which the page and the printer both draw."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.model.surfaces import renumber_points, split_quads
from viewer.geometry.faces import FOREVER

LINE, TRIANGLE, QUAD = 2, 3, 4
"""The kinds of cell, by how many corners one has."""

_SHARED_POINTS = 500_000
"""Up to this many points are sent once for all steps. More would delay the first picture."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """Line segments, triangles or quadrilaterals, with their light baked into their colours.

    Attributes:
        points: Rows of x, y, z in the scene's coordinates.
        cells: A row of two, three or four points for each segment, triangle or quadrilateral.
        colours: Rows of red, green and blue from 0 to 255: one per cell, or one per point if `smooth`.
        line_width: The width of segments, in pixels.
    """

    points: Floats
    cells: Ints
    colours: Ints
    smooth: bool = False
    line_width: float = 2.0

    def __post_init__(self) -> None:
        if self.cells.ndim != 2 or self.kind not in (LINE, TRIANGLE, QUAD):
            raise ValueError(f"A mesh's cells have the shape {self.cells.shape}. Give rows of 2, 3 or 4 points.")
        coloured, count = ("point", len(self.points)) if self.smooth else ("cell", len(self.cells))
        if self.colours.shape != (count, 3):
            raise ValueError(
                f"A mesh's colours have the shape {self.colours.shape}. Give {count} rows of 3, one per {coloured}."
            )

    @classmethod
    def of_one_colour(cls, points: Floats, cells: Ints, colour: Ints) -> "Mesh":
        return cls(points, cells, np.tile(colour, (len(cells), 1)))

    @property
    def kind(self) -> int:
        """LINE, TRIANGLE or QUAD."""
        return int(self.cells.shape[1])

    def where(self, keep: Mask) -> "Mesh":
        """Some of the cells, on the same points."""
        colours = self.colours if self.smooth else self.colours[keep]
        return replace(self, cells=self.cells[keep], colours=colours)

    def without_unused_points(self) -> "Mesh":
        used, cells = renumber_points(self.cells, len(self.points))
        colours = self.colours[used] if self.smooth else self.colours
        return replace(self, points=self.points[used], cells=cells, colours=colours)

    def triangulated(self) -> "Mesh":
        """With each quadrilateral split in two."""
        if self.kind != QUAD:
            return self
        colours = self.colours if self.smooth else np.concatenate([self.colours, self.colours])
        return replace(self, cells=split_quads(self.cells), colours=colours)


@dataclass(frozen=True)
class ShownMesh:
    """A mesh, with the opacity of the layer that it belongs to."""

    mesh: Mesh
    opacity: float = 1.0


def merged(meshes: list[Mesh]) -> Mesh:
    """One mesh from one or more. Quadrilaterals that join triangles are split."""
    if {mesh.kind for mesh in meshes} == {TRIANGLE, QUAD}:
        meshes = [mesh.triangulated() for mesh in meshes]
    if len({(mesh.kind, mesh.smooth, mesh.line_width) for mesh in meshes}) != 1:
        raise ValueError("Merged meshes must be all faces or all lines of one width, and all smooth or all flat.")
    cells = []
    points_before = 0
    for mesh in meshes:
        cells.append(mesh.cells + points_before)
        points_before += len(mesh.points)
    return replace(
        meshes[0],
        points=np.concatenate([mesh.points for mesh in meshes]),
        cells=np.concatenate(cells),
        colours=np.concatenate([mesh.colours for mesh in meshes]),
    )


@dataclass(frozen=True, eq=False)
class AnimatedMesh:
    """A mesh whose cell `i` shows at the steps `shown_from[i] <= step < hidden_from[i]`.

    The cells that always show form a mesh of their own, so that a step sends only the rest.
    """

    mesh: Mesh
    shown_from: Ints
    hidden_from: Ints

    @cached_property
    def changes(self) -> Mask:
        """Which cells come or go at some step."""
        return (self.shown_from > 0) | (self.hidden_from < FOREVER)

    @cached_property
    def fixed(self) -> Mesh:
        return self.mesh.where(~self.changes).without_unused_points()

    @cached_property
    def _changing(self) -> "AnimatedMesh":
        mesh = self.mesh.where(self.changes).without_unused_points()
        return AnimatedMesh(mesh, self.shown_from[self.changes], self.hidden_from[self.changes])

    def showing(self, step: int) -> Mask:
        """Which of the cells that change show at this step."""
        return (self._changing.shown_from <= step) & (step < self._changing.hidden_from)

    def changing(self, showing: Mask) -> Mesh:
        """Those of the cells that change which are `showing`."""
        mesh = self._changing.mesh.where(showing)
        return mesh if len(mesh.points) <= _SHARED_POINTS else mesh.without_unused_points()


def shaded(colours: Ints, light: Floats) -> Ints:
    """The colours under a brightness each, where 1 leaves a colour as it is."""
    return np.minimum(colours * light[..., None].astype(np.float32), 255).astype(np.uint8)
