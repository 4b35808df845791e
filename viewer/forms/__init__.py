"""The project's settings as the fields of a form, and edits to those fields as changes to the project."""

from viewer.forms.categories import number_columns
from viewer.forms.edits import Changes, edited, new_product, without_product
from viewer.forms.fields import Field
from viewer.forms.pit_surfaces import with_uploads_beside
from viewer.forms.steps import form

__all__ = [
    "Changes",
    "Field",
    "edited",
    "form",
    "new_product",
    "number_columns",
    "with_uploads_beside",
    "without_product",
]
