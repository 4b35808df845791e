"""Fits a view to what a scene can show."""

from dataclasses import replace

import numpy as np

from engine.prices import OWN_STEP
from engine.results.sweep import CONTOURS
from viewer.scene.attributes import first_colour
from viewer.scene.scene import Scene
from viewer.scene.section import Section
from viewer.scene.view import View

LAST_STEP = 1_000_000


def fitted(view: View, scene: Scene) -> View:
    """The nearest view that the scene has the results for."""
    family = view.family if view.family in scene.labellings else list(scene.labellings)[-1]
    count = scene.labellings[family].count
    known = view.colour in scene.attributes
    view = replace(
        view,
        family=family,
        step=min(max(int(view.step), 0), count) if family == view.family else count,
        mode=view.mode if count else "ground",
        colour=view.colour if known else first_colour(scene.plan, scene.attributes),
        span=view.span if known else None,
        filters=tuple(rule for rule in view.filters if rule.key in scene.attributes),
        overlay=tuple(shell for shell in view.overlay if shell <= len(scene.plan.shell_rows)),
        section="east-west" if view.section == "line" and not view.line else view.section,
    )
    if view.family == "price" and scene.prices and not scene.prices.complete:
        view = replace(view, step=OWN_STEP)
    positions = Section(scene.space, view).positions
    return replace(view, section_at=min(max(int(view.section_at), positions.start), positions.stop - 1))


def first_view(scene: Scene) -> View:
    """The last result at its last step, with the section through the pit."""
    section = "north-south" if scene.space.grid.shape[0] == 1 else "east-west"
    colour, family = first_colour(scene.plan, scene.attributes), list(scene.labellings)[-1]
    view = View(family, LAST_STEP, colour=colour, section=section, section_at=middle_section(scene, section))
    return fitted(replace(view, step=CONTOURS // 2 + 1, chart="tornado") if family == "probability" else view, scene)


def middle_section(scene: Scene, section: str) -> int:
    """The section through the bottom of the pit, or through the middle of the model."""
    model, pit = scene.space.model, scene.plan.pit
    if section == "line":
        return 0
    axis = {"north-south": 0, "east-west": 1, "bench": 2}[section]
    if pit is None or not pit.any():
        return model.grid.shape[axis] // 2
    index = model.grid.indices(model.cells[pit])
    if section == "bench":
        return int(model.grid.shape[2] - 1 - np.median(index[:, 2]))
    return int(np.median(index[index[:, 2] == index[:, 2].min(), axis]))
