"""Plans that hold the designs of `tests.hand_designs`, under a [design] table that asks for just those."""

import functools
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

import engine
from engine.design.designs import Designs
from engine.pits.pushbacks import Pushbacks
from tests.hand_designs import spiral_project, spiral_results

DESIGN = {"bench_height": 10, "face_angle": 70, "berm": 5, "ramp_width": 12, "ramp_gradient": 0.1}


@functools.cache
def designed_plan():
    """Two pushbacks and their sound designs, with no schedule."""
    first, final = spiral_results()
    label = np.where(final.shell, np.where(first.shell, 1, 2), 0).astype(np.int32)
    plan = engine.plan(
        spiral_project().with_settings(design=DESIGN, schedule={"method": "pushbacks", "effort": 0.01}), "shells"
    )
    pushbacks = Pushbacks(label, (1, len(plan.shells)))
    return replace(plan, pushbacks=pushbacks, design=Designs((first.design, final.design)))


def use_hand_designs(monkeypatch, failure=None):
    """Put the hand-built pits in the designer's place. Returns a list that gets the shells of each call."""
    calls = []
    first, final = (result.design for result in spiral_results())

    def design_pits(model, shells, value, ore_tonnes, criteria):
        calls.append(shells)
        yield 0.5
        if failure:
            raise failure
        *earlier, last = shells
        yield replace(final, pushback=last)
        if earlier:
            yield replace(first, pushback=earlier[0])
        yield from (f"Pushback {number} is too narrow to design." for number in earlier[1:])

    monkeypatch.setitem(sys.modules, "engine.design.designer", SimpleNamespace(design_pits=design_pits))
    return calls
