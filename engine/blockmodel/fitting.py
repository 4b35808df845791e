"""Fits a grid to block centres."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.blockmodel.axes import TOLERANCE, fit_axis, tolerated_strays
from engine.blockmodel.centres import Centres
from engine.blockmodel.placement import Placement, cells_of, coarsened, grid_line_below, make_grid, refuse_repeats
from engine.blockmodel.rotation import find_rotation
from engine.blockmodel.unsized_sub_blocks import Gaps, columns_like_sizes, gaps_between_blocks
from engine.errors import InputError
from engine.model.grid import Grid, turn, turned
from engine.model.settings import ModelSettings
from engine.model.table import Table

_NAME_SIZES = "If these are sub-blocks, name their three size columns with sizes under [model]."
_MOST_SLIPS = 5
"""More rows than this off the grid may be the parents among sub-blocks."""


class OffGridError(InputError):
    def __init__(self, message: str, rows: Mask) -> None:
        super().__init__(message)
        self.rows = rows


def fit_grid(table: Table, settings: ModelSettings, centres: Centres, rows: Ints | slice) -> Placement:
    """Place these `rows` of the centres, which are the rows that `table` has."""
    anchor = np.array(settings.origin or [values[rows][0] for values in centres.axes], float)
    axes = [values[rows] - start for values, start in zip(centres.axes, anchor, strict=True)]
    if max(max(values.max(), -values.min()) for values in axes) > 1e12:
        row = np.argmax(np.abs(axes).max(axis=0))
        raise InputError(f"{table.place(row)}: this block is too far from the others for any grid of cells.")
    sizes = [None if values is None else values[rows] for values in centres.sizes]
    given_sizes = [values for values in sizes if values is not None]
    has_all_sizes = len(given_sizes) == 3
    fitter = _GridFitter(table, settings, centres, anchor, axes)
    fitter.turn_upright(given_sizes if has_all_sizes else [])
    sizes_vary = any(values.min() < 0.99 * values.max() for values in given_sizes)
    if not sizes_vary:
        return _of_one_size(fitter, settings, [0.0 if values is None else float(values.max()) for values in sizes])
    if not has_all_sizes:
        raise InputError(f"{table.source} has blocks of several sizes, so it needs a size column for each axis.")
    return fitter.sub_blocks(np.stack(given_sizes, axis=1))


def _of_one_size(fitter: "_GridFitter", settings: ModelSettings, stated: list[float]) -> Placement:
    """`stated` is the size that the file gives, or 0. A `block_size` that is not the blocks' own reblocks them."""
    asked = settings.block_size
    if asked is None:
        return fitter.as_stated(stated, settings.origin, settings.shape)
    file_says_otherwise = any(
        size and abs(size / step - 1) > TOLERANCE for size, step in zip(stated, asked, strict=True)
    )
    if file_says_otherwise:
        return coarsened(fitter.as_stated(stated, None, None, asked), asked, settings.origin, settings.shape)
    try:
        return fitter.regular(asked, settings.origin, settings.shape)
    except InputError:  # The blocks may be smaller than was asked. If they are not, the first error stands.
        with suppress(InputError):
            own = fitter.regular(stated, None, None, asked)
            ratio = np.divide(asked, own.grid.block_size)
            if ratio.min() > 1 - TOLERANCE and ratio.max() > 1 + TOLERANCE:
                return coarsened(own, asked, settings.origin, settings.shape)
        raise


