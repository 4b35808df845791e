"""Designs the pit at the end of each pushback."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from engine.arrays import Floats, Mask
from engine.design.checker import check_design
from engine.design.criteria import Criteria
from engine.design.drafting import limits
from engine.design.drafting.contents import Contents
from engine.design.drafting.draft import Draft
from engine.design.drafting.finishing import finished, narrow_strips, notes_on
from engine.design.drafting.search import Search
from engine.design.drafting.site import Site
from engine.design.pit_design import PitDesign
from engine.errors import InputError, NoPlanError
from engine.model.blocks import BlockModel
from engine.model.cell_outline import cell_outline

_DRAFTS_TO_CHECK = 8
_LEAST_SHARE, _LEAST_FINAL_SHARE = 0.6, 0.1
"""Of its shell's ore, for an earlier pushback and for the final pit to be given a design."""


class _Designed(NamedTuple):
    draft: Draft
    design: PitDesign


def design_pits(
    model: BlockModel, shells: Mapping[int, Mask], value: Floats, ore_tonnes: Floats, criteria: Criteria
) -> Iterator[float | PitDesign | str]:
    """Yields the fraction done, each design, and a warning for each earlier pushback that has none.

    `shells` has, by pushback, all that is mined by its end. The last is designed first, and each of the others inside
    the one after it, so the final pit is the same whether or not they are designed.

    Raises:
        InputError: The final shell is empty, or the road is wider than it.
        NoPlanError: No road could be taken out of the final pit.
    """
    final, *earlier = sorted(shells, reverse=True)
    _require_room(model, shells[final], criteria, "the pit")
    site = Site(model, shells[final], criteria)
    contents = Contents(site, value, ore_tonnes)
    bounds = limits.of_boundaries(site, np.isneginf(value))
    later: _Designed | None = None
    for place, number in enumerate([final, *earlier]):
        try:
            if later:
                _require_room(model, shells[number], criteria, "it")
            search = Search(site, contents, shells[number], bounds, is_final=later is None)
            yield from ((place + 0.9 * fraction) / len(shells) for fraction in search.run())
            _require_likeness(search, _LEAST_SHARE if later else _LEAST_FINAL_SHARE)
            later = _best_sound(search, number, later)
        except (InputError, NoPlanError) as error:
            if later is None:
                raise
            yield f"Pushback {number} has no design of its own, so it is mined with the next. {error}"
            continue
        yield later.design
        if place < len(earlier):
            bounds = limits.of_later_pit(site, {bench.level: bench.wall for bench in later.draft.benches}, number)


def _require_room(model: BlockModel, shell: Mask, criteria: Criteria, pit: str) -> None:
    if not shell.any():
        raise InputError("There is no pit to design: nothing is mined.")
    grid, unit = model.grid, criteria.unit
    footprint = shapely.transform(
        cell_outline(np.asarray(model.on_grid(shell).any(axis=0))), lambda xy: xy * grid.block_size[:2]
    )
    widest = 2 * shapely.maximum_inscribed_circle(footprint, min(grid.block_size[:2]) / 50).length
    cure = "Set a smaller width" if model.sized else "The blocks have no size: give model.block_size"
    bench = grid.origin[2] + np.bincount(grid.levels(model.cells[shell])).argmax() * grid.block_size[2]
    across = f"its largest bench, the {bench:,.10g} {unit} bench, is at most {widest:,.0f} {unit} across. {cure}."
    if 2 * criteria.ramp_width > widest:
        raise InputError(
            f"The road is too wide for {pit}: design.ramp_width is {criteria.ramp_width:,.10g} {unit}, a road beside a "
            f"floor takes twice that, and {across}"
        )
    if criteria.min_bottom > widest:
        raise InputError(
            f"The floor is wider than {pit}: pushbacks.min_bottom is {criteria.min_bottom:,.10g} {unit}, and {across}"
        )


def _require_likeness(search: Search, least: float) -> None:
    """A narrow pit may have no room for a road of its own. What could be drawn of it then stands for nothing."""
    if not search.ranked or (share := search.judge.share_reached(search.ranked[0])) >= least:
        return
    floor = search.site.name(search.ranked[0].draft.benches[0].level)
    within = f"Inside {search.limits.name}, the" if search.limits.are_set else "The"
    cause = f" A deeper one is stopped: {search.furthest}." if search.furthest else ""
    raise NoPlanError(
        f"{within} best pit with a road stops at {floor}, and reaches only {share:.0%} of the shell.{cause} Try a "
        "narrower road or berm, or fewer pushbacks."
    )


def _best_sound(search: Search, pushback: int, later: _Designed | None) -> _Designed:
    """The best draft that passes the checker; or if none does, the best of all, which the plan will show as unsound."""
    site = search.site
    if not search.ranked:
        raise NoPlanError(
            f"No design was found: {search.furthest}. Try a narrower or steeper road, a single lane for the last "
            "benches, or lower benches."
        )
    checked = []
    for trial in search.varied()[:_DRAFTS_TO_CHECK]:
        design = finished(site, trial.draft, search.outlines, pushback)
        checked.append((trial, design))
        if check_design(design, site.criteria, site.model, later.design if later else None).is_sound:
            break
    else:
        trial, design = checked[0]
    notes = notes_on(search, trial)
    if later:
        notes += narrow_strips(site, trial.draft, later.draft, later.design.pushback)
    return _Designed(trial.draft, replace(design, notes=notes))
