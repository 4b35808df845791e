"""A designed pit in plan, to scale on a standard sheet, as a drawing office would draw it."""

import math

import shapely
from matplotlib.figure import Figure

from engine.exports.designs import DesignedPit
from engine.results.design_result import DesignResult
from viewer.design_tables import tolerance_sentence
from viewer.figures.design_plan import surroundings, symbols
from viewer.figures.design_plan.labels import Labels, elevation_text
from viewer.figures.design_plan.panel import Panel
from viewer.figures.design_plan.paper import Box, Layout, layout_for
from viewer.figures.design_plan.pen import RED, Lettering, Pen
from viewer.figures.design_plan.symbols import Key
from viewer.figures.design_plan.workings import Workings, bench_run
from viewer.wording import design_name, plain

_BOUNDARY_TITLES = {"lease": "Lease boundary", "exclusion": "Exclusion zone"}


def design_plan(result: DesignResult, paper: str | None = None, scale: int | None = None) -> Figure:
    """The figure is the size of its sheet. Make it and save it inside `print_style`.

    Raises:
        InputError: The paper is unknown, or the pit does not fit on it at that scale.
    """
    criteria = result.criteria
    layout = layout_for(result.design.points, bench_run(criteria), criteria.unit, paper, scale)
    pen = Pen(layout.paper)
    pen.figure.set_label(f"{design_name(result)}: plan at {layout.scale_text}")
    legend = _draw_map(pen, layout, result)
    Panel(pen, layout, result).draw(legend, _notes(layout, result))
    pen.lines([layout.paper.map.ring, layout.paper.panel.ring], symbols.FRAME)
    pen.lines([layout.paper.border.ring], symbols.BORDER)
    return pen.figure


def _draw_map(pen: Pen, layout: Layout, result: DesignResult) -> list[Key]:
    """Returns the legend of what it has drawn."""
    model, design, window = result.project.model, result.design, layout.paper.map
    rim = shapely.transform(DesignedPit(result).limit(), layout.on_paper)
    workings = Workings(design, result.criteria, layout, rim)
    contours = surroundings.terrain_contours(model, layout, rim)
    boundaries = surroundings.boundary_lines(model, layout)
    model_edge = surroundings.model_edge(model, layout)

    surroundings.draw_contours(pen, contours)
    pen.lines(model_edge, symbols.MODEL_EDGE, "model-edge")
    workings.fill(pen)
    surroundings.draw_grid(pen, layout)
    workings.draw(pen)
    for kind, lines in boundaries.items():
        pen.lines(lines, symbols.BOUNDARIES[kind], kind)
    labels = Labels(pen, window)
    workings.label(pen, labels)
    surroundings.label_contours(labels, contours, rim)
    if not result.check.is_sound:
        _stamp_as_unsound(pen, window)

    legend = [Key("Crest", symbols.CREST), Key("Toe", symbols.TOE), Key("Pit rim", symbols.RIM)]
    legend.append(Key("Bench face", fill=symbols.FACE_FILL))
    legend.append(Key("Bench elevation", figure=elevation_text(design.points[:, 2].min())))
    if design.roads:
        legend += [Key("Haul road", symbols.ROAD_EDGE, symbols.ROAD_FILL), Key("Gradient, downhill", is_arrow=True)]
    if contours.lines:
        legend.append(Key(f"Ground, every {plain(contours.interval)} {layout.unit}", symbols.INDEX_CONTOUR))
    legend += [Key(_BOUNDARY_TITLES[kind], symbols.BOUNDARIES[kind]) for kind in boundaries]
    if model_edge:
        legend.append(Key("Edge of block model", symbols.MODEL_EDGE))
    return legend


def _stamp_as_unsound(pen: Pen, window: Box) -> None:
    """Pale and across the whole map, so that no cutting of it loses the words."""
    text = "NOT SOUND"
    height = 0.7 * math.hypot(window.width, window.height) / Lettering(1, is_bold=True).width_of(text)
    angle = math.degrees(math.atan2(window.height, window.width))
    pen.write(text, window.centre, Lettering(height, f"{RED}2a", is_bold=True), "center", angle)


def _notes(layout: Layout, result: DesignResult) -> list[str]:
    unit = {"m": "metres", "ft": "feet"}[layout.unit]
    notes = [
        f"Coordinates and elevations are in {unit}. North is that of the coordinate grid.",
        "Gradients are those of the road's centre line. Overall angles run from toe to toe, ramps included.",
        tolerance_sentence(),
        "The reconciliation counts part blocks. Value is not discounted.",
    ]
    if result.project.model.ground is None:
        notes.append("There is no survey, so the ground is the tops of the blocks. Its contours are smoothed.")
    return notes