class _GridFitter:
    """Holds positions along the grid's axes, measured from `anchor` so that large coordinates lose no digits."""

    def __init__(
        self, table: Table, settings: ModelSettings, centres: Centres, anchor: Floats, axes: list[Floats]
    ) -> None:
        self._table = table
        self._settings = settings
        self._centres = centres
        self._anchor = anchor
        self._axes = axes
        self._rotation = settings.rotation
        self._notes = list(centres.notes)

    def turn_upright(self, sizes: list[Floats]) -> None:
        """`sizes` are the rows' own, by axis, if the file gives them."""
        if "rotation" not in self._settings.model_fields_set:
            stated = self._centres.stated.get("rotation")
            self._rotation = self._find_rotation(sizes, stated)
            if self._rotation:
                source = "as the file says" if self._rotation == stated else "which is inferred from the centres"
                self._notes.append(f"The grid is turned {turned(self._rotation)}, {source}.")
        if self._rotation:
            self._axes = list(turn(np.stack(self._axes, axis=1), -self._rotation).T)

    def _find_rotation(self, sizes: list[Floats], stated: float | None) -> float:
        x, y, _ = self._axes
        size = self._settings.block_size
        if sizes and (np.ptp(sizes[0]) or np.ptp(sizes[1])):  # Sub-blocks of one size lie on a grid of their own.
            footprints = sizes[0] + 1j * sizes[1]
            distinct, counts = np.unique(footprints, return_counts=True)
            commonest = distinct[np.argmax(counts)]
            x, y = x[footprints == commonest], y[footprints == commonest]
            size = [commonest.real, commonest.imag]
        elif sizes:
            size = [float(values[0]) for values in sizes]
        rotation = find_rotation(x, y, size, stated)
        if not rotation and size and not _fits(x, size[0]):  # That size is rounded, or is to reblock to.
            return find_rotation(x, y, None, stated)
        return rotation

    def _placement(self, grid: Grid, note: str, cells: Ints | None, boxes: Floats | None = None) -> Placement:
        centres = self._centres
        guesses = {
            **dict(zip("xyz", centres.columns, strict=True)),
            "block_size": list(grid.block_size),
            "rotation": grid.rotation,
            "corners": centres.corners,
            "z_down": centres.z_down,
        }
        notes = (f"{self._notes[0]} {note}".strip(), *self._notes[1:])
        return Placement(grid, cells, centres.used_columns, notes, guesses, boxes, centres=centres)

    def _world(self, local: Any) -> Floats:
        """A turned grid's origin is known no better than the centres, which are often rounded to the centimetre."""
        world = self._anchor + turn(np.array(local, float), self._rotation)
        eastings = self._centres.axes[0][:100]
        if self._rotation and not self._settings.origin and np.array_equal(eastings, eastings.round(2)):
            return np.array([*world[:2].round(2), world[2]])
        return world

    def as_stated(
        self,
        stated: list[float],
        origin: list[float] | None,
        shape: list[int] | None,
        thin_steps: list[float] | None = None,
    ) -> Placement:
        """A stated size such as 3.33 drifts off its centres along a row, so then the size is taken from them."""
        try:
            return self.regular(stated, origin, shape, thin_steps)
        except OffGridError:
            with suppress(InputError):
                found = self.regular([0.0] * 3, origin, shape, [size or 1.0 for size in stated])
                if np.allclose(found.grid.block_size, stated, rtol=0.01) and found.grid.block_size != tuple(stated):
                    return found
            raise

    def regular(
        self,
        steps: list[float],
        origin: list[float] | None,
        shape: list[int] | None,
        thin_steps: list[float] | None = None,
    ) -> Placement:
        """A step of 0 is inferred. An axis one block thick takes its step from `thin_steps`, or from another axis."""
        fits = [fit_axis(values, step or None) for values, step in zip(self._axes, steps, strict=True)]
        if not thin_steps:
            first_step_found = next((fit.step for fit in fits if fit.step), 1.0)
            thin_steps = [first_step_found] * 3
        size = [fit.step or other for fit, other in zip(fits, thin_steps, strict=True)]
        inset = 0.0 if self._centres.corners else 0.5
        corner, index = [], []
        for name, values, fit, step in zip(self._centres.columns, self._axes, fits, size, strict=True):
            lowest = fit.centre + np.rint((values.min() - fit.centre) / step) * step
            first = inset * step if origin else lowest
            nearest, off_grid = _snapped(values, first, step)
            if off_grid.any():
                raise self._off_grid_error(name, step, off_grid)
            index.append(nearest)
            corner.append(first - inset * step)
        counts = shape or [values.max() + 1 for values in index]
        grid = make_grid(counts, size, self._world(corner), self._rotation)
        note = "" if self._settings.block_size else f"The block size, {_size_text(size)}, is inferred."
        cells = cells_of(self._table, grid, index)
        placement = self._placement(grid, note, cells)
        gaps = gaps_between_blocks(grid, cells, [axis for axis in range(3) if not steps[axis]])
        if gaps is None:
            return placement
        if gaps.are_certain:
            raise InputError(self._about_gaps(grid, gaps))
        guesses = {key: value for key, value in placement.guesses.items() if key != "block_size"}
        return replace(placement, guesses=guesses, warnings=(self._about_gaps(grid, gaps),))

    def _about_gaps(self, grid: Grid, gaps: Gaps) -> str:
        sign = f"no two blocks of that size would touch along {'xyz'[gaps.axis]}"
        if gaps.steps:
            apart = gaps.steps * grid.block_size[gaps.axis]
            sign = f"many stand {apart:.4g} apart along {'xyz'[gaps.axis]}, and the rock between them would be lost"
        likely = columns_like_sizes(self._table, grid, self._centres.columns)
        hint = (
            f"Columns {', '.join(likely)} look like sizes."
            if likely
            else "A file with none must be exported again, with them."
        )
        return (
            f"The centres in {self._table.source} lie on a grid of {_size_text(grid.block_size)}, but {sign}. "
            f"{_NAME_SIZES} {hint} If the blocks are all of that size, give it as block_size."
        )

    def _off_grid_error(self, column: str, step: float, off_grid: Mask) -> OffGridError:
        row = np.argmax(off_grid)
        position = self._table.numbers(column)[row]
        count = int(np.count_nonzero(off_grid))
        others = f" Nor are {count - 1:,} others." if count > 1 else ""
        cure = ', or set strays = "drop".' if count <= tolerated_strays(len(off_grid)) else "."
        if count > min(_MOST_SLIPS, tolerated_strays(len(off_grid))):
            cure += f" {_NAME_SIZES}"
        return OffGridError(
            f"{self._table.place(row)}: {column} = {position:.10g} is not a block centre "
            f"on a grid with a step of {step:.6g}.{others} Check that row, and block_size, origin and "
            f"rotation under [model]{cure}",
            off_grid,
        )

    def sub_blocks(self, sizes: Floats) -> Placement:
        """The parents are as the file says, or else the size of the largest blocks and in line with them."""
        low = np.stack(self._axes, axis=1) - (0 if self._centres.corners else sizes / 2)
        refuse_repeats(self._table, np.rint(low / sizes.min(axis=0) * 8))
        parent = np.array(self._centres.stated.get("block_size") or sizes.max(axis=0))
        corner_of_largest = low[sizes.argmax(axis=0), range(3)]
        start = grid_line_below(low.min(axis=0), corner_of_largest, parent)
        one_parent = make_grid([1] * 3, parent, self._world(start).round(6), self._rotation)
        note = f"Blocks are of several sizes, and their parents are taken to be {_size_text(parent)}."
        placement = self._placement(one_parent, note, None, np.stack([low - start, low - start + sizes]))
        settings = self._settings
        return coarsened(placement, settings.block_size or parent.tolist(), settings.origin, settings.shape)


def _snapped(values: Floats, first: float, step: float) -> tuple[Floats, Mask]:
    """Each value's number of steps from the first, and whether it is too far off. Slices stay in the cache."""
    index = np.empty(len(values))
    off_grid = np.empty(len(values), bool)
    for start in range(0, len(values), 16_384):
        part = slice(start, start + 16_384)
        exact = (values[part] - first) / step
        np.rint(exact, out=index[part])
        off_grid[part] = np.abs(exact - index[part]) > TOLERANCE
    return index, off_grid


def _fits(values: Floats, step: float) -> bool:
    exact = (values - values[0]) / step
    return bool(np.median(np.abs(exact - np.rint(exact))) <= TOLERANCE)


def _size_text(size: Any) -> str:
    return " × ".join(f"{step:g}" for step in size)
