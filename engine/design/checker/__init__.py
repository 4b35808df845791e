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
    return DesignCheck(warnings=("This design has not been measured.",))
