"""Moves whole bodies of ground between pushbacks, which annealing block by block cannot do."""

import numpy as np
from scipy import ndimage

from engine.arrays import Ints
from engine.scheduling.shaping.site import Site

_LEAST_PUSHBACK = 0.01
"""A body with a smaller share of the tonnes is not worth a road of its own, if it can be reached from another's."""


def regrouped(site: Site, pushback: Ints) -> Ints:
    """One body to a pushback, where that can be done. The slopes are kept, and the pushbacks numbered with no gap.

    A detached body becomes a pushback while there are any to spare. The others, and any that is too small, join the
    pushback that they lie under or the one that they lie on, whichever is nearer in the sequence.
    """
    none, blocks = site.practice.pushbacks, np.flatnonzero(pushback < site.practice.pushbacks)
    if not len(blocks):
        return pushback
    body = _bodies(site, pushback)
    weight, number = np.bincount(body[blocks], site.weight[blocks]), np.zeros(body.max() + 1, np.int32)
    number[body[blocks]] = pushback[blocks]
    by_weight = np.argsort(-weight, kind="stable")
    is_heaviest = np.zeros(len(weight), bool)
    is_heaviest[by_weight[np.unique(number[by_weight], return_index=True)[1]]] = True

    is_large = weight >= _LEAST_PUSHBACK * weight.sum()
    above, below = _neighbours(site, pushback, body)
    is_alone = (above < 0) & (below == none)
    stays = is_heaviest & (is_large | is_alone)
    claims = by_weight[(~stays & (is_large | is_alone))[by_weight]]
    promoted = claims[np.argsort(~is_alone[claims], kind="stable")][: none - stays.sum()]

    goes_up = (above >= 0) & ((number - above <= below - number) | (below == none))
    turn = np.where(stays | is_alone, number, np.where(goes_up, above, below)).astype(float)
    turn[promoted] = number[promoted] + np.linspace(0.1, 0.9, len(promoted))
    turns = np.unique(turn[[*np.flatnonzero(stays), *promoted]])
    if not len(turns):
        return pushback
    label = np.full(len(site), none, np.int32)
    label[blocks] = np.minimum(np.searchsorted(turns, turn), len(turns) - 1)[body[blocks]]
    return site.wait_for_needs(label)


def _bodies(site: Site, pushback: Ints) -> Ints:
    """Blocks of one pushback that touch share a number, from 0. Those with no pushback have -1."""
    box = site.in_box(np.where(pushback < site.practice.pushbacks, pushback + 1, 0))
    body, found = np.full(box.shape, -1, np.int32), 0
    for number, extent in enumerate(ndimage.find_objects(box), 1):
        if extent:
            pieces, count = ndimage.label(box[extent] == number, np.ones((3, 3, 3)))
            body[extent][pieces > 0] = pieces[pieces > 0] + found - 1
            found += count
    return body.ravel()[site.cells]


def _neighbours(site: Site, pushback: Ints, body: Ints) -> tuple[Ints, Ints]:
    """For each body, the last other pushback that it needs, or -1; and the first that needs it, or none."""
    arcs, none = site.presolved.arcs, site.practice.pushbacks
    lower, upper = arcs.tails(), arcs.heads
    crosses = (pushback[lower] != pushback[upper]) & (pushback[lower] < none)
    lower, upper = lower[crosses], upper[crosses]
    above, below = np.full(body.max() + 1, -1), np.full(body.max() + 1, none)
    np.maximum.at(above, body[lower], pushback[upper])
    np.minimum.at(below, body[upper], pushback[lower])
    return above, below
