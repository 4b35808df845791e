"""That the surface is one clean sheet, which lies under the ground and ends at it."""

import numpy as np

from engine.arrays import Floats
from engine.design.checker import tolerances
from engine.design.checker.pieces import stations
from engine.design.checker.survey import Survey
from engine.design.pit_design import PitDesign


def damage(design: PitDesign) -> str | None:
    """Why the design cannot be measured at all, if it cannot."""
    points, triangles = design.points, design.triangles
    lines = [*design.toes, *design.crests, *(road.centre for road in design.roads)]
    if not triangles.size:
        return "The design has no surface."
    if any(each.ndim != 2 or each.shape[1] != 3 for each in (points, triangles, *lines)):
        return "The design is damaged: its points and triangles must have three numbers each."
    if triangles.min() < 0 or triangles.max() >= len(points):
        return "The design is damaged: a triangle has a corner that is not among its points."
    if not all(np.isfinite(each).all() for each in (points, *lines, *(road.width for road in design.roads))):
        return "The design is damaged: a coordinate or a width is not a number."
    if any(len(line) < 2 or not np.ptp(line[:, :2], axis=0).any() for line in lines):
        return "The design is damaged: a line or a road has no length."
    if any(road.width.shape != (len(road.centre),) for road in design.roads):
        return "The design is damaged: a road does not have one width for each point."
    first, second, third = points[triangles].swapaxes(0, 1)
    if not np.cross(second - first, third - first)[:, 2].any():
        return "The design has no surface."
    return None


def check_mesh(survey: Survey) -> None:
    _check_one_sheet(survey)
    _check_open_edges(survey)
    _check_under_ground(survey)


def _check_one_sheet(survey: Survey) -> None:
    surface, allowed = survey.surface, tolerances.OVERLAP * survey.height**2
    facing_down = np.maximum(-surface.plan_area, 0)
    covered_twice = np.abs(surface.plan_area).sum() - surface.outline.area
    if facing_down.sum() > allowed:
        where = surface.centres[facing_down.argmax()]
        survey.fault(where, f"triangles face down or overhang, over {survey.area(facing_down.sum())} in all")
    elif covered_twice > allowed:
        _, found = surface.locate(surface.centres)
        is_hidden = found != np.arange(len(found))
        where = surface.centres[(surface.plan_area * is_hidden).argmax()]
        survey.fault(where, f"triangles lie over one another, over {survey.area(covered_twice)} in all")


def _check_open_edges(survey: Survey) -> None:
    edges = survey.surface.points[survey.surface.open_edges]
    points = np.concatenate([edges[:, 0], stations(edges, survey.height / 4).points])
    depth = -survey.above_ground(points)
    survey.fault_worst(
        points,
        depth - tolerances.AT_GROUND * survey.height,
        lambda i: f"the surface has a hole, a crack or an edge {survey.length(depth[i])} under the ground",
    )


def _check_under_ground(survey: Survey) -> None:
    surface = survey.surface
    edges = stations(surface.points[surface.open_edges], survey.height / 4).points
    points = np.concatenate([surface.points[np.unique(surface.triangles)], surface.centres, edges, _at_columns(survey)])
    points = points[points[:, 2] > survey.ground.at(points)]
    rise = survey.above_ground(points)
    survey.fault_worst(
        points,
        rise - tolerances.AT_GROUND * survey.height,
        lambda i: f"the surface stands {survey.length(rise[i])} above the ground",
    )


def _at_columns(survey: Survey) -> Floats:
    """The surface at the columns' centres, where the ground has its hollows. A large triangle may span one."""
    grid = survey.ground.grid
    points = grid.centres(np.arange(grid.shape[0] * grid.shape[1]))
    points[:, 2] = survey.surface.elevations(points)
    return points[~np.isnan(points[:, 2])]
