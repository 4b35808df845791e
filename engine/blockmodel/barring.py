"""Bars the blocks that a lease or an exclusion zone keeps the pit from."""

from dataclasses import replace

import numpy as np

from engine.arrays import Mask
from engine.blockmodel import terrain_checks
from engine.model.blocks import BlockModel
from engine.model.boundaries import Boundary
from engine.model.grid import Grid
from engine.model.remarks import warnings_among
from engine.model.settings import ModelSettings

_HOLE_SHARE = 0.2
"""The share of its columns that a lease's holes may take with no warning."""

_CENTRAL_HOLE_SHARE = 0.05
"""The same, if one holds the model's middle and the outer line stands clear of the model, as a frame does."""


def with_boundaries(model: BlockModel, boundaries: tuple[Boundary, ...], settings: ModelSettings) -> BlockModel:
    """Bar each column of blocks that is not wholly inside every lease, or that touches an exclusion zone."""
    grid = model.grid
    warnings = list(model.warnings)
    barred_columns = np.zeros(grid.array_shape[1:], bool)
    for boundary in boundaries:
        wholly, partly = boundary.covers(grid)
        barred_columns |= ~wholly if boundary.kind == "lease" else partly
        model = terrain_checks.with_notes(model, boundary.remarks)
        warnings += warnings_among(boundary.remarks)
        warnings += terrain_checks.other_crs(boundary.source, boundary.crs, settings)
        if not partly.any():
            warnings.append(_misses(boundary, grid))
        elif boundary.kind == "exclusion" and wholly.all():
            warnings.append(
                f"{boundary.source} excludes the whole model. If it has a frame or a lease drawn in it, leave that out "
                "with exclusion_layers, or delete it."
            )
        elif _looks_framed(boundary, grid, partly):
            warnings.append(
                f"{boundary.source} has an outline inside another, and the inner one is taken for a hole in the lease, "
                "where nothing may be mined. If the outer one is a frame, delete it, or put it on a layer that "
                "lease_layers leaves out. If the hole is meant, hatch the lease around it."
            )
    barred = barred_columns.ravel()[model.cells % barred_columns.size]
    return replace(model, warnings=tuple(warnings), boundaries=boundaries, barred=barred)


def _looks_framed(lease: Boundary, grid: Grid, in_lease: Mask) -> bool:
    """Whether its holes take so much of the model that they may be the lease, inside a sheet's frame."""
    if not lease.holes:
        return False
    holes = replace(lease, rings=lease.holes)
    in_holes, _ = holes.covers(grid)
    around = grid.to_world(np.array([(x, y, 0) for x in (-0.1, 1.1) for y in (-0.1, 1.1)]) * grid.extent)
    is_central = holes.surrounds(grid.to_world(grid.extent / 2)) and all(map(lease.surrounds, around))
    most = _CENTRAL_HOLE_SHARE if is_central else _HOLE_SHARE
    return bool(in_holes.sum() > most * (in_holes | in_lease).sum())


def _misses(boundary: Boundary, grid: Grid) -> str:
    result = "nothing may be mined" if boundary.kind == "lease" else "it excludes nothing"
    if boundary.surrounds(grid.to_world(grid.extent / 2)):
        return (
            f"The model lies in a hole of {boundary.source}, so {result}. An outline inside another makes a hole. If "
            f"the outer one is a frame, leave it out with {boundary.kind}_layers, or delete it."
        )
    return terrain_checks.misses_model(boundary.source, np.concatenate(boundary.rings), grid, result)
