"""Accounts for the difference between the ore in the pit and the ore that the schedule processes, and its feed."""

from typing import TypedDict

import numpy as np

from engine.arrays import Mask
from engine.project import Project
from engine.scheduling.checker import Check
from engine.scheduling.problem import Schedule


class OreBalance(TypedDict):
    """Masses. The pit's ore is what is best processed when no limit binds, and a schedule may choose otherwise.

    `in_pit` less `left` and `sent_to_waste`, plus `from_waste` and `from_outside`, is `processed`. Here ore that
    is stockpiled counts as processed, and a `FeedBalance` says how much of it is.

    Attributes:
        in_pit: The pit's ore.
        left: What the schedule leaves of it in the ground.
        sent_to_waste: What it mines of it, and does not process.
        from_waste: What it processes of the pit's waste.
        from_outside: What it processes from outside the pit.
        processed: The ore of all its periods.
    """

    in_pit: float
    left: float
    sent_to_waste: float
    from_waste: float
    from_outside: float
    processed: float


def ore_balance(project: Project, pit: Mask, schedule: Schedule) -> OreBalance:
    valuation, mined = project.valuation, schedule.period > 0
    ore = np.take_along_axis(valuation.processed, valuation.best[None], axis=0)[0]
    processed = schedule.pick(valuation.processed)
    change = (processed - ore)[pit & mined]
    return {
        "in_pit": float(ore[pit].sum()),
        "left": float(ore[pit & ~mined].sum()),
        "sent_to_waste": float(np.maximum(-change, 0).sum()),
        "from_waste": float(np.maximum(change, 0).sum()),
        "from_outside": float(processed[~pit].sum()),
        "processed": float(processed.sum()),
    }


class FeedBalance(TypedDict):
    """Masses. `ore` less `lost`, plus `dilution` and `opening_stock`, less `closing_stock`, is `feed`.

    Attributes:
        ore: What the schedule sends to a process or a stockpile, as it lay in the ground.
        lost: The part of it that never gets there.
        dilution: The barren rock that goes with the rest.
        opening_stock: What the stockpiles hold at the start.
        closing_stock: What they hold at the end, which is worth nothing.
        feed: What the processes are fed in all the periods.
        stockpiled: The feed that is ever added to a stockpile.
        reclaimed: The feed that is taken from one.
    """

    ore: float
    lost: float
    dilution: float
    opening_stock: float
    closing_stock: float
    feed: float
    stockpiled: float
    reclaimed: float


def feed_balance(project: Project, schedule: Schedule, checked: Check) -> FeedBalance:
    valuation = project.valuation
    ore, kept, diluted = map(schedule.pick, (valuation.processed, valuation.ore_fed, valuation.feed))
    flows = [mixing.tonnes for mixing in checked.stockpiles]
    stockpiled, reclaimed = sum(flow.added.sum() for flow in flows), sum(flow.reclaimed.sum() for flow in flows)
    return {
        "ore": float(ore.sum()),
        "lost": float((ore - kept).sum()),
        "dilution": float((diluted - kept).sum()),
        "opening_stock": float(sum(mixing.pile.opening_feed for mixing in checked.stockpiles)),
        "closing_stock": float(sum(flow.closing[-1] for flow in flows)),
        "feed": float(diluted.sum() - stockpiled + reclaimed),
        "stockpiled": float(stockpiled),
        "reclaimed": float(reclaimed),
    }
