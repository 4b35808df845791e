"""The dialog that adds a limit or a stockpile, with the least that it needs, or renames one."""

from engine import InputError, Project
from viewer.forms.dialogs.base import Dialog
from viewer.forms.edits import Changes
from viewer.forms.fields import Field
from viewer.forms.named_tables import LIMITS, NamedTable, renamed, with_table

_NAME = Field(("name",), "Name", "", "text")
_ABOUT = {
    "limit": "A limit on any quantity in each period, such as truck hours, a zone's tonnes or a contaminant. "
    "It counts all the tonnes mined until you give it a use, destinations or a place.",
    "stockpile": "Ore that is set aside, and fed to a process later. Its cost, capacity and grades come next.",
}


class NameDialog(Dialog):
    def __init__(self, project: Project, table: NamedTable, old: str | None = None) -> None:
        if old is None:
            super().__init__(project, f"Add a {table.noun}", _ABOUT[table.noun])
        else:
            super().__init__(project, f"Rename the {table.noun} {old}", "")
        self._table, self._old = table, old
        self.typed = {_NAME.path: old or "", ("process",): next(iter(project.settings.processes), None)}

    def head(self) -> list[Field]:
        if self._old is not None:
            return [_NAME]
        if self._table is LIMITS:
            most = Field(("capacity",), "Most in a period", "", "numbers", hint="no limit", wide=False)
            return [_NAME, most, Field(("minimum",), "Least in a period", "", "numbers", hint="none", wide=False)]
        processes = {name: name for name in self.project.settings.processes}
        return [_NAME, Field(("process",), "Feeds", "", "choice", choices=processes)]

    def changes(self) -> Changes:
        keys = {box.path[0]: self.value(box) for box in self.head()}
        name = keys.pop("name")
        if name is None:
            raise InputError(f"Give the {self._table.noun} a name.")
        if self._old is None:
            return with_table(self.project, self._table, name, keys)
        return renamed(self.project, self._table, self._old, name)
