"""Plans with designs to export: one on a turned grid, and one that is not sound."""

import functools
from dataclasses import replace

import numpy as np

import engine
from engine.design.designs import Designs
from engine.pits.pushbacks import Pushbacks
from tests.designed import DESIGN, designed_plan
from tests.hand_designs import GRID, TABLES, Spiral, deposit

TURNED_GRID = replace(GRID, origin=(6_412_000.25, 9_315_000.5, 1130), rotation=33)


def plan_with(spiral, grid=GRID, **tables):
    """The spiral is the design of the ultimate pit."""
    project = engine.load(deposit(grid), **{**TABLES, "design": DESIGN, **tables})
    plan = engine.plan(project, "pit")
    pushbacks = Pushbacks(plan.pit.astype(np.int32), (), source="given")
    return replace(plan, pushbacks=pushbacks, design=Designs((spiral.design(),)))


@functools.cache
def turned_design():
    """Its name looks like markup, and must stay text."""
    middle = tuple(TURNED_GRID.to_world(TURNED_GRID.extent / 2)[:2])
    return plan_with(Spiral(middle=middle), TURNED_GRID, name="<b>$x$</b>", model={"crs": "EPSG:32719"})


@functools.cache
def unsound_design():
    """The final pit has faces of 80° where 70° is asked. The first pushback is sound."""
    plan = designed_plan()
    return replace(plan, design=Designs((plan.design.pits[0], Spiral(face_angle=80, pushback=2).design())))
