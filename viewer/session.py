"""One user's work: the plan, the view of it, and the run under way. It needs no window."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine import PeriodReady, Plan, Progress
from engine.pipeline import Event
from viewer.scene.attributes import first_colour
from viewer.scene.camera import Camera, framing
from viewer.scene.scene import Scene
from viewer.scene.view import View

_FAMILY_OF = {"pit": "pit", "shells": "shell", "pushbacks": "pushback", "schedule": "period"}


@dataclass(frozen=True)
class Status:
    """`stage` is the one that is running, if any."""

    stage: str | None = None
    fraction: float = 0.0
    error: str = ""


class Session:
    """`on_change` is called after every change. It should be cheap: several may come before the next picture."""

    def __init__(self, plan: Plan) -> None:
        self.on_change: Callable[[], None] = lambda: None
        self.status = Status()
        self.open(plan)

    @property
    def plan(self) -> Plan:
        return self.scene.plan

    @property
    def steps(self) -> int:
        return self.scene.labellings[self.view.family].count

    def open(self, plan: Plan) -> None:
        self.scene = Scene(plan)
        self.view = View(colour=first_colour(plan, self.scene.attributes))
        self.camera = framing(self.scene.site, plan.pit)
        self._following = self._framing = True
        self._show(family=list(self.scene.labellings)[-1], section_at=self._middle(self.view.section))

    def show(self, **changes: Any) -> None:
        """Change fields of the view. Once the user has chosen a step, new results no longer move the timeline."""
        if changes.keys() & {"family", "step"}:
            self._following = False
        if "section_at" in changes or "section" in changes:
            changes.setdefault("cut", True)
        if "section" in changes:
            changes.setdefault("section_at", self._middle(changes["section"]))
        self._show(**changes)

    def look(self, camera: Camera) -> None:
        self.camera, self._framing = camera, False
        self.on_change()

    def report(self, status: Status) -> None:
        self.status = status
        self.on_change()

    def receive(self, event: Event) -> None:
        """Take in what the engine has just delivered."""
        if isinstance(event, Progress):
            self.report(Status(event.stage, event.fraction))
            return
        if event.plan is not self.plan:
            self.scene = Scene(event.plan, self.scene.site)
        changes: dict[str, Any] = {}
        if isinstance(event, PeriodReady):
            changes = {"family": "period", "step": event.period}
        elif _FAMILY_OF[event.stage] in self.scene.labellings:
            changes = {"family": _FAMILY_OF[event.stage]}
            if event.stage == "pit" and not self.view.cut:
                self.view = replace(self.view, section_at=self._middle(self.view.section))
            if event.stage == "pit" and self._framing:
                self.camera = framing(self.scene.site, event.plan.pit)
        self._show(**(changes if self._following else {}))

    def section_count(self, section: str) -> int:
        return self.scene.site.grid.shape[{"north-south": 0, "east-west": 1, "bench": 2}[section]]

    def _middle(self, section: str) -> int:
        """The section through the bottom of the pit, or through the middle of the model."""
        model, pit = self.plan.project.model, self.plan.pit
        if pit is None or not pit.any():
            return self.section_count(section) // 2
        ix, iy, iz = model.grid.indices(model.cells[pit]).T
        if section == "bench":
            return int(model.grid.shape[2] - 1 - np.median(iz))
        return int(np.median((iy if section == "east-west" else ix)[iz == iz.min()]))

    def _show(self, **changes: Any) -> None:
        """Apply changes, then mend whatever the plan cannot show."""
        view, scene = replace(self.view, **changes), self.scene
        family = view.family if view.family in scene.labellings else list(scene.labellings)[-1]
        count = scene.labellings[family].count
        whole = "step" not in changes and ("family" in changes or family != view.family)
        self.view = replace(
            view,
            family=family,
            step=count if whole else min(max(int(view.step), 0), count),
            solid=view.solid and count > 0,
            colour=view.colour if view.colour in scene.attributes else first_colour(self.plan, scene.attributes),
            section_at=min(max(int(view.section_at), 0), self.section_count(view.section) - 1),
        )
        self.on_change()
