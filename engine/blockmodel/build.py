"""Turns a table, and the files that go with it, into a block model."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.blockmodel import data_checks, mass, terrain_and_waste
from engine.blockmodel.centres import size_columns
from engine.blockmodel.lattice import place_rows
from engine.blockmodel.placement import Placement, coarsened
from engine.blockmodel.reblocking import Pieces, Roles, overlaps
from engine.errors import InputError
from engine.model.blocks import BlockModel, InputRows, ReconciliationStep
from engine.model.boundaries import Boundary
from engine.model.grid import Grid
from engine.model.settings import ModelSettings, Settings
from engine.model.table import Table
from engine.model.terrain import Terrain

ROCK_SHARE = "rock_share"
"""The column that says how much of each cell is rock, in a model where that varies."""


@dataclass(frozen=True, eq=False)
class Sources:
    """What was read. `terrain` reads the part of it between two corners, which are not known before the grid is."""

    table: Table
    terrain: Callable[[Floats], Terrain] | None = None
    boundaries: tuple[Boundary, ...] = ()


def build_model(sources: Sources, settings: Settings) -> BlockModel:
    given, table = settings.model, sources.table
    placement = place_rows(table, given)
    if given.reblock:
        placement = coarsened(placement, given.reblock, None, None)
    table = _blanked(table.without(placement.columns), given)
    table = table if placement.kept is None else table.take(placement.kept)
    grid, boxes = placement.grid, placement.boxes
    volume = math.prod(grid.block_size) if boxes is None else (boxes[1] - boxes[0]).prod(axis=1)
    tonnes, weighed_by = mass.weigh(table, given, volume)
    missing, codes = data_checks.missing_values(table, settings.value_columns)
    masses = np.ones(len(table)) if tonnes is None else tonnes
    guessed = dict(zip(("tonnes", "density"), mass.mass_columns(table, given), strict=True))
    chosen = {key: table.stated[key] for key in ("sheet", "element", "layout") if key in table.stated}
    model = BlockModel(
        grid,
        np.empty(0, np.int64) if placement.cells is None else placement.cells,
        masses,
        table,
        tonnes is not None,
        assumptions=(*table.notes, *placement.notes, *missing, weighed_by),
        warnings=(
            *placement.warnings,
            *data_checks.air_as_rock(table, masses, given),
            *data_checks.nearly_numbers(table),
            *data_checks.units_in_names([*placement.columns[:1], mass.mass_columns(table, given)[0]], given),
        ),
        guesses={
            key: value for key, value in (chosen | placement.guesses | guessed | {"missing": codes}).items() if value
        },
    )
    grounded = sources.terrain or given.absent == "waste" or given.padding or given.air
    if grounded or boxes is not None or placement.kept is not None:
        model = _reshaped(model, placement, sources, settings)
    return _bounded(model, sources.boundaries, given) if sources.boundaries else model


def reweighed(model: BlockModel, settings: ModelSettings) -> BlockModel:
    """For a model whose blocks are its rows."""
    tonnes, note = mass.weigh(model.table, settings, math.prod(model.grid.block_size))
    masses = np.ones(len(model)) if tonnes is None else tonnes
    return replace(model, tonnes=masses, weighed=tonnes is not None, assumptions=(*model.assumptions[:-1], note))


def _blanked(table: Table, settings: ModelSettings) -> Table:
    if settings.missing is None:
        return table
    blanked = {name: np.where(np.isin(each, settings.missing), np.nan, each) for name, each in table.numeric.items()}
    return replace(table, columns={**table.columns, **blanked})


def _reshaped(model: BlockModel, placement: Placement, sources: Sources, settings: Settings) -> BlockModel:
    """Reblock, cut and fill, with a line of the reconciliation after each."""
    given, warnings, heights = settings.model, list(model.warnings), None
    pieces, tallies = _as_blocks(model, placement, settings)
    nx, ny, nz = pieces.grid.shape
    margin = given.padding * (nx > 1 or ny == 1), given.padding * (ny > 1)
    pieces = terrain_and_waste.regridded(pieces, margin, nz)
    if sources.terrain:
        corners = pieces.grid.to_world(np.array([[0, 0, 0], [0, 1, 0], [1, 0, 0], [1, 1, 0]]) * pieces.grid.extent)
        terrain = sources.terrain(np.stack([corners.min(axis=0), corners.max(axis=0)])[:, :2])
        heights = terrain.over(pieces.grid)
        if given.absent == "waste" and not given.shape:
            pieces = terrain_and_waste.regridded(
                pieces, (0, 0), math.ceil(np.fmax.reduce(heights, None, initial=nz) - 1e-3)
            )
        warnings += data_checks.other_crs(terrain.source, terrain.crs, given)
        warnings += data_checks.terrain_cover(
            terrain.source, terrain.surface.outline, heights, pieces.grid, given.length_unit
        )
        pieces = terrain_and_waste.cut_to(pieces, heights)
        tallies.append(pieces.tally("under the terrain"))
    if not pieces.rock.any():
        cause = f"{given.topography} lies below the whole model. Check its datum and units" if given.topography else ""
        raise InputError(f"No rock is left: {cause or 'every row is air'}.")
    if given.absent == "waste" or given.padding:
        waste = given if model.weighed else given.model_copy(update={"waste_density": None})
        pieces = terrain_and_waste.with_waste(pieces, heights, margin, waste)
        tallies.append(pieces.tally("with added waste"))
    pieces = pieces.take(np.flatnonzero(pieces.rock > 0))
    table = pieces.table
    if pieces.rock.min() < 0.999:
        table = replace(table, columns={**table.columns, ROCK_SHARE: np.minimum(pieces.rock, 1)})
    return replace(
        model,
        grid=pieces.grid,
        cells=pieces.cells,
        tonnes=pieces.tonnes,
        table=table,
        warnings=tuple(warnings),
        rows=_input_rows(placement, pieces.grid, pieces.cells),
        reconciliation=tuple(tallies),
        ground=None if heights is None else heights.mean(axis=2),
    )


def _as_blocks(model: BlockModel, placement: Placement, settings: Settings) -> tuple[Pieces, list[ReconciliationStep]]:
    grid, boxes, given, table = placement.grid, placement.boxes, settings.model, model.table
    size = np.ones(len(table)) if boxes is None else ((boxes[1] - boxes[0]) / grid.block_size).prod(axis=1)
    air, rock = mass.air_rows(table, given), size * mass.rock_share(table, given)
    if boxes is not None:
        table = table.without(name for name in (*size_columns(table, given), given.fill) if name)
    tonnes, roles = model.tonnes if model.weighed else rock, Roles.of(table, settings)
    if roles.density and given.waste_density is not None:
        density = table.numeric[roles.density]
        table = replace(
            table, columns={**table.columns, roles.density: np.where(density >= 0, density, given.waste_density)}
        )
    rows = Pieces(grid, model.cells, table, tonnes, rock, np.where(air, size, rock), roles).cleaned()
    rows = rows.scaled(~air * 1.0)
    if boxes is None:
        return rows, [rows.tally("as read")]
    row, cells, share = overlaps(grid, boxes, table)
    parts = replace(rows, cells=np.zeros(len(table), np.int8)).take(row).scaled(share)
    blocks = replace(parts, cells=cells, known=parts.known * share).merged()
    if (overfull := blocks.known > 1.1).any():
        crowded = np.unique(row[cells == blocks.cells[np.argmax(overfull)]])
        raise InputError(f"{table.places(crowded)}: these blocks overlap. Check their sizes, and the rotation.")
    return blocks, [rows.tally("as read"), blocks.tally("reblocked")]


def _input_rows(placement: Placement, grid: Grid, cells: Ints) -> InputRows:
    old, centres = placement.grid, placement.centres
    if placement.cells is not None:
        placed = old.centres(placement.cells)
    else:
        assert placement.boxes is not None
        placed = old.to_world(placement.boxes.mean(axis=0))
    block_at = np.full(grid.cell_count, -1, np.int32)
    block_at[cells] = np.arange(len(cells))
    blocks = block_at[grid.cells_at(placed)]
    if placement.kept is None or centres is None:
        return InputRows(placed, blocks)
    rows = InputRows(np.stack(centres.axes, axis=1), np.full(len(centres.axes[0]), -1, np.int32))
    rows.centres[placement.kept], rows.blocks[placement.kept] = placed, blocks
    return rows


def _bounded(model: BlockModel, boundaries: tuple[Boundary, ...], settings: ModelSettings) -> BlockModel:
    grid, warnings = model.grid, list(model.warnings)
    barred = np.zeros(grid.shape[1::-1], bool)
    for boundary in boundaries:
        wholly, partly = boundary.covers(grid)
        barred |= ~wholly if boundary.kind == "lease" else partly
        warnings += data_checks.other_crs(boundary.source, boundary.crs, settings)
        if not partly.any():
            result = "nothing may be mined" if boundary.kind == "lease" else "it excludes nothing"
            warnings.append(data_checks.misses(boundary.source, np.concatenate(boundary.rings), grid, result))
    return replace(
        model, warnings=tuple(warnings), boundaries=boundaries, barred=barred.ravel()[model.cells % barred.size]
    )
