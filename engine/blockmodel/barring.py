"""Bars the blocks that a lease or an exclusion zone keeps the pit from."""

from dataclasses import replace

import numpy as np

from engine.blockmodel import terrain_checks
from engine.model.blocks import BlockModel
from engine.model.boundaries import Boundary
from engine.model.settings import ModelSettings


def with_boundaries(model: BlockModel, boundaries: tuple[Boundary, ...], settings: ModelSettings) -> BlockModel:
    """Bar each column of blocks that is not wholly inside every lease, or that touches an exclusion zone."""
    grid = model.grid
    warnings = list(model.warnings)
    barred_columns = np.zeros(grid.array_shape[1:], bool)
    for boundary in boundaries:
        wholly, partly = boundary.covers(grid)
        barred_columns |= ~wholly if boundary.kind == "lease" else partly
        warnings += terrain_checks.other_crs(boundary.source, boundary.crs, settings)
        if not partly.any():
            result = "nothing may be mined" if boundary.kind == "lease" else "it excludes nothing"
            warnings.append(terrain_checks.misses_model(boundary.source, np.concatenate(boundary.rings), grid, result))
    barred = barred_columns.ravel()[model.cells % barred_columns.size]
    return replace(model, warnings=tuple(warnings), boundaries=boundaries, barred=barred)
