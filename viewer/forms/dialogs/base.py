"""What every dialog has: boxes in rows, and what has been typed into them so far."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from engine import InputError, Project
from viewer.forms.dialogs.curve_plot import CurvePlot
from viewer.forms.edits import Changes, edited
from viewer.forms.fields import Field

Place = tuple[str, ...]
"""A box's path within its dialog."""


@dataclass(frozen=True)
class Row:
    """A line of a dialog's table: some plain text, and then its boxes."""

    texts: tuple[str, ...]
    boxes: tuple[Field, ...]


class Dialog:
    """A draft of one setting. The project is not touched until it is applied, and a refusal leaves the draft whole.

    Attributes:
        typed: What each box holds.
        tabs: The title of each form that the setting can take, if it has several. `tab` is the chosen one.
        refusal: Why it could not be applied, until something is changed.
    """

    def __init__(self, project: Project, title: str, description: str) -> None:
        self.project = project
        self.title = title
        self.description = description
        self.typed: dict[Place, Any] = {}
        self.tabs: dict[str, str] = {}
        self.tab = ""
        self.refusal = ""

    def head(self) -> list[Field]:
        """The boxes above the table."""
        return []

    def header(self) -> list[str]:
        return []

    def rows(self) -> list[Row]:
        return []

    def summary(self) -> str:
        """A sentence on what the draft comes to."""
        return ""

    def plot(self) -> CurvePlot | None:
        return None

    def changes(self) -> Changes:
        """Called only when every box can be read."""
        raise NotImplementedError

    def boxes(self) -> list[Field]:
        return [*self.head(), *(box for row in self.rows() for box in row.boxes)]

    def enter(self, place: Place, text: Any) -> None:
        self.typed[place] = text
        self.refusal = ""

    def value(self, box: Field) -> Any:
        """None if the box is empty, or cannot be read."""
        with suppress(InputError):
            return box.parse(self.typed.get(box.path))
        return None

    def errors(self) -> dict[Place, str]:
        """Why each box that cannot be read is refused."""
        errors = {}
        for box in self.boxes():
            try:
                box.parse(self.typed.get(box.path))
            except InputError as error:
                errors[box.path] = str(error)
        return errors

    def applied(self) -> Project | None:
        """The project with the draft in it; or None, with the reason in `refusal`."""
        if self.errors():
            self.refusal = "Mend the values that are marked in red."
            return None
        try:
            return edited(self.project, self.changes())
        except InputError as error:
            self.refusal = str(error)
            return None
