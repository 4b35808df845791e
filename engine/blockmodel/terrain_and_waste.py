"""Sets blocks in their ground: cuts them to the terrain, and fills absent cells and padding with waste."""

import math
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.blockmodel.mass import density_factor, waste_density
from engine.blockmodel.placement import make_grid
from engine.blockmodel.reblocking import Pieces
from engine.errors import InputError
from engine.model.grid import Grid
from engine.model.settings import ModelSettings
from engine.model.table import Category, Column

_SLIVER = 1e-4


def regridded(pieces: Pieces, margin: tuple[int, int], benches: int) -> Pieces:
    """On a grid with more cells at each side, and this many benches."""
    old, added = pieces.grid, np.array([*margin, 0])
    shape = [*(old.shape + 2 * added)[:2], benches]
    grid = make_grid(shape, old.block_size, old.to_world(-added * np.array(old.block_size)), old.rotation)
    cells = np.ravel_multi_index(tuple((old.indices(pieces.cells) + added).T[::-1]), grid.array_shape)
    return replace(pieces, grid=grid, cells=np.asarray(cells))


def under(heights: Floats, grid: Grid, cells: Ints) -> Floats:
    """The share of each cell that lies below the terrain; all of it where there is none."""
    samples = np.nan_to_num(heights.reshape(-1, heights.shape[-1]), nan=np.inf, posinf=np.inf)
    level, column = np.divmod(cells, len(samples))
    share = (samples.min(axis=1)[column] >= level + 1).astype(float)
    cut = np.flatnonzero((share == 0) & (samples.max(axis=1)[column] > level))
    share[cut] = np.clip(samples[column[cut]] - level[cut, None], 0, 1).mean(axis=1)
    return np.where(share < _SLIVER, 0, np.where(share > 1 - _SLIVER, 1, share))


def cut_to(pieces: Pieces, heights: Floats) -> Pieces:
    """A block that its sub-blocks or its fill already keep below the terrain is not cut again."""
    share = under(heights, pieces.grid, pieces.cells)
    return pieces.scaled(np.minimum(share / np.maximum(pieces.rock, 1e-300), 1))


def with_waste(pieces: Pieces, heights: Floats | None, margin: tuple[int, int], settings: ModelSettings) -> Pieces:
    """Waste goes up to the terrain. Without one it fills the grid, or as padding continues the nearest ground."""
    grid = pieces.grid
    rock, known = np.zeros((2, grid.cell_count), np.float32)
    rock[pieces.cells], known[pieces.cells] = pieces.rock, pieces.known
    inner = np.s_[margin[1] : grid.shape[1] - margin[1], margin[0] : grid.shape[0] - margin[0]]
    tops = (rock.reshape(grid.array_shape) > 0) * np.arange(1, grid.shape[2] + 1, dtype=np.int16)[:, None, None]
    ground = np.full(grid.shape[1::-1], float(grid.shape[2]))
    if settings.absent != "waste":
        ground = np.pad(tops.max(axis=0)[inner], [margin[1:] * 2, margin[:1] * 2], mode="edge").astype(float)
    surface = ground[..., None] if heights is None else np.where(np.isnan(heights), ground[..., None], heights)
    if settings.absent != "waste":
        surface[inner] = 0
    cells = np.flatnonzero(known < 0.999)
    share = np.minimum(under(surface, grid, cells) - rock[cells], 1 - known[cells].astype(float))
    cells, share = cells[share > 1e-3], share[share > 1e-3]
    if not len(cells):
        return pieces
    waste = _waste(pieces, cells, share, settings)
    columns: dict[str, Column] = {}
    for name, column in pieces.table.columns.items():
        added = np.broadcast_to(waste[name], len(cells))
        columns[name] = (
            Category(np.append(column.codes, added), column.names)
            if isinstance(column, Category)
            else np.append(column, added)
        )
    lines = np.append(pieces.table.lines, np.zeros(len(cells), int))
    both = Pieces(
        grid,
        np.append(pieces.cells, cells),
        replace(pieces.table, columns=columns, lines=lines),
        np.append(pieces.tonnes, waste[None]),
        np.append(pieces.rock, share),
        np.append(pieces.known, share),
        pieces.roles,
    )
    return both.merged() if known[cells].any() else both


def _waste(pieces: Pieces, cells: Ints, share: Floats, settings: ModelSettings) -> dict[str | None, Floats | float]:
    """What added waste holds in each column; under None, its tonnes. It has the model's median density by default."""
    volume, roles, solid = math.prod(pieces.grid.block_size), pieces.roles, pieces.tonnes > 0
    if not solid.any():
        raise InputError(f"No block of {pieces.table.source} has any mass, so waste cannot be added to it.")
    given = waste_density(settings)
    whole = float(np.median(pieces.tonnes[solid] / pieces.rock[solid])) if given is None else given * volume
    held: dict[str | None, Floats | float] = {None: whole * share}
    for name, column in pieces.table.columns.items():
        is_text = isinstance(column, Category)
        if name in roles.slopes:
            held[name] = (column.codes if isinstance(column, Category) else column)[_nearest(pieces, cells)]
        elif is_text or name in roles.codes:
            held[name] = -1 if is_text else np.nan
        elif name == roles.tonnes:
            held[name] = held[None]
        elif name == roles.density:
            held[name] = whole / volume / density_factor(np.fmax.reduce(pieces.table.numeric[name]), settings)
        else:
            held[name] = 0.0
    if roles.values:
        held |= dict.fromkeys(roles.values, _waste_value(pieces, settings) * share)
    return held


def _waste_value(pieces: Pieces, settings: ModelSettings) -> float:
    """Of a whole block. By default, the median of the blocks that lose money at their best destination."""
    if settings.waste_value is not None:
        return settings.waste_value
    best = np.max([pieces.table.numbers(name, blanks=True) for name in pieces.roles.values], axis=0)
    losing = (best < 0) & (best > -1e18) & (pieces.rock > 0)
    if not losing.any():
        raise InputError(
            f"No block of {pieces.table.source} has a negative value, so the value of added waste is not known. "
            "Give waste_value under [model]: the value of one whole block of waste."
        )
    return float(np.median(best[losing] / pieces.rock[losing]))


def _nearest(pieces: Pieces, cells: Ints) -> Ints:
    from scipy.ndimage import distance_transform_edt

    grid = pieces.grid
    piece_at = np.full(grid.cell_count, -1)
    piece_at[pieces.cells] = np.arange(len(pieces.cells))
    piece_at = piece_at.reshape(grid.array_shape)
    index = distance_transform_edt(piece_at < 0, grid.block_size[::-1], False, True)
    return np.asarray(piece_at[tuple(index.reshape(3, -1)[:, cells])])
