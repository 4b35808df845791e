"""The ground that a design must keep to: inside the lease and the next pushback, and out of exclusion zones."""

import functools

import numpy as np
import shapely

from engine.design.checker import tolerances
from engine.design.checker.surface import Surface
from engine.design.checker.survey import Survey
from engine.design.pit_design import PitDesign
from engine.model.boundaries import Boundary


def check_boundary(survey: Survey, boundary: Boundary) -> None:
    rings = (shapely.make_valid(shapely.Polygon(ring), method="structure") for ring in boundary.rings)
    area = functools.reduce(shapely.symmetric_difference, rings, shapely.Polygon())
    outline, slack = survey.surface.outline, tolerances.BOUNDARY * survey.height
    if boundary.kind == "lease":
        trespass, where = outline.difference(area.buffer(slack)), "outside the lease"
    else:
        trespass, where = outline.intersection(area.buffer(-slack)), "in the exclusion zone"
    if trespass.area:
        largest = max(shapely.get_parts(trespass), key=lambda part: part.area)
        place = shapely.get_coordinates(largest.point_on_surface())
        point = np.append(place, np.nan_to_num(survey.surface.elevations(place), nan=survey.ground.at(place)[0]))
        survey.fault(point, f"{survey.area(trespass.area)} of the pit lies {where} of {boundary.source}")


def check_inside(survey: Survey, later: PitDesign) -> None:
    """The two are compared at the corners of both, and the middles of their triangles and edges."""
    own, outer = survey.surface, Surface(later.points, later.triangles)
    places = [(each.points, each.centres, each.points[_once(each)].mean(axis=1)) for each in (own, outer)]
    points = np.concatenate([*places[0], *places[1]])
    points[:, 2], triangle = own.locate(points)
    points, triangle = points[triangle >= 0], triangle[triangle >= 0]
    elevations, outer_triangle = outer.locate(points)

    gradient = np.minimum(own.gradient[triangle], outer.gradient[outer_triangle])
    depth = (elevations - points[:, 2]) / np.hypot(1, gradient)
    is_beyond = outer_triangle < 0
    depth[is_beyond] = -survey.above_ground(points[is_beyond])
    survey.fault_worst(
        points,
        depth - np.where(is_beyond, tolerances.AT_GROUND, tolerances.ON_SURFACE) * survey.height,
        lambda i: f"the pit cuts {survey.length(depth[i])} beyond the design of pushback {later.pushback}",
    )


def _once(surface: Surface) -> np.ndarray:
    """Each edge that two triangles share."""
    return surface.edges[surface.edges[:, 0] < surface.edges[:, 1]]
