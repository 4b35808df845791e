"""What the readers of geometry give. Every point is an easting, a northing and an elevation, which is 0 in 2D."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.model.remarks import Remark
from engine.model.terrain import Triangles

FARTHEST = 1e11
"""No site has a coordinate this large, even in millimetres."""

NO_POINTS = np.empty((0, 3))


@dataclass(frozen=True, eq=False)
class Lines:
    """The points of one line after another, with the number in each. A closed line ends on its first point."""

    points: Floats
    sizes: Ints

    @classmethod
    def of(cls, lines: Iterable[Any]) -> "Lines":
        arrays = [np.asarray(line, float).reshape(-1, 3) for line in lines]
        arrays = [line for line in arrays if len(line)]
        return cls(np.concatenate([NO_POINTS, *arrays]), np.array([len(line) for line in arrays], np.int64))

    @classmethod
    def joined(cls, parts: Sequence["Lines"]) -> "Lines":
        points = np.concatenate([NO_POINTS, *(part.points for part in parts)])
        return cls(points, np.concatenate([np.empty(0, np.int64), *(part.sizes for part in parts)]))

    def __len__(self) -> int:
        return len(self.sizes)

    def __iter__(self) -> Iterator[Floats]:
        return iter(np.split(self.points, np.cumsum(self.sizes))[:-1])

    @property
    def numbers(self) -> Ints:
        """The line that each point is on."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @property
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    def take(self, kept: Mask) -> "Lines":
        return Lines(self.points[np.repeat(kept, self.sizes)], self.sizes[kept])

    def in_plan(self) -> np.ndarray:
        """As Shapely's lines. A line of one point has no length."""
        import shapely

        repeats = np.repeat(np.where(self.sizes == 1, 2, 1), self.sizes)
        if not len(self):
            return np.empty(0, object)
        return shapely.linestrings(self.points[:, :2].repeat(repeats, axis=0), indices=self.numbers.repeat(repeats))


NO_LINES = Lines.of([])
NO_FACES = Triangles(NO_POINTS, np.empty((0, 3), np.int64))


@dataclass(frozen=True, eq=False)
class Layer:
    """All that a file draws on one layer, string number, object or element.

    Attributes:
        name: Empty in a format that has no layers.
        areas: Each is filled inside an odd number of its rings, as a hatch or a polygon with holes is.
        unread: How many things of each kind were left out, by a noun for the kind.
        annotations: The same for text and the like, which no terrain or boundary is made of.
        hidden: Whether it is frozen or switched off.
    """

    name: str = ""
    points: Floats = field(default_factory=lambda: NO_POINTS)
    lines: Lines = NO_LINES
    areas: tuple[Lines, ...] = ()
    faces: Triangles = NO_FACES
    unread: Mapping[str, int] = field(default_factory=dict)
    annotations: Mapping[str, int] = field(default_factory=dict)
    hidden: bool = False

    @classmethod
    def joined(cls, parts: Sequence["Layer"], name: str = "") -> "Layer":
        if len(parts) == 1:
            return replace(parts[0], name=name)
        unread: Counter[str] = Counter()
        annotations: Counter[str] = Counter()
        for part in parts:
            unread.update(part.unread)
            annotations.update(part.annotations)
        return cls(
            name,
            np.concatenate([NO_POINTS, *(part.points for part in parts)]),
            Lines.joined([part.lines for part in parts]),
            tuple(area for part in parts for area in part.areas),
            joined_faces([part.faces for part in parts]),
            unread,
            annotations,
        )

    @property
    def contents(self) -> dict[str, int]:
        """How many it holds of each kind of shape, if any."""
        counts = len(self.faces.corners), len(self.areas), len(self.lines), len(self.points)
        return {noun: count for noun, count in zip(("triangle", "area", "line", "point"), counts, strict=True) if count}

    @property
    def point_sets(self) -> list[Floats]:
        return [self.points, self.lines.points, self.faces.points, *(area.points for area in self.areas)]

    def check(self) -> None:
        """A height may be anything, since files use huge ones and NaN for none."""
        for points in self.point_sets:
            require_on_earth(points[:, :2])


@dataclass(frozen=True, eq=False)
class Geometry:
    """What the file `source` draws. `left_out` says what was not read, and what was assumed."""

    source: str
    layers: tuple[Layer, ...]
    left_out: tuple[Remark, ...] = ()
    crs: str | None = None

    @property
    def whole(self) -> Layer:
        return Layer.joined(self.layers)


def require_on_earth(coordinates: Any) -> None:
    if not (np.abs(coordinates) < FARTHEST).all():
        raise ValueError("a coordinate is not a number, or is far too large")


def by_name(parts: Iterable[Layer]) -> tuple[Layer, ...]:
    """One layer for each name."""
    named: dict[str, list[Layer]] = {}
    for part in parts:
        named.setdefault(part.name, []).append(part)
    return tuple(Layer.joined(each, name) for name, each in named.items())


def rows_by_value(values: Ints) -> Iterator[tuple[int, Ints]]:
    """Each value, from the least, with the rows that hold it."""
    order = np.argsort(values, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(values[order])) + 1):
        if len(rows):
            yield int(values[rows[0]]), rows


def joined_faces(parts: Sequence[Triangles]) -> Triangles:
    parts = [NO_FACES, *parts]
    offsets = np.cumsum([0, *(len(part.points) for part in parts)])
    corners = [part.corners + offset for part, offset in zip(parts, offsets, strict=False)]
    return Triangles(np.concatenate([part.points for part in parts]), np.concatenate(corners))


def picked(points: Floats, indices: Ints) -> Floats:
    _require_among(points, indices)
    return points[indices]


def _require_among(points: Floats, indices: Ints) -> None:
    if indices.size and not 0 <= indices.min() <= indices.max() < len(points):
        raise ValueError(f"a face or a line names a point that is not among its {len(points):,}")


def faces_on(points: Floats, corners: Ints) -> Triangles:
    """These triangles, with only the points that they use."""
    _require_among(points, corners)
    if corners.size < len(points):  # One small part of a large file must not cost a pass over every point.
        used, places = np.unique(corners, return_inverse=True)
        return Triangles(points[used].astype(float), places.reshape(-1, 3))
    is_used = np.zeros(len(points), bool)
    is_used[corners] = True
    if is_used.all():
        return Triangles(np.asarray(points, float), corners)
    return Triangles(points[is_used].astype(float), (np.cumsum(is_used) - 1)[corners])
