"""Designs as a result folder holds them: their words in `plan.json`, and their geometry in `plan.npz`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.design.designs import Designs
from engine.design.pit_design import PitDesign, Road
from engine.model.grid import Grid

_REACH = 10
"""No design lies further from the model's middle than this many times its diagonal."""


def design_record(designs: Designs) -> dict[str, Any]:
    pits = [{"pushback": int(pit.pushback), "notes": pit.notes} for pit in designs.pits]
    return {"pits": pits, "warnings": designs.warnings}


def design_arrays(designs: Designs) -> dict[str, np.ndarray]:
    """The lines of one kind are joined, with a count of the points in each. A road's fourth column is its width."""
    arrays: dict[str, np.ndarray] = {}
    for pit in designs.pits:
        name = f"design_{pit.pushback}"
        arrays |= {f"{name}_points": pit.points, f"{name}_triangles": pit.triangles}
        roads = [np.column_stack([road.centre, road.width]) for road in pit.roads]
        for kind, lines, columns in (("toes", pit.toes, 3), ("crests", pit.crests, 3), ("roads", roads, 4)):
            arrays[f"{name}_{kind}"] = np.concatenate([np.empty((0, columns)), *lines])
            arrays[f"{name}_{kind}_counts"] = np.array([len(line) for line in lines], np.int64)
    return arrays


def read_designs(record: Mapping[str, Any], arrays: Mapping[str, np.ndarray], grid: Grid, pushback: Ints) -> Designs:
    """Raises ValueError, LookupError or TypeError if they are damaged. Whether they are sound is for the checker."""
    numbers = [entry["pushback"] for entry in record["pits"]]
    are_in_order = all(type(number) is int for number in numbers) and numbers == sorted(set(numbers))
    if not (numbers and are_in_order and numbers[0] >= 1 and numbers[-1] == pushback.max()):
        raise ValueError("its designs do not match its pushbacks.")
    pits = tuple(_pit(entry["pushback"], _sentences(entry["notes"]), arrays, grid) for entry in record["pits"])
    return Designs(pits, _sentences(record["warnings"]))


def _sentences(entries: Any) -> tuple[str, ...]:
    if not isinstance(entries, list) or not all(isinstance(entry, str) for entry in entries):
        raise ValueError("the notes on its designs are not text.")
    return tuple(entries)


def _pit(number: int, notes: tuple[str, ...], arrays: Mapping[str, np.ndarray], grid: Grid) -> PitDesign:
    def require(holds: object, part: str, fault: str = "are not as they were saved") -> None:
        if not holds:
            raise ValueError(f"the {part} of pushback {number}'s design {fault}. Run `highwall design` on the project.")

    def stored(part: str) -> np.ndarray:
        require(f"design_{number}_{part}" in arrays, part.removesuffix("_counts"), "are missing")
        return arrays[f"design_{number}_{part}"]

    def coordinates(part: str, columns: int = 3) -> Floats:
        rows = stored(part)
        require(rows.dtype.kind == "f" and rows.shape[1:] == (columns,) and _are_near(rows[:, :3], grid), part)
        return rows

    def lines(part: str, columns: int = 3) -> Sequence[Floats]:
        rows, counts = coordinates(part, columns), stored(f"{part}_counts")
        require(counts.dtype.kind == "i" and counts.ndim == 1 and (counts >= 2).all(), part)
        require(counts.sum() == len(rows), part)
        return np.split(rows, np.cumsum(counts))[:-1]

    points, triangles = coordinates("points"), stored("triangles")
    require(triangles.dtype.kind in "iu" and triangles.shape[1:] == (3,) and len(triangles), "triangles")
    require(triangles.min() >= 0 and triangles.max() < len(points), "triangles")
    roads = tuple(Road(rows[:, :3].copy(), rows[:, 3].copy()) for rows in lines("roads", 4))
    require(all(((road.width > 0) & (road.width < _REACH * grid.extent.max())).all() for road in roads), "roads")
    return PitDesign(number, points, triangles, tuple(lines("toes")), tuple(lines("crests")), roads, notes)


def _are_near(points: Floats, grid: Grid) -> bool:
    middle = grid.to_world(grid.extent[None] / 2)
    return bool((np.abs(points - middle) <= _REACH * np.linalg.norm(grid.extent)).all())
