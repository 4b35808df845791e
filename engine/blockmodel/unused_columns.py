"""Names the columns that look like a mass, a fill or a size, and that would have changed the tonnes."""

import re
from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.blockmodel import mass
from engine.blockmodel.fill import rock_share, whole_block
from engine.blockmodel.rows import Rows
from engine.model import names
from engine.model.settings import Settings

_LIKE_TONNES = re.compile(r"ton(?!alit)|mass|masa|weight|peso|^(dry|wet)?k?t$")
_LIKE_DENSITY = re.compile(r"dens|^sg|sg$|^rho|gravity|^d?bd$")
_LIKE_TONNAGE_FACTOR = re.compile(r"^tf$|^t(on(nage)?)?fac|^f(ee)?t3")
_OF_A_PART = re.compile(r"^ore|ore$|oreton|waste|wst|metal|miner|esteril|conc|per|cost|price|valu")
_LIKE_FILL = re.compile(r"fill|vol(um|$)|^vol|topo|partial|below|rockshare|llen|preench|^_?in$|^(block)?(frac|prop)")
_ONLY_A_SHARE = re.compile(r"(block|rock)?(pct|percent(age)?|porcentaje|fraction|proportion|share)")
_LIKE_SIZE = re.compile(r"size|dim|length|width|height|thick|tamano|tamanho|largo|ancho|alto$|altura|espes")


def column_warnings(rows: Rows, settings: Settings) -> list[str]:
    checks = (_unused_masses, _unused_fills, _cut_twice, _unused_sizes)
    return [warning for check in checks for warning in check(rows, settings)]


def _unused(rows: Rows, settings: Settings) -> Iterator[tuple[str, str, Floats]]:
    """Each column of numbers that no setting uses and that is no grade, with its plain name."""
    given = settings.model
    tonnes, density = mass.mass_columns(rows.table, given)
    grades = [product.column for product in settings.products.values()]
    named = [tonnes, density, given.tonnage_factor, given.fill, given.ore_tonnes, *(given.sizes or ()), *grades]
    named += [*settings.value_columns, *given.air, settings.slopes.zone, settings.slopes.column]
    used = {rows.table.find([name.lower()]) for name in named if isinstance(name, str)}
    used |= {rows.table.find(sizes) for sizes in names.SIZES.values()}
    for name, column in rows.table.numeric.items():
        if name not in used and not names.grade_unit(name):
            yield name, names.plain(name), column


def _unused_masses(rows: Rows, settings: Settings) -> Iterator[str]:
    """A column is named only if it would give other tonnes, and if the planner has not chosen where they come from."""
    given = settings.model
    if given.tonnes or given.density or given.tonnage_factor:
        return
    for name, plain, column in _unused(rows, settings):
        key = _mass_key(plain)
        if key is None or not (column > 0).any():
            continue
        cure = f'If it is, set {key} = "{name}" under [model].'
        what = {"tonnes": "the blocks' mass", "density": "a density", "tonnage_factor": "a tonnage factor"}[key]
        if rows.tonnes is None:
            yield f"Column {name!r} looks like {what}, but is not used, so each block counts as one tonne. {cure}"
        elif key == "tonnes" and 0.01 < abs((total := column[column > 0].sum()) / (rows.tonnes.sum() or 1) - 1) < 0.8:
            yield (
                f"Column {name!r} looks like {what}, but is not used. It adds up to {total:,.0f}, and the blocks are "
                f"taken to weigh {rows.tonnes.sum():,.0f} {given.mass_unit}. {cure}"
            )


def _mass_key(plain: str) -> str | None:
    if _OF_A_PART.search(plain):
        return None
    signs = {"tonnage_factor": _LIKE_TONNAGE_FACTOR, "density": _LIKE_DENSITY, "tonnes": _LIKE_TONNES}
    return next((key for key, sign in signs.items() if sign.search(plain)), None)


def _unused_fills(rows: Rows, settings: Settings) -> Iterator[str]:
    """A column of tonnes counts part blocks already, and a terrain cuts those at the surface."""
    given = settings.model
    if rows.tonnes is None or given.fill or mass.mass_columns(rows.table, given)[0]:
        return
    for name, plain, column in _unused(rows, settings):
        whole = None if _OF_A_PART.search(plain.replace("percent", "")) else whole_block(name, column, rows.volume)
        if whole is None:
            continue
        share = np.minimum(column / whole, 1)
        would_weigh = float(rows.tonnes @ share)
        if would_weigh > 0.999 * rows.tonnes.sum():
            continue
        is_named_so = _LIKE_FILL.search(plain) or _ONLY_A_SHARE.fullmatch(plain)
        is_at_surface = _is_short_only_at_the_surface(rows, share)
        if (is_named_so or is_at_surface) and not (given.topography and (is_at_surface or "topo" in plain)):
            yield (
                f"Column {name!r} looks like how much of each block is rock, but is not used, so part blocks count as "
                f"whole: {rows.tonnes.sum():,.0f} {given.mass_unit} in place of {would_weigh:,.0f}. If it is, set "
                f'fill = "{name}" under [model].'
            )


def _cut_twice(rows: Rows, settings: Settings) -> Iterator[str]:
    given = settings.model
    if not (given.fill and given.topography):
        return
    if _is_short_only_at_the_surface(rows, np.asarray(rock_share(rows.table, given, rows.volume))):
        yield (
            f"Column {given.fill!r} takes the air out of the blocks at the surface, and the terrain may take it out "
            "again. If they describe the same ground, give only one of fill and topography under [model]."
        )


def _is_short_only_at_the_surface(rows: Rows, share: Floats) -> bool:
    """Whether most blocks are full, and those that are only partly so have no rock above them."""
    is_full = share > 0.995
    is_part = (share > 0) & ~is_full
    if rows.cells is None or 2 * np.count_nonzero(is_full) < np.count_nonzero(share) or not is_part.any():
        return False
    above = rows.cells[is_part] + rows.grid.shape[0] * rows.grid.shape[1]
    return bool(np.isin(above, rows.cells[is_full]).mean() < 0.02 and np.isin(above, rows.cells[is_part]).mean() < 0.45)


def _unused_sizes(rows: Rows, settings: Settings) -> Iterator[str]:
    """Columns that are named like sizes, and that reach a side of the block but do not always fill it."""
    if rows.cells is None:
        return
    for name, plain, column in _unused(rows, settings):
        if not _LIKE_SIZE.search(plain) or not 0 < column.min() < 0.99 * column.max():
            continue
        if np.isclose(column.max(), rows.grid.block_size, rtol=0.01).any():
            yield (
                f"Column {name!r} looks like a block's size, and runs from {column.min():g} to {column.max():g}. It "
                "is not used, so every block counts as whole. If it is one, name the three size columns with sizes "
                "under [model]."
            )
