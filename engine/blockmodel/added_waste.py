"""Fills absent cells and padding with waste."""

import math
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.blockmodel.mass import density_factor, waste_density
from engine.blockmodel.parts import BlockParts
from engine.blockmodel.terrain_cut import share_below
from engine.errors import InputError
from engine.model.economics import FORBIDDEN
from engine.model.grid import Grid
from engine.model.settings import ModelSettings
from engine.model.table import Category, Column


def add_waste(
    blocks: BlockParts, heights: Floats | None, padding: tuple[int, int], settings: ModelSettings
) -> BlockParts:
    """Waste goes up to the terrain. Without one it fills the grid, or as padding continues the nearest ground."""
    grid = blocks.grid
    rock, covered = np.zeros((2, grid.cell_count), np.float32)
    rock[blocks.cells] = blocks.rock
    covered[blocks.cells] = blocks.covered
    if settings.absent == "waste":
        surface = _terrain_or(np.full(grid.array_shape[1:], float(grid.shape[2])), heights)
    else:
        surface = _surface_of_padding(grid, rock, heights, padding)

    cells = np.flatnonzero(covered < 0.999)
    share = np.minimum(share_below(surface, cells) - rock[cells], 1 - covered[cells].astype(float))
    has_room = share > 1e-3
    cells, share = cells[has_room], share[has_room]
    if not len(cells):
        return blocks
    both = _with_waste_in(blocks, cells, share, settings)
    shares_a_cell = covered[cells].any()
    return both.merged() if shares_a_cell else both


def _terrain_or(ground: Floats, heights: Floats | None) -> Floats:
    """The terrain's heights where they are known, and elsewhere those of `ground`, which has one for each column."""
    if heights is None:
        return ground[..., None]
    return np.where(np.isnan(heights), ground[..., None], heights)


def _surface_of_padding(grid: Grid, rock: Floats, heights: Floats | None, padding: tuple[int, int]) -> Floats:
    """The height that waste reaches when only the padding takes any: within the model's own columns it is 0."""
    nx, ny, nz = grid.shape
    pad_x, pad_y = padding
    own_columns = np.s_[pad_y : ny - pad_y, pad_x : nx - pad_x]
    level_tops = np.arange(1, nz + 1, dtype=np.int16)[:, None, None]
    rock_tops = ((rock.reshape(grid.array_shape) > 0) * level_tops).max(axis=0)
    ground = np.pad(rock_tops[own_columns], [(pad_y, pad_y), (pad_x, pad_x)], mode="edge").astype(float)
    surface = _terrain_or(ground, heights)
    surface[own_columns] = 0
    return surface


def _with_waste_in(blocks: BlockParts, cells: Ints, share: Floats, settings: ModelSettings) -> BlockParts:
    """With a part of waste after the blocks for each of these cells, which fills this share of it."""
    block_tonnes = _tonnes_of_a_waste_block(blocks, settings)
    waste = _waste_columns(blocks, cells, share, block_tonnes, settings)
    columns: dict[str, Column] = {}
    for name, column in blocks.table.columns.items():
        added = np.broadcast_to(waste[name], len(cells))
        if isinstance(column, Category):
            columns[name] = Category(np.append(column.codes, added), column.names)
        else:
            columns[name] = np.append(column, added)
    lines = np.append(blocks.table.lines, np.zeros(len(cells), int))
    return replace(
        blocks,
        cells=np.append(blocks.cells, cells),
        table=replace(blocks.table, columns=columns, lines=lines),
        tonnes=np.append(blocks.tonnes, block_tonnes * share),
        rock=np.append(blocks.rock, share),
        covered=np.append(blocks.covered, share),
    )


def _tonnes_of_a_waste_block(blocks: BlockParts, settings: ModelSettings) -> float:
    """By default, waste has the model's median density."""
    has_mass = blocks.tonnes > 0
    if not has_mass.any():
        raise InputError(f"No block of {blocks.table.source} has any mass, so waste cannot be added to it.")
    density = waste_density(settings)
    if density is None:
        return float(np.median(blocks.tonnes[has_mass] / blocks.rock[has_mass]))
    return density * math.prod(blocks.grid.block_size)


def _waste_columns(
    blocks: BlockParts, cells: Ints, share: Floats, block_tonnes: float, settings: ModelSettings
) -> dict[str, Floats | float]:
    """What the added waste holds in each column; in a column of text, its code."""
    roles = blocks.roles
    waste: dict[str, Floats | float] = {}
    nearest = _nearest_blocks(blocks, cells, np.arange(len(blocks.cells))) if roles.slopes else None
    for name, column in blocks.table.columns.items():
        entries = column.codes if isinstance(column, Category) else column
        if nearest is not None and name in roles.slopes:
            waste[name] = entries[nearest]
        elif name in roles.of_all_rock:
            is_known = (entries >= 0 if isinstance(column, Category) else ~np.isnan(entries)) & (blocks.tonnes > 0)
            waste[name] = entries[_nearest_blocks(blocks, cells, np.flatnonzero(is_known))]
        elif isinstance(column, Category):
            waste[name] = -1
        elif name in roles.codes | roles.rates:
            waste[name] = np.nan
        elif name == roles.tonnes:
            waste[name] = block_tonnes * share
        elif name == roles.density:
            density = block_tonnes / math.prod(blocks.grid.block_size)
            waste[name] = density / density_factor(np.fmax.reduce(column), settings)
        else:
            waste[name] = 0.0
    if roles.values:
        waste |= dict.fromkeys(roles.values, _value_of_a_waste_block(blocks, settings) * share)
    return waste


def _value_of_a_waste_block(blocks: BlockParts, settings: ModelSettings) -> float:
    """By default, the median of the blocks that lose money at their best destination."""
    if settings.waste_value is not None:
        return settings.waste_value
    best = np.max([blocks.table.numbers(name, blanks=True) for name in blocks.roles.values], axis=0)
    losing = (best < 0) & (best > FORBIDDEN) & (blocks.rock > 0)
    if not losing.any():
        raise InputError(
            f"No block of {blocks.table.source} has a negative value, so the value of added waste is not known. "
            "Give waste_value under [model]: the value of one whole block of waste."
        )
    return float(np.median(best[losing] / blocks.rock[losing]))


def _nearest_blocks(blocks: BlockParts, cells: Ints, among: Ints) -> Ints:
    from scipy.ndimage import distance_transform_edt

    grid = blocks.grid
    block_at = np.full(grid.cell_count, -1)
    block_at[blocks.cells[among]] = among
    block_at = block_at.reshape(grid.array_shape)
    nearest = distance_transform_edt(block_at < 0, grid.block_size[::-1], return_distances=False, return_indices=True)
    iz, iy, ix = nearest.reshape(3, -1)[:, cells]
    return np.asarray(block_at[iz, iy, ix])
