"""Measures a design from its surface and its lines. It shares no code with the designer."""

from engine.design.checker.findings import DesignCheck, Wall
from engine.design.criteria import Criteria
from engine.design.pit_design import PitDesign
from engine.model.blocks import BlockModel

__all__ = ["DesignCheck", "Wall", "check_design"]


def check_design(
    design: PitDesign, criteria: Criteria, model: BlockModel, inside: PitDesign | None = None
) -> DesignCheck:
    """`inside` is the design of the next pushback, which must contain this one."""
    # Shapely would slow the start of every project that has no design.
    from engine.design.checker import benches, floors, limits, lines, mesh, roads, walls
    from engine.design.checker.ground import Ground
    from engine.design.checker.surface import Surface
    from engine.design.checker.survey import Survey

    if damage := mesh.damage(design):
        return DesignCheck(faults=(damage,))
    survey = Survey(design, criteria, Surface(design.points, design.triangles), Ground.of(model))
    mesh.check_mesh(survey)
    steepest_face = benches.check_faces(survey)
    narrowest_berm = benches.check_berms(survey)
    lines.check_lines(survey)
    driven = roads.check_roads(survey)
    lows = floors.find_floors(survey)
    narrowest_floor = floors.check_floors(survey, lows, driven.leading_out)
    measured_walls = walls.check_walls(survey, lows)
    for boundary in model.boundaries:
        limits.check_boundary(survey, boundary)
    if inside is not None and not mesh.damage(inside):
        limits.check_inside(survey, inside)
    return DesignCheck(
        faults=tuple(survey.faults),
        warnings=tuple(survey.warnings),
        steepest_gradient=driven.steepest,
        walls=measured_walls,
        steepest_face=steepest_face,
        narrowest_berm=narrowest_berm,
        narrowest_road=driven.narrowest,
        narrowest_floor=narrowest_floor,
    )
