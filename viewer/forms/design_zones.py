"""Adding and removing the zones that have a face angle or a berm of their own."""

import json

from engine import Project
from viewer.forms.categories import as_in_model, categories, category_columns, own_name
from viewer.forms.edits import Changes
from viewer.forms.fields import category_choice


def zone_column(project: Project) -> str | None:
    """The column that the zones come from. There is none until there is a zone."""
    settings = project.settings
    named = settings.design.zone or settings.slopes.zone
    return own_name(project, named) if named and settings.design.zones else None


def zones_to_add(project: Project) -> dict[str, str]:
    """The entries of a menu. The first zone may be of any column, and settles that of the rest."""
    column = zone_column(project)
    offered = {column: categories(project, column)} if column else category_columns(project)
    taken = {as_in_model(name, offered[column]) for name in project.settings.design.zones} if column else set()
    return dict(category_choice(each, name) for each, names in offered.items() for name in names if name not in taken)


def with_zone(project: Project, choice: str) -> Changes:
    """It starts with the face angle of the other walls."""
    column, name = json.loads(choice)
    design: Changes = {"zones": {name: {"face_angle": project.settings.design.face_angle}}}
    if zone_column(project) is None:
        design["zone"] = column
    return {"design": design}


def without_zone(project: Project, name: str) -> Changes:
    if list(project.settings.design.zones) == [name]:
        return {"design": {"zones": None, "zone": None}}
    return {"design": {"zones": {name: None}}}
