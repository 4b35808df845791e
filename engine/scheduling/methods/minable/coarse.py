"""The same site on cells of eight blocks, where a layout is found in a fraction of the time."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.closure.graph import Arcs
from engine.kernels import kernel
from engine.scheduling.presolve import Presolved
from engine.scheduling.reclaiming.finishing import best_piles
from engine.scheduling.shaping.site import Draft, Site

_CUT_OFFS = (0.1, 0.25, 0.45, 0.7)
"""A cell's destinations are cut-offs. Beside sending all and none of its ore, they keep back these shares of ore."""

_PILED_SHARE = 0.7
"""With a stockpile, each cut-off comes twice: piling none of the ore that it keeps back, and this richest share."""

_CONE_BENCHES = 4
"""How many benches of cells a cell's arcs may span."""


@dataclass(frozen=True, eq=False)
class Coarse:
    """`cell_of` has each block of the `fine` site's place in the coarse `site`."""

    fine: Site
    site: Site
    cell_of: Ints

    @classmethod
    def of(cls, fine: Site) -> "Coarse":
        """A side that is one block long, as in a section, stays so."""
        rows, columns = fine.practice.square
        margin = np.array([1, rows, columns])
        scale = np.array([2 if fine.practice.max_benches > 1 else 1, 2, 2])
        index, within = np.divmod(fine.index - margin + 2 * scale * margin, scale)
        padded = np.pad(fine.is_air, np.column_stack([(2 * scale - 1) * margin, scale]))
        shape = np.array(padded.shape) // scale
        cells_of_air = padded[tuple(slice(size) for size in shape * scale)].reshape(
            np.column_stack([shape, scale]).ravel()
        )
        is_air = np.asarray(cells_of_air.all(axis=(1, 3, 5)))
        cells, cell_of = np.unique(np.ravel_multi_index(tuple(index.T), is_air.shape), return_inverse=True)
        bench, y, x = np.unravel_index(cells, is_air.shape)

        # Each cell stands for one block of its floor, at the same corner wherever there is one.
        by_cell = np.lexsort((within[:, 2], within[:, 1], -within[:, 0], cell_of))
        stands_for = by_cell[np.searchsorted(cell_of[by_cell], np.arange(len(cells)))]
        needs, bench = fine.presolved.arcs, np.ascontiguousarray(bench)  # One layout, so one compilation.
        arcs = Arcs(*_cell_arcs(needs.starts, needs.heads, stands_for, cell_of, bench))
        practice = fine.practice._replace(
            square=(-(-rows // 2), -(-columns // 2)), max_benches=max(fine.practice.max_benches // scale[0], 1)
        )
        presolved = _summed(fine.presolved, cell_of, stands_for, arcs)
        index = np.column_stack([len(is_air) - 1 - bench, y, x])
        return cls(fine, Site.of(presolved, practice, np.bincount(cell_of, fine.weight), index, is_air[::-1]), cell_of)

    def refined(self, draft: Draft) -> Draft:
        """The same pushbacks and periods on the fine site, with the slopes kept. It must be timed again."""
        fine = self.fine
        pushback, period = (fine.wait_for_needs(label[self.cell_of]) for label in (draft.pushback, draft.period))
        prices = draft.prices * len(self.site) / len(fine)
        return Draft(pushback, period, fine.presolved.values.argmax(axis=1), prices, draft.books)


def _summed(fine: Presolved, cell_of: Ints, stands_for: Ints, arcs: Arcs) -> Presolved:
    """Blocks within a cell still go their own ways, so no grade is diluted."""
    blocks, size = np.arange(len(fine)), len(fine) / len(stands_for)
    policies = np.unique(np.stack(_with_piling(fine, _policies(fine))), axis=0)
    values = np.column_stack([np.bincount(cell_of, fine.values[blocks, policy]) for policy in policies])
    use = np.zeros((*values.shape, len(fine.rows)))
    content = np.zeros((*values.shape, *fine.ledger.opening.shape))
    for place, policy in enumerate(policies):
        for pile, item in np.ndindex(fine.ledger.opening.shape):
            content[:, place, pile, item] = np.bincount(cell_of, fine.ledger.content[blocks, policy, pile, item])
        for row in range(len(fine.rows)):
            use[:, place, row] = np.bincount(cell_of, fine.use[blocks, policy, row]) / size
    return replace(
        fine,
        blocks=fine.blocks[stands_for],
        arcs=arcs,
        values=values,
        use=use,
        cap=fine.cap / size,
        scale=fine.scale * size,
        ledger=fine.ledger._replace(content=content, loads=fine.ledger.loads / size, holds=fine.ledger.holds / size),
    )


def _policies(fine: Presolved) -> list[Ints]:
    """Each block's destination with no limit; and then for each limit, at rising prices for it."""
    blocks, best = np.arange(len(fine)), fine.values.argmax(axis=1)
    lost: Floats = fine.values[blocks, best][:, None] - fine.values
    policies = [best]
    for row in fine.limit_rows:
        saved = fine.use[blocks, best, row][:, None] - fine.use[:, :, row]
        is_choice = np.isfinite(lost) & (saved > 1e-9)
        if is_choice.any():
            for price in np.quantile(lost[is_choice] / saved[is_choice], [*_CUT_OFFS, 1]):
                policies.append((fine.values - 1.001 * price * fine.use[:, :, row]).argmax(axis=1))
    return policies


def _with_piling(fine: Presolved, policies: list[Ints]) -> list[Ints]:
    if not fine.ledger.piles:
        return policies
    blocks, (pile, gain), piling = np.arange(len(fine)), best_piles(fine), []
    for policy in policies:
        is_kept_back = fine.values[blocks, policy] < fine.values.max(axis=1)
        if (pays := is_kept_back & (gain > 0)).any():
            piling.append(np.where(pays & (gain >= np.quantile(gain[pays], 1 - _PILED_SHARE)), pile, policy))
    return policies + piling


@kernel
def _cell_arcs(starts: Ints, needs: Ints, stands_for: Ints, cell_of: Ints, bench: Ints) -> tuple[Ints, Ints]:
    """A cell needs each higher one whose block lies in its own block's cone, unless another of those needs it.

    Cells are numbered from the top down, so the arcs of all that a cell needs are known before its own.
    """
    cell_starts, heads = np.zeros(len(stands_for) + 1, np.int64), np.empty(16 * len(stands_for), np.int32)
    seen_by, implied_for = np.full(len(cell_of), -1), np.full(len(stands_for), -1)
    stack, found = np.empty(len(cell_of), np.int64), np.empty(len(stands_for), np.int64)
    for cell in range(len(stands_for)):
        stack[0], size, count = stands_for[cell], 1, 0
        while size:
            size -= 1
            block = stack[size]
            for arc in range(starts[block], starts[block + 1]):
                other = needs[arc]
                if seen_by[other] != cell and bench[cell_of[other]] >= bench[cell] - _CONE_BENCHES:
                    seen_by[other], stack[size] = cell, other
                    size += 1
                    if stands_for[cell_of[other]] == other and bench[cell_of[other]] < bench[cell]:
                        found[count] = cell_of[other]
                        count += 1
        for place in range(count):
            for arc in range(cell_starts[found[place]], cell_starts[found[place] + 1]):
                implied_for[heads[arc]] = cell
        end = cell_starts[cell]
        if end + count > len(heads):
            heads = np.concatenate((heads, heads, np.empty(count, np.int32)))
        for place in range(count):
            if implied_for[found[place]] != cell:
                heads[end] = found[place]
                end += 1
        cell_starts[cell + 1] = end
    return cell_starts, heads[: cell_starts[-1]].copy()
