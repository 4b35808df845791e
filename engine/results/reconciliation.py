"""The reconciliation of a model that was reblocked, cut or filled, with its metal in units."""

from typing import NamedTuple

from engine.model.blocks import ReconciliationStep
from engine.model.products import guessed_unit
from engine.model.units import metal_per_mass, metal_unit
from engine.project import Project


class ReconciliationRow(ReconciliationStep):
    """A step of the reconciliation. Its figures by grade are under the names of the model's columns.

    Attributes:
        grade_units: A product's own unit; for any other column, the one that its name and range suggest.
        contained: The metal, in `metal_units`. Blocks that have no mass have none.
        metal_units: Tonnes or tons for a percentage, and otherwise grams, ounces or carats.
    """

    grade_units: dict[str, str]
    contained: dict[str, float]
    metal_units: dict[str, str]


class _Units(NamedTuple):
    grade: str
    metal: str
    factor: float


def reconciliation_rows(project: Project) -> list[ReconciliationRow]:
    steps = project.model.reconciliation
    if not steps:
        return []
    units = {name: _units(project, name) for name in steps[0]["grades"]}
    weighed = units if project.model.weighed else {}
    return [
        {
            **step,
            "grade_units": {name: each.grade for name, each in units.items()},
            "contained": {name: step["metals"][name] * each.factor for name, each in weighed.items()},
            "metal_units": {name: each.metal for name, each in weighed.items()},
        }
        for step in steps
    ]


def _units(project: Project, column: str) -> _Units:
    table, mass = project.model.table, project.settings.model.mass_unit
    given = [each.unit for each in project.settings.products.values() if table.resolve(each.column) == column]
    grade = given[0] if given else guessed_unit(table, column, mass) or "%"
    metal = metal_unit(grade, mass)
    return _Units(grade, metal, metal_per_mass(grade, mass, metal))
