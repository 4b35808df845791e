"""What each block uses of a quantity that `[schedule.limits.NAME]` limits."""

import numpy as np

from engine.arrays import Floats, Mask
from engine.errors import InputError, suggest
from engine.model.by_block import is_among
from engine.model.economics import WASTE
from engine.model.lookup import Lookup, OpeningLookup
from engine.model.products import grades_of
from engine.model.settings import LimitSettings
from engine.model.study_checks import require_categories
from engine.model.terms import Terms, zero_for_nan
from engine.scheduling.rules.base import RuleInputs


def use_of(inputs: RuleInputs, name: str) -> tuple[Floats, dict[str, float]]:
    """A limit's `use` and `piles`.

    One that counts the dump is on the tonnes mined. Any other is on feed, and if it names a process but not that
    process's pile, it counts the pile's feed when that is reclaimed.
    """
    settings, valuation = inputs.settings, inputs.valuation
    limit, key = settings.schedule.limits[name], f"schedule.limits.{name}"
    grades = grades_of({product: inputs.products[product] for product in settings.products})
    lookup = Lookup(inputs.model, grades, settings)
    counts = _destinations(key, limit, valuation.destinations)
    for column, labels in limit.regions.items():
        require_categories(f"{key}.where", labels, lookup.category(f"{key}.where", column), column)
    inside = _inside(key, limit, lookup)
    if not inside.any():
        raise InputError(f"No block meets every condition of {key}.where. Drop one, or make each a limit of its own.")
    on_feed = limit.counts_feed and not inputs.instance  # A MineLib problem's dump has a number for its name.
    tonnes = valuation.feed if on_feed else inputs.model.tonnes
    needed = Terms(lookup).has_product if on_feed else inputs.model.tonnes > 0
    use = counts[:, None] * (tonnes * _per_tonne(key, limit, lookup, inside, needed))
    piles = {}
    for place, pile in enumerate(valuation.piles, valuation.direct):
        if on_feed and counts[pile.process] and not counts[place]:
            piles[pile.name] = pile.opening_feed and pile.opening_feed * _of_opening(inputs, name, pile.name)
    return use, piles


def _destinations(key: str, limit: LimitSettings, known: tuple[str, ...]) -> Mask:
    if limit.destinations is None:
        return np.ones(len(known), bool)
    names = [WASTE if str(name).lower() == WASTE else str(name) for name in limit.destinations]
    for name in names:
        if name not in known:
            raise InputError(f"{key}.destinations names an unknown destination, {name!r}. {suggest(name, known)}")
    return np.isin(known, names)


def _inside(key: str, limit: LimitSettings, lookup: Lookup) -> Mask:
    inside = np.ones(len(lookup.model.tonnes), bool)
    for column, labels in limit.regions.items():
        inside &= is_among(lookup.category(f"{key}.where", column), labels)
    return inside


def _per_tonne(key: str, limit: LimitSettings, lookup: Lookup, inside: Mask, needed: Mask) -> Floats:
    return inside * zero_for_nan(lookup.rate(f"{key}.use", limit.use, inside & needed, among=inside))


def _of_opening(inputs: RuleInputs, name: str, pile: str) -> float:
    """What a tonne of a pile's opening stock uses."""
    limit, key = inputs.settings.schedule.limits[name], f"schedule.limits.{name}"
    lookup = OpeningLookup(pile, inputs.model, inputs.settings)
    inside = _inside(key, limit, lookup)
    return float(_per_tonne(key, limit, lookup, inside, inside)[0]) if inside.all() else 0.0
