"""Names the columns that look like a mass, a density or a tonnage factor, and that would have changed the tonnes."""

import re
from collections.abc import Iterator

from engine.blockmodel.rows import Rows, unused_columns
from engine.model import names
from engine.model.settings import Settings

_WHOLE = r"(?:dry|wet|total|tot|block|blk|bloque|bloco|rock|roca|rocha|insitu|in|situ|per|final|seca?|\d)*"
"""What may stand beside a word for the mass of a whole block."""

_TONNES = r"k?ton(?:s|n|ne|nes|nen|nage|eladas?|elaje|elagem)?"
_ONLY_TONNES = re.compile(rf"{_WHOLE}(?:{_TONNES}|mass[ae]?|masa|weight|peso|[dw]mt|k?t){_WHOLE}")
_WORD_FOR_TONNES = re.compile(f"{_WHOLE}{_TONNES}{_WHOLE}")
_LIKE_DENSITY = re.compile(r"dens|^sg|sg$|^rho|gravity|dichte|плотн|^(bulk|dry|wet|is|d)?(den|bd|rd)$|^t(per)?m3$")
_LIKE_TONNAGE_FACTOR = re.compile(r"^tf$|^t(on(nage)?)?fac|^f(ee)?t3")
_OF_SOMETHING_ELSE = re.compile(
    r"^ore|ore$|oreton|waste|wst|metal|miner|esteril|conc|perton|cost|price|valu|drill|sampl|fractur|vein|data"
)
_WHAT = {"tonnes": "the blocks' mass", "density": "a density", "tonnage_factor": "a tonnage factor"}


def unused_masses(rows: Rows, settings: Settings) -> Iterator[str]:
    """A column is named only if it would give other tonnes, and if the planner has not chosen where they come from."""
    given = settings.model
    if given.tonnes or given.density or given.tonnage_factor:
        return
    for name, column in unused_columns(rows, settings).items():
        key = _mass_key(name)
        least = 1 if key == "tonnes" else 0  # A weight of up to 1 is an estimator's, and no mass.
        if key is None or not (column > least).any():
            continue
        unused = f"Column {name!r} looks like {_WHAT[key]}, but is not used"
        cure = f'If it is, set {key} = "{name}" under [model].'
        if rows.tonnes is None:
            yield f"{unused}, so each block counts as one tonne. {cure}"
        elif key == "tonnes" and _is_another_total(name, (total := column[column > 0].sum()), rows.tonnes.sum()):
            yield (
                f"{unused}. It adds up to {total:,.0f}, and the blocks are taken to weigh {rows.tonnes.sum():,.0f} "
                f"{given.mass_unit}. {cure}"
            )


def _mass_key(name: str) -> str | None:
    plain = names.plain(name)
    if _OF_SOMETHING_ELSE.search(plain) or names.metal(name):
        return None
    if _LIKE_TONNAGE_FACTOR.search(plain):
        return "tonnage_factor"
    if _LIKE_DENSITY.search(plain):
        return "density"
    is_mass = _ONLY_TONNES.fullmatch(plain) or any(map(_WORD_FOR_TONNES.fullmatch, names.words(name)))
    return "tonnes" if is_mass else None


def _is_another_total(name: str, total: float, used: float) -> bool:
    """Kilotonnes are the same total. Wet tonnes, and those under a name such as leach_tonnes, are meant to differ."""
    plain, ratio = names.plain(name), total / (used or 1)
    is_same = min(abs(ratio - 1), abs(1000 * ratio - 1)) <= 0.01
    return not is_same and bool(_ONLY_TONNES.fullmatch(plain)) and not re.search("wet|wmt", plain)
