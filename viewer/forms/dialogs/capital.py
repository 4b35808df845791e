"""The dialog of `finance.capital`: a sum for time 0 and for each period."""

from engine import Project
from viewer.forms.dialogs.base import Dialog, Row
from viewer.forms.edits import Changes, replaced
from viewer.forms.fields import Field
from viewer.wording import Units


class CapitalDialog(Dialog):
    def __init__(self, project: Project, field: Field, title: str) -> None:
        super().__init__(project, title, field.description)
        self._field = field
        given = field.value(project) or []
        periods = project.settings.schedule.periods or (project.instance and project.instance.periods) or 0
        self._count = max(periods + 1, len(given))
        for box, amount in zip(self.boxes(), given, strict=False):
            self.typed[box.path] = box.shown(amount or None)

    def header(self) -> list[str]:
        return ["When", "Spent"]

    def rows(self) -> list[Row]:
        times = ["Time 0", *(f"Period {period}" for period in range(1, self._count))]
        return [Row((time,), (Field((time,), time, "", "number", self._field.unit, hint="0"),)) for time in times]

    def _amounts(self) -> list[float]:
        amounts = [self.value(box) or 0.0 for box in self.boxes()]
        while amounts and not amounts[-1]:
            amounts.pop()
        return amounts

    def summary(self) -> str:
        total = f"In all, {Units.of(self.project).money(sum(self._amounts()))}."
        return total if self.project.has_periods else f"{total} Set Periods, under Schedule, to spend later too."

    def changes(self) -> Changes:
        return replaced(self.project, self._field.path, self._amounts() or None)
