"""Fits a view to what a scene can show."""

from dataclasses import replace

import numpy as np

from engine.prices import OWN_STEP
from engine.results.sweep import CONTOURS
from viewer.scene.attributes import first_colour
from viewer.scene.layers import LAYERS
from viewer.scene.scene import Scene
from viewer.scene.section import Section
from viewer.scene.view import View

LAST_STEP = 1_000_000
"""Beyond the end of any timeline, so that fitting turns it into the last step there is."""


def fitted(view: View, scene: Scene) -> View:
    """The nearest view that the scene has the results for."""
    for fit in (_fit_timeline, _fit_attributes, _fit_layers, _fit_section):
        view = fit(view, scene)
    return view


def _fit_timeline(view: View, scene: Scene) -> View:
    if view.family not in scene.labellings:
        view = replace(view, family=scene.furthest_family, step=LAST_STEP)
    count = scene.labellings[view.family].count
    step = min(max(int(view.step), 0), count)
    if view.family == "price" and scene.prices and not scene.prices.complete:
        step = OWN_STEP
    return replace(view, step=step, mode=view.mode if count else "ground")


def _fit_attributes(view: View, scene: Scene) -> View:
    if view.colour not in scene.attributes:
        view = replace(view, colour=first_colour(scene.plan, scene.attributes), span=None)
    return replace(view, filters=tuple(rule for rule in view.filters if rule.key in scene.attributes))


def _fit_layers(view: View, scene: Scene) -> View:
    for layer in LAYERS:
        if chosen := layer.state(view).chosen:
            choices = layer.choices(scene)
            view = layer.changed(view, chosen=tuple(choice for choice in chosen if choice in choices))
    return view


def _fit_section(view: View, scene: Scene) -> View:
    if view.section == "line" and not view.line:
        view = replace(view, section="east-west")
    positions = Section(scene.space, view).positions
    return replace(view, section_at=min(max(int(view.section_at), positions.start), positions.stop - 1))


def first_view(scene: Scene) -> View:
    """The last result at its last step, with the section through the pit."""
    section = "north-south" if scene.space.grid.shape[0] == 1 else "east-west"
    view = View(
        family=scene.furthest_family,
        step=LAST_STEP,
        colour=first_colour(scene.plan, scene.attributes),
        section=section,
        section_at=middle_section(scene, section),
    )
    if view.family == "probability":
        view = replace(view, step=CONTOURS // 2 + 1, chart="tornado")
    return fitted(view, scene)


def middle_section(scene: Scene, section: str) -> int:
    """The section through the bottom of the pit, or through the middle of the model."""
    model = scene.space.model
    pit = scene.plan.pit
    if section == "line":
        return 0
    axis = {"north-south": 0, "east-west": 1, "bench": 2}[section]
    if pit is None or not pit.any():
        return model.grid.shape[axis] // 2
    index = model.grid.indices(model.cells[pit])
    if section == "bench":
        return int(model.grid.shape[2] - 1 - np.median(index[:, 2]))
    bottom = index[index[:, 2] == index[:, 2].min()]
    return int(np.median(bottom[:, axis]))
