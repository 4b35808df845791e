"""Editors for the settings that one box cannot hold. They need no window."""

from engine import Project
from viewer.forms.dialogs.base import Dialog
from viewer.forms.dialogs.capital import CapitalDialog
from viewer.forms.dialogs.naming import NameDialog
from viewer.forms.dialogs.opening import OpeningDialog
from viewer.forms.dialogs.product import ProductDialog, piles_without_grade
from viewer.forms.dialogs.varying import VaryingDialog
from viewer.forms.fields import Field

__all__ = ["Dialog", "NameDialog", "ProductDialog", "VaryingDialog", "dialog_of", "piles_without_grade"]


def dialog_of(project: Project, field: Field) -> Dialog:
    """The one that a field's button opens."""
    title = field.label
    match field.path:
        case ("products" | "processes" | "stockpiles", name, *_) | ("schedule", "limits", name, _):
            title = f"{name}: {title}"
    if field.dialog == "capital":
        return CapitalDialog(project, field, title)
    if field.dialog == "opening":
        return OpeningDialog(project, field, title)
    return VaryingDialog(project, field, title)
