"""Turns a table, and the files that go with it, into a block model."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.blockmodel import data_checks, mass
from engine.blockmodel.added_waste import add_waste
from engine.blockmodel.barring import with_boundaries
from engine.blockmodel.centres import size_columns
from engine.blockmodel.column_roles import ColumnRoles
from engine.blockmodel.density_checks import density_warnings
from engine.blockmodel.fill import rock_share
from engine.blockmodel.parts import BlockParts
from engine.blockmodel.place_rows import place_rows
from engine.blockmodel.placement import Placement, coarsened
from engine.blockmodel.reblocking import reblock
from engine.blockmodel.rows import Rows
from engine.blockmodel.terrain_checks import with_notes
from engine.blockmodel.terrain_cut import under_terrain
from engine.blockmodel.unused_fills import unused_fills
from engine.blockmodel.unused_masses import unused_masses
from engine.blockmodel.unused_sizes import unused_sizes
from engine.errors import InputError
from engine.model.blocks import BlockModel, InputRows
from engine.model.boundaries import Boundary
from engine.model.grid import Grid
from engine.model.remarks import warnings_among
from engine.model.settings import ModelSettings, Settings
from engine.model.table import Table
from engine.model.terrain import Terrain

ROCK_SHARE = "rock_share"
"""The column that says how much of each cell is rock, in a model where that varies."""


@dataclass(frozen=True, eq=False)
class Sources:
    """What was read. `terrain` reads the part of it that lies over the grid, once that is known."""

    table: Table
    terrain: Callable[[Grid], Terrain] | None = None
    boundaries: tuple[Boundary, ...] = ()


def build_model(sources: Sources, settings: Settings) -> BlockModel:
    given = settings.model
    placement = place_rows(sources.table, given)
    if given.reblock:
        placement = coarsened(placement, given.reblock, None, None)
    model = _model_of_rows(sources.table, placement, settings)
    cuts_or_fills = sources.terrain or given.absent == "waste" or given.padding or given.air
    if cuts_or_fills or placement.boxes is not None or placement.kept is not None:
        model = _reshaped(model, placement, sources, settings)
    if sources.boundaries:
        model = with_boundaries(model, sources.boundaries, given)
    return model


def reweighed(model: BlockModel, before: Settings, after: Settings) -> BlockModel:
    """For a model whose blocks are its rows. What was said of its tonnes is said afresh."""
    volume = math.prod(model.grid.block_size)
    rows = Rows(model.table, model.grid, model.cells, volume, model.tonnes if model.weighed else None, model.sized)
    stale = _mass_warnings(rows, before)
    tonnes, note = mass.weigh(model.table, after.model, volume)
    return replace(
        model,
        tonnes=np.ones(len(model)) if tonnes is None else tonnes,
        weighed=tonnes is not None,
        assumptions=(*model.assumptions[:-1], note),
        warnings=(
            *(warning for warning in model.warnings if warning not in stale),
            *_mass_warnings(replace(rows, tonnes=tonnes), after),
        ),
    )


def _model_of_rows(table: Table, placement: Placement, settings: Settings) -> BlockModel:
    """A block for each row. Rows that are still to be reblocked have no cells."""
    given = settings.model
    table = _with_missing_blank(table.without(placement.columns), given)
    if placement.kept is not None:
        table = table.take(placement.kept)
    volume = _row_volumes(placement.grid, placement.boxes)
    tonnes, mass_note = mass.weigh(table, given, volume)
    masses = np.ones(len(table)) if tonnes is None else tonnes
    missing_notes, missing_codes = data_checks.missing_values(table, settings)
    tonnes_column, density = mass.mass_columns(table, given)
    has_sizes = placement.centres is not None and any(sizes is not None for sizes in placement.centres.sizes)
    guesses = {
        **{key: table.stated.get(key) for key in ("sheet", "element", "layout")},
        **placement.guesses,
        "tonnes": tonnes_column,
        "density": density,
        "missing": missing_codes,
    }
    return BlockModel(
        grid=placement.grid,
        cells=np.empty(0, np.int64) if placement.cells is None else placement.cells,
        tonnes=masses,
        table=table,
        weighed=tonnes is not None,
        assumptions=(*table.notes, *placement.notes, *missing_notes, mass_note),
        warnings=(
            *table.warnings,
            *placement.warnings,
            *data_checks.air_as_rock(table, masses, given),
            *data_checks.text_among_numbers(table),
            *data_checks.likely_codes(table, settings),
            *data_checks.odd_block_size(placement.grid, given, has_sizes=has_sizes),
            *data_checks.units_in_names([*placement.columns[:1], tonnes_column], given),
            *_mass_warnings(Rows(table, placement.grid, placement.cells, volume, tonnes, placement.sized), settings),
        ),
        sized=placement.sized,
        guesses={key: value for key, value in guesses.items() if value},
    )


def _mass_warnings(rows: Rows, settings: Settings) -> list[str]:
    checks = (density_warnings, unused_masses, unused_fills, unused_sizes)
    return [warning for check in checks for warning in check(rows, settings)]


def _row_volumes(grid: Grid, boxes: Floats | None) -> Floats | float:
    return math.prod(grid.block_size) if boxes is None else (boxes[1] - boxes[0]).prod(axis=1)


def _with_missing_blank(table: Table, settings: ModelSettings) -> Table:
    """With the codes that the settings call missing made blank."""
    if settings.missing is None:
        return table
    blanked = {name: np.where(np.isin(each, settings.missing), np.nan, each) for name, each in table.numeric.items()}
    return replace(table.with_columns(blanked), has_blanked_codes=True)


def _reshaped(model: BlockModel, placement: Placement, sources: Sources, settings: Settings) -> BlockModel:
    """Reblock, cut and fill, with a line of the reconciliation after each."""
    given = settings.model
    warnings = list(model.warnings)
    blocks = _rows_as_parts(model, placement.boxes, settings)
    steps = [blocks.totals("as read")]
    if placement.boxes is not None:
        blocks = reblock(blocks, placement.boxes)
        steps.append(blocks.totals("reblocked"))
    padding = _padding(blocks.grid, given.padding)
    blocks = blocks.on_larger_grid(padding, blocks.grid.shape[2])

    heights = None
    if sources.terrain:
        blocks, heights, remarks = under_terrain(blocks, sources.terrain(blocks.grid), given)
        warnings += warnings_among(remarks)
        model = with_notes(model, remarks)
        steps.append(blocks.totals("under the terrain"))
    if not blocks.rock.any():
        raise InputError("No rock is left: every row is air.")
    if given.absent == "waste" or given.padding:
        for_waste = given if model.weighed else given.model_copy(update={"waste_density": None})
        blocks = add_waste(blocks, heights, padding, for_waste)
        steps.append(blocks.totals("with added waste"))

    blocks = blocks.take(np.flatnonzero(blocks.rock > 0))
    table = blocks.table
    if blocks.rock.min() < 0.999:
        table = table.with_columns({ROCK_SHARE: np.minimum(blocks.rock, 1)})
    return replace(
        model,
        grid=blocks.grid,
        cells=blocks.cells,
        tonnes=blocks.tonnes,
        table=table,
        warnings=tuple(warnings),
        rows=_input_rows(placement, blocks.grid, blocks.cells),
        reconciliation=tuple(steps),
        ground=None if heights is None else heights.mean(axis=2),
    )


def _padding(grid: Grid, cells: int) -> tuple[int, int]:
    """The cells to add at each side, along x and y. A section grows only along its length."""
    nx, ny, _ = grid.shape
    if ny == 1:
        return cells, 0
    if nx == 1:
        return 0, cells
    return cells, cells


def _rows_as_parts(model: BlockModel, boxes: Floats | None, settings: Settings) -> BlockParts:
    """Each row with the share of a cell that it fills. A row of air covers its share, and holds nothing."""
    given, table = settings.model, model.table
    size = np.ones(len(table))
    air = mass.air_rows(table, given)
    fill = rock_share(table, given, _row_volumes(model.grid, boxes))
    if boxes is not None:
        low, high = boxes
        size = ((high - low) / model.grid.block_size).prod(axis=1)
        table = table.without(name for name in (*size_columns(table, given), given.fill) if name)
    rock = size * fill
    tonnes = model.tonnes if model.weighed else rock
    roles = ColumnRoles.of(table, settings)
    if roles.density and given.waste_density is not None:
        density = table.numeric[roles.density]
        table = table.with_columns({roles.density: np.where(density >= 0, density, given.waste_density)})
    covered = np.where(air, size, rock)
    rows = BlockParts(model.grid, model.cells, table, tonnes, rock, covered, roles)
    return rows.without_missing_codes().scaled(np.where(air, 0.0, 1.0))


def _input_rows(placement: Placement, grid: Grid, cells: Ints) -> InputRows:
    """Each row of the input, with the finished block that holds its centre."""
    if placement.cells is not None:
        centres = placement.grid.centres(placement.cells)
    else:
        assert placement.boxes is not None
        centres = placement.grid.to_world(placement.boxes.mean(axis=0))
    block_at = np.full(grid.cell_count, -1, np.int32)
    block_at[cells] = np.arange(len(cells))
    blocks = block_at[grid.cells_at(centres)]
    if placement.kept is None or placement.centres is None:
        return InputRows(centres, blocks)
    # Strays keep the centres that the file gave them, and have no block.
    all_centres = np.stack(placement.centres.axes, axis=1)
    all_blocks = np.full(len(all_centres), -1, np.int32)
    all_centres[placement.kept] = centres
    all_blocks[placement.kept] = blocks
    return InputRows(all_centres, all_blocks)
