"""The rock inside a final design, as a project that any method can schedule."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.graph import Arcs
from engine.errors import InputError
from engine.model.economics import Valuation
from engine.model.precedence import Precedence
from engine.model.products import Product
from engine.project import Project
from engine.results.design_result import DesignResult, waste_value_per_tonne

GIVING_KEY = "pushbacks.column"
"""The key that the project of part blocks sets, so that its pushbacks count as given."""

_MOST_ROUNDS = 8
"""How often the rock that does not pay is tied again, to ore that can better bear it."""


@dataclass(frozen=True, eq=False)
class DesignedGround:
    """Every array has an entry for each block of the model, in its order.

    Attributes:
        project: Each block in the design is cut to its share, and any other may not be mined.
        pushback: The designed pushback of each, with 0 outside the final design.
        pit: The ultimate pit of that project.
        is_stripping: The rock that no ore needs by the slopes, and that only the road and the walls call for.
    """

    project: Project
    pushback: Ints
    pit: Mask
    is_stripping: Mask


def designed_ground(project: Project, results: Sequence[DesignResult], pushback: Ints | None = None) -> DesignedGround:
    """If only the final pit is designed, the plan's own `pushback` of each block divides it.

    Raises:
        InputError: The final design holds no rock.
    """
    share = results[-1].share
    if not project.model.tonnes @ share > 0:
        raise InputError("The final design holds no rock of the model, so there is nothing to schedule.")
    label = _designed_pushbacks(results) if len(results) > 1 or pushback is None else _kept(project, share, pushback)
    parts = _parts_of(project, share)
    tails, heads = _slope_arcs(project, label)

    def ultimate_pit() -> tuple[Arcs, Mask]:
        arcs = Arcs.from_pairs(len(label), tails, heads)
        return arcs, Precedence.from_arcs(arcs).solver().solve(parts.valuation.value)

    arcs, pit = ultimate_pit()
    is_stripping = (label > 0) & ~pit
    for _ in range(_MOST_ROUNDS):
        bearers, borne = _ties(project, label, pit)
        if not len(borne):
            break
        tails, heads = np.concatenate([tails, bearers]), np.concatenate([heads, borne])
        arcs, pit = ultimate_pit()
    return DesignedGround(replace(parts, arcs=arcs), label, pit, is_stripping)


def _designed_pushbacks(results: Sequence[DesignResult]) -> Ints:
    """A block goes whole with the first design that takes at least half of what the final one takes of it."""
    share = results[-1].share
    label = np.zeros(len(share), np.int32)
    for result in reversed(results):
        label[(share > 0) & (result.share >= share / 2)] = result.design.pushback
    return label


def _kept(project: Project, share: Floats, pushback: Ints) -> Ints:
    """A block that the design adds goes with the nearest that has a pushback."""
    label = np.where(share > 0, pushback, 0).astype(np.int32)
    added = np.flatnonzero((share > 0) & (pushback == 0))
    label[added] = pushback[_nearest(project, np.flatnonzero(pushback), added)]
    return label


def _nearest(project: Project, among: Ints, blocks: Ints) -> Ints:
    from scipy.spatial import KDTree

    grid, cells = project.model.grid, project.model.cells
    tree = KDTree(grid.indices(cells[among]) * grid.block_size)
    return among[tree.query(grid.indices(cells[blocks]) * grid.block_size)[1]]


def _slope_arcs(project: Project, label: Ints) -> tuple[Ints, Ints]:
    """The slopes hold inside each design. None reaches past its wall, whose angle the design's own check answers for.

    Otherwise a block at the foot of a face, which is steeper than the overall slope, would wait for rock that stays.
    """
    blocks = np.flatnonzero(label).astype(np.int32)
    needs = project.precedence.predecessors(blocks)
    tails = blocks[needs.tails()]
    is_inside = (label[needs.heads] > 0) & (label[needs.heads] <= label[tails])
    return tails[is_inside], needs.heads[is_inside]


def _ties(project: Project, label: Ints, pit: Mask) -> tuple[Ints, Ints]:
    """For each block that the pit leaves out, the nearest in it on the next bench down of the same pushback.

    That block is to wait for it, as a bench waits for the wall and the road above it.
    """
    blocks = np.flatnonzero(label)
    level = project.model.grid.levels(project.model.cells[blocks])
    bearers, borne = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for number in np.unique(label[blocks]):
        pays, is_left = (label[blocks] == number) & pit[blocks], (label[blocks] == number) & ~pit[blocks]
        paying_levels = np.unique(level[pays])
        for height in np.unique(level[is_left]):
            if len(lower := paying_levels[paying_levels < height]):
                borne.append(blocks[is_left & (level == height)])
                bearers.append(_nearest(project, blocks[pays & (level == lower[-1])], borne[-1]))
    return np.concatenate(bearers), np.concatenate(borne)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Parts(Project):
    """A project whose blocks are parts of those of the `whole`, and are worth their share."""

    whole: Project
    part_values: Valuation

    @cached_property
    def valuation(self) -> Valuation:
        return self.part_values

    @cached_property
    def equivalent(self) -> Product | None:
        return self.whole.equivalent


def _parts_of(project: Project, share: Floats) -> Project:
    model, settings, is_outside = project.model, project.settings, share == 0
    factor = np.where(is_outside, 1.0, share)
    valuation = project.valuation.of_parts(factor)
    is_forbidden = np.isneginf(project.valuation.value)
    valuation.values[0, is_forbidden] = (model.tonnes * factor)[is_forbidden] * waste_value_per_tonne(project)
    valuation.values[:, is_outside] = -np.inf

    table = model.table
    if column := settings.model.ore_tonnes:
        ore = {table.resolve(column): table.numbers(column, blanks=True) * factor}
        table = table.with_columns(ore)
    given = settings.pushbacks.model_copy(update={"column": "designed pushback", "surfaces": []})
    return _Parts(
        project.name,
        settings.model_copy(update={"pushbacks": given}),
        replace(model, tonnes=model.tonnes * factor, table=table, barred=is_outside),
        instance=project.instance and project.instance._replace(use=project.instance.use * factor),
        factors=project.factors,
        whole=project,
        part_values=valuation,
    )
