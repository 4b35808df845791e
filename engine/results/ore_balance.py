"""Accounts for the difference between the ore in the pit and the ore that the schedule processes."""

from typing import TypedDict

import numpy as np

from engine.arrays import Mask
from engine.project import Project
from engine.scheduling.problem import Schedule


class OreBalance(TypedDict):
    """Masses. The pit's ore is what is best processed when no limit binds, and a schedule may choose otherwise.

    `in_pit` less `left` and `sent_to_waste`, plus `from_waste` and `from_outside`, is `processed`.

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
