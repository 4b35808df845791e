"""Names the columns that look like how much of each block is rock, and that would have changed the tonnes."""

import re
from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.blockmodel import mass
from engine.blockmodel.fill import rock_share, whole_block
from engine.blockmodel.rows import Rows, unused_columns
from engine.model import names
from engine.model.settings import Settings

_SHARE = (
    r"pct|pc|perc(?:ent(?:age|agem|ual)?)?|porc(?:entaje|entagem)?|frac(?:tion|cion|ao)?|prop(?:ortion|orcion|orcao)?"
    r"|share|anteil|vol(?:ume|umen)?"
)
_ROCK = r"fill(?:ed)?|topo|partial|insitu|llen\w*|preench\w*|remplissage|_?in"
_AIR = r"air|aire|void|vacio|vazio|mined(?:out)?|minado|depleted"
_FILLER = r"block|blk|bloque|bloco|rock|roca|rocha|below|under|surface|factor|of|de|m3|ft3|\d"
_LIKE_FILL = re.compile(rf"(?:{_FILLER})*(?:{_SHARE}|{_ROCK})(?:{_FILLER}|{_SHARE}|{_ROCK})*")
_LIKE_AIR = re.compile(rf"(?:{_FILLER}|{_SHARE})*(?:{_AIR})(?:{_FILLER}|{_SHARE})*")
_SOMETHING_ELSE = re.compile(r"^ore|ore$|waste|wst|metal|miner|esteril|conc|cost|price|valu|^rec|recov|recup|yield|caf")


def unused_fills(rows: Rows, settings: Settings) -> Iterator[str]:
    """A column of tonnes counts part blocks already, and a terrain cuts those at the surface."""
    given = settings.model
    yield from _cut_twice(rows, settings)
    if rows.tonnes is None or given.fill or mass.mass_columns(rows.table, given)[0]:
        return
    weight = rows.tonnes.sum()
    for name, column in unused_columns(rows, settings).items():
        plain = names.plain(name)
        is_air = bool(_LIKE_AIR.fullmatch(plain))
        share = None if _SOMETHING_ELSE.search(plain) else _share_of_rock(rows, name, column, is_air=is_air)
        if share is None or (would_weigh := float(rows.tonnes @ share)) > 0.999 * weight:
            continue
        is_at_surface = _is_short_only_at_the_surface(rows, share)
        if given.topography and (is_at_surface or "topo" in plain):
            continue
        effect = f"so part blocks count as whole: {weight:,.0f} {given.mass_unit} in place of {would_weigh:,.0f}"
        if is_air:
            yield (
                f"Column {name!r} looks like how much of each block is air or mined out, but is not used, {effect}. "
                "If it is, add a column of the share that is left, and name that with fill under [model]."
            )
        elif is_at_surface or _LIKE_FILL.fullmatch(plain) or (plain in ("rock", "block") and "%" in name):
            is_mostly_empty = would_weigh < weight / 2 and not is_at_surface
            if is_mostly_empty and np.isin(share, (0, 1)).all():  # It flags a few blocks, such as a dump's.
                continue
            or_ore = " A share of ore is no fill: give its tonnes as ore_tonnes." if is_mostly_empty else ""
            yield (
                f"Column {name!r} looks like how much of each block is rock, but is not used, {effect}. If it is, "
                f'set fill = "{name}" under [model].{or_ore}'
            )


def _share_of_rock(rows: Rows, name: str, column: Floats, *, is_air: bool) -> Floats | None:
    """If the column could be one of rock, or of air. A block with a blank or a code counts as whole."""
    known = column >= 0
    if np.count_nonzero(known) < len(column) / 2:
        return None
    column = np.where(known, column, 0)
    whole = whole_block(name, column, rows.volume)
    if is_air:
        return 1 - np.minimum(column / (100 if whole is None else whole), 1)
    return None if whole is None else np.where(known, np.minimum(column / whole, 1), 1)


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
