"""Bars the blocks that a lease or an exclusion zone keeps the pit from."""

from dataclasses import replace

import numpy as np

from engine.blockmodel import terrain_checks
from engine.model.blocks import BlockModel
from engine.model.boundaries import Boundary
from engine.model.grid import Grid
from engine.model.remarks import warnings_among
from engine.model.settings import ModelSettings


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
    barred = barred_columns.ravel()[model.cells % barred_columns.size]
    return replace(model, warnings=tuple(warnings), boundaries=boundaries, barred=barred)


def _misses(boundary: Boundary, grid: Grid) -> str:
    result = "nothing may be mined" if boundary.kind == "lease" else "it excludes nothing"
    if boundary.surrounds(grid.to_world(grid.extent / 2)):
        return (
            f"The model lies in a hole of {boundary.source}, so {result}. An outline inside another makes a hole. If "
            f"the outer one is a frame, leave it out with {boundary.kind}_layers, or delete it."
        )
    return terrain_checks.misses_model(boundary.source, np.concatenate(boundary.rings), grid, result)
