"""A designed pit as a surface, as lines and as a raster, and which designs an export is asked for."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import shapely
from scipy import ndimage

from engine.arrays import Floats, Ints, Mask
from engine.errors import InputError
from engine.exports.lines import Line
from engine.model.blocks import BlockModel
from engine.model.grid import Grid
from engine.model.surfaces import filled_ground, unmined_ground
from engine.model.terrain import Triangles
from engine.results.design_result import DesignResult
from engine.results.plan import Plan

UNSOUND = "UNSOUND DESIGN: it fails its check, and must not be built as drawn."

_PIXELS_A_BENCH = 7
"""A raster's pixel is about a bench's height over this, so that its berms show."""

_MOST_PIXELS = 16_000_000


@dataclass(frozen=True, eq=False)
class DesignedPit:
    """It is written as a `Pit` is. Only where a file `is_one_of_several` does its name give its pushback."""

    line_kinds: ClassVar[tuple[str, ...]] = ("TOE", "CREST", "RAMP", "ROAD_EDGE")

    result: DesignResult
    is_one_of_several: bool = False

    @property
    def step(self) -> int:
        """Its number in the file."""
        return self.result.design.pushback if self.is_one_of_several else 1

    @property
    def name(self) -> str:
        return f"design {self.step}" if self.is_one_of_several else "design"

    @property
    def layer_prefix(self) -> str:
        return self.name.upper().replace(" ", "_")

    @property
    def warning(self) -> str:
        """What a file must say of it, in one line; nothing if it is sound."""
        faults = self.result.check.faults
        if not faults:
            return ""
        others = f" That is the first of {len(faults)} faults." if len(faults) > 1 else ""
        return " ".join(f"{UNSOUND} Pushback {self.result.design.pushback}: {faults[0]}{others}".split())

    def surface(self) -> tuple[Floats, Ints]:
        return self.result.design.points, self.result.design.triangles

    def lines(self) -> Iterator[Line]:
        """Benches count from 1 at the highest toe. A crest has the number of the toe below it."""
        design = self.result.design
        floors = np.unique([toe[0, 2].round(3) for toe in design.toes])
        for kind, lines, lift in (("TOE", design.toes, 0.01), ("CREST", design.crests, -0.01)):
            for line in lines:
                yield Line(kind, 1 + int(np.count_nonzero(floors > line[0, 2] + lift)), line)
        for number, road in enumerate(design.roads, 1):
            yield Line("RAMP", number, road.centre, is_level=False)
            for edge in road.edges():
                yield Line("ROAD_EDGE", number, edge, is_level=False)

    def limit(self) -> shapely.MultiPolygon:
        """The outline of its surface, seen from above."""
        return area_covered(*self.surface())

    def elevations(self, model: BlockModel, raster: Grid) -> Floats:
        """The ground once it is mined, by `[iy, ix]` of the raster; NaN where there is neither block nor design."""
        designed = Triangles(*self.surface()).sample(raster, 1)
        nx, ny, _ = raster.shape
        centres = raster.centres(np.arange(nx * ny))
        ground = np.where(is_over_blocks(model, centres), ground_at(model, centres), np.nan).reshape(ny, nx)
        return np.where(np.isnan(designed), ground, designed)


def rim_of(points: Floats, triangles: Ints) -> Floats:
    """The two ends of each edge that only one triangle has."""
    edges = np.sort(np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1).reshape(-1, 2), axis=1)
    numbers, counts = np.unique(edges[:, 0].astype(np.int64) * len(points) + edges[:, 1], return_counts=True)
    return points[np.stack(np.divmod(numbers[counts == 1], len(points)), axis=1)]


def area_covered(points: Floats, triangles: Ints) -> shapely.MultiPolygon:
    """In plan, by triangles that meet corner to corner."""
    rim = shapely.multilinestrings(rim_of(points[:, :2], triangles))
    # A hole may touch the outside or another hole, so the rings alone do not tell which of these are holes.
    parts = shapely.get_parts(shapely.polygonize([shapely.node(rim)]))
    covers = shapely.STRtree(shapely.polygons(points[triangles, :2]))
    covered = np.unique(covers.query(shapely.point_on_surface(parts), "intersects")[0])
    return shapely.MultiPolygon(list(shapely.orient_polygons(parts[covered])))


def raster_over(designs: list[DesignedPit], model: BlockModel) -> Grid:
    """Pixels that cover the model and the designs. Each column holds an odd number each way, so one is its centre."""
    grid = model.grid
    size = np.array(grid.block_size[:2])
    reached = grid.to_local(np.concatenate([design.surface()[0] for design in designs]))[:, :2] / size
    low = np.minimum(np.floor(reached.min(axis=0) + 1e-6), 0)
    columns = np.maximum(np.ceil(reached.max(axis=0) - 1e-6), grid.shape[:2]) - low
    most = max(math.sqrt(_MOST_PIXELS / len(designs) / columns.prod()), 1)
    across = (np.clip(size * _PIXELS_A_BENCH / designs[0].result.criteria.bench_height + 1, 1, most) - 1) // 2 * 2 + 1
    nx, ny = (columns * across).astype(int).tolist()
    dx, dy = (size / across).tolist()
    x, y, z = grid.to_world(np.append(low * size, 0)).tolist()
    return Grid((nx, ny, 1), (dx, dy, 1.0), (x, y, z), grid.rotation)


def ground_at(model: BlockModel, points: Floats) -> Floats:
    """The ground that a design is cut against: bilinear between the columns, and level beyond them."""
    return ndimage.map_coordinates(filled_ground(model), _columns_at(model, points), order=1, mode="nearest")


def is_over_blocks(model: BlockModel, points: Floats) -> Mask:
    has_blocks = np.isfinite(unmined_ground(model)).astype(np.uint8)
    return ndimage.map_coordinates(has_blocks, _columns_at(model, points), order=0, mode="grid-constant") > 0


def _columns_at(model: BlockModel, points: Floats) -> Floats:
    """A row of fractional `iy` and one of `ix`, which are whole at the columns' centres."""
    return (model.grid.to_local(points) / model.grid.block_size - 0.5).T[1::-1]


def chosen_designs(
    plan: Plan, shell: int | None, pushback: int | None, period: int | None, each: str | None
) -> list[DesignResult]:
    """That of a pushback, or of each; or else the final one.

    Raises:
        InputError: The plan has no such design.
    """
    families = [name for name, step in (("shell", shell), ("period", period)) if step is not None]
    if each not in (None, "pushback"):
        families.append(str(each))
    if families:
        raise InputError(
            f"Pits are designed by pushback, so there is no design by {families[0]}. Choose a pushback, or each "
            "pushback, or neither for the final pit."
        )
    if pushback is not None and each:
        raise InputError("Give only one of pushback and each.")
    results = plan.design_results
    if not results:
        raise InputError("The result has no design. Make one with `highwall design`, or the page's Design step.")
    if each:
        return results
    if pushback is None:
        return results[-1:]
    by_pushback = {result.design.pushback: result for result in results}
    if pushback not in by_pushback:
        raise InputError(_no_design_of(pushback, list(by_pushback)))
    return [by_pushback[pushback]]


def _no_design_of(pushback: int, designed: list[int]) -> str:
    if not 1 <= pushback <= designed[-1]:
        return f"There is no pushback {pushback}: the result has {designed[-1]}."
    return (
        f"Pushback {pushback} has no design: the result has only that of pushback {', '.join(map(str, designed))}. "
        "`highwall design --all` designs each pushback, and warns of any that it cannot."
    )
