"""One user's work: the project being edited, its plan, and the view of it. It needs no window."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from engine import DesignReady, Improved, InputError, PeriodReady, Plan, Progress, Project, StageDone
from engine.pipeline import STAGES, Event, same_pit, still_valid
from engine.prices import OWN_STEP, PricePits
from engine.results.atomic import replacing
from engine.results.project_file import project_text
from engine.results.rows import FamilyRow
from engine.scheduling.methods import METHODS
from viewer import forms
from viewer.forms.page_words import in_percent
from viewer.importing import Import
from viewer.scene.camera import Camera, design_framing, framing
from viewer.scene.fitting import LAST_STEP, first_view, fitted, middle_section
from viewer.scene.scene import DESIGN, DESIGN_FAMILIES, Scene
from viewer.scene.view import Point, View

_FAMILY_OF = {"pit": "pit", "shells": "shell", "pushbacks": "pushback", "schedule": "period"}
DESIGN_STAGES = ("design", "design_schedule")
_PUSHBACKS_IN_3D = {"mode": "solid", "colour": "pushback", "span": None, "cut": True}
"""The view in which pushbacks are seen to take shape: the mined solid, cut open. The ground would show one hole."""


@dataclass(frozen=True)
class Status:
    """`stage` is the one that is running, if any, or "rival" for plan A. `notice` tells of what went well.

    `compiling` is true while the stage waits for kernels to be compiled, which happens once on a machine.
    """

    stage: str | None = None
    fraction: float = 0.0
    error: str = ""
    notice: str = ""
    compiling: bool = False


def _stages_done(plan: Plan) -> list[str]:
    return [stage for stage in STAGES if getattr(plan, stage) is not None]


def _before_design(stages: list[str]) -> list[str]:
    return [stage for stage in stages if stage not in DESIGN_STAGES]


def _same_blocks(first: Plan, second: Plan) -> bool:
    one, other = first.project.model, second.project.model
    return one.grid == other.grid and np.array_equal(one.cells, other.cells)


class Session:
    """`on_change` is called after every change. It should be cheap: several may come before the next picture.

    Attributes:
        project: The settings as edited. The plan on show may stem from earlier ones.
        rejected: By path, what was typed in a field and why it was refused.
        importing: The bare model whose import step is open.
        prices: The pits at every price, for the settings as edited or as they were a moment ago.
        scene: The plan on show.
        families: The comparison of shell families, and the project that it is for.
        pinned: A plan kept beside it for comparison.
        view: What is shown: the view that the user wants, fitted to the results that there are so far.
    """

    def __init__(self, plan: Plan, home: Path | None = None) -> None:
        self._home = home
        self.on_change: Callable[[], None] = lambda: None
        self.pinned: Scene | None = None
        self.families: tuple[Project, list[FamilyRow]] | None = None
        self.scene = Scene(plan)
        self.view = View()
        self.open(plan)

    @property
    def plan(self) -> Plan:
        return self.scene.plan

    @property
    def scenes(self) -> list[Scene]:
        return [self.pinned, self.scene] if self.pinned else [self.scene]

    @property
    def steps(self) -> int:
        """The length of the timeline, which two plans share."""
        found = (scene.labellings.get(self.view.family) for scene in self.scenes)
        return max(labelling.count for labelling in found if labelling)

    @property
    def step(self) -> int:
        return min(self._wanted.step, self.steps) if self._wanted.family == self.view.family else self.view.step

    def view_of(self, scene: Scene) -> View:
        return self.view if scene is self.scene else fitted(replace(self.view, step=self.step), scene)

    def stale(self) -> list[str]:
        """The stages on show that the edited settings have outdated."""
        valid = _stages_done(still_valid(self.plan, self.project))
        return [stage for stage in _stages_done(self.plan) if stage not in valid]

    def open(self, plan: Plan) -> None:
        """Start afresh on another project. A pinned plan stays if it is of the same blocks."""
        if self.pinned and not _same_blocks(self.pinned.plan, plan):
            self.pinned = None
        self.project = plan.project
        self.status = Status()
        self._last_good = plan
        self.rejected: dict[tuple[str, ...], tuple[Any, str]] = {}
        self.importing: Import | None = None
        self.prices: PricePits | None = None
        self._present(plan)
        self._wanted = replace(first_view(self.scene), dark=self.view.dark)
        self._running = plan.project
        self._design_tried = plan.project.settings.design.model_dump() if plan.design else None
        self.camera = framing(self.scene.space, plan.pit)
        if plan.design:
            self._wanted = replace(self._wanted, family=DESIGN, step=LAST_STEP, chart="design")
            self.camera = design_framing(self.scene.space, plan.design.pits[-1])
        self._follows_results = self._frames_first_pit = True
        self._turns_to_prices = False
        self._chart_after_run = ""
        self._view_after_run: dict[str, Any] | None = None
        self._rival: Plan | None = None
        self._update()

    def edit(self, project: Project) -> None:
        """A change that moves the pit turns the view to the slider's pit, which follows the settings without a run."""
        moves_pit = not same_pit(self.project, project)
        self.project = project
        self.report(notice="")
        if moves_pit and project.has_values and self.plan.pit is not None:
            self._turns_to_prices = True
        self._follow_finance()

    def _follow_finance(self) -> None:
        """[finance] only reports on a schedule, so a plan that is up to date takes a change to it with no run."""
        differs = self.plan.project.settings.finance.model_dump(exclude_unset=True) != (
            self.project.settings.finance.model_dump(exclude_unset=True)
        )
        if differs and not self.status.stage and not self.stale():
            self._present(still_valid(self.plan, self.project))
            self._update()

    def take(self, project: Project, settled: tuple[str, ...] = ()) -> None:
        """Take an edit that was not typed in a field. A refused value goes if its field does, or is that of `settled`.

        The others are tried again, for the edit may have mended them.
        """
        self.edit(project)
        paths = {field.path for entries in forms.form(project).values() for field in entries} - {settled}
        self.rejected = {path: refusal for path, refusal in self.rejected.items() if path in paths}
        for path, (text, _) in list(self.rejected.items()):
            if path in self.rejected:
                self.type_in(path, text)

    @property
    def prices_are_current(self) -> bool:
        return self.prices is not None and same_pit(self.prices.project, self.project)

    def receive_prices(self, prices: PricePits) -> None:
        self.prices = prices
        if self._turns_to_prices:
            self._turns_to_prices = False
            self.show(family="price", step=OWN_STEP)
        else:
            self._update()

    def type_in(self, path: tuple[str, ...], text: Any) -> None:
        """Set a field of the form. A value that is refused is kept, with the reason, until it or another is mended."""
        fields = {field.path: field for entries in forms.form(self.project).values() for field in entries}
        waiting = {key: typed for key, (typed, _) in self.rejected.items() if key in fields} | {path: text}
        if path not in fields:  # The browser had not yet seen it go.
            return
        for tried in (waiting, {path: text} | waiting, {path: text}):
            try:
                changes = [fields[key].changes(self.project, typed) for key, typed in tried.items()]
                self.edit(forms.edited(self.project, *changes))
            except InputError as error:
                self.rejected[path] = text, in_percent(str(error))
            else:
                self.rejected = {key: self.rejected[key] for key in waiting if key not in tried}
                break
        self.report(notice="")

    @property
    def can_save(self) -> bool:
        """Samples and uploads have no file of the user's to go back to, and are downloaded instead."""
        return self._home is not None and self.project.path == self._home

    def save(self) -> None:
        if not (self._home and self.can_save):
            raise InputError("This project has no file of its own. Download it instead.")
        text = project_text(forms.with_uploads_beside(self.project))
        with replacing(self._home.resolve()) as draft:
            draft.write_text(text, encoding="utf-8")
        self.report(notice=f"Saved {self._home.name}", error="")

    def pin(self, plan: Plan | None) -> None:
        """Keep a plan on show beside the current one, or let it go."""
        if plan and not _same_blocks(plan, self.plan):
            raise InputError("Only plans of the same blocks can be compared.")
        if bool(plan) != bool(self.pinned):  # Each plan has half the room, so come closer.
            self.camera = replace(self.camera, span=self.camera.span * (0.7 if plan else 1 / 0.7))
        self.pinned = Scene(plan, self.scene.space) if plan else None
        self._present(self.plan)
        self._chart_after_run = ""
        self._update(chart="compare" if plan else "pits")

    def show(self, **changes: Any) -> None:
        """Change fields of the view. Once the user has chosen a step, new results no longer move the timeline."""
        if changes.keys() & {"family", "step"}:
            self._follows_results = False
            family = changes.get("family", self.view.family)
            changes = {"family": family, "step": OWN_STEP if family == "price" else LAST_STEP} | changes
        if "section" in changes:
            changes.setdefault("section_at", middle_section(self.scene, changes["section"]))
            if changes["section"] == "line" and not changes.get("line", self.view.line):
                changes = {"tool": "line", "drawing": "plan"}
        if "section_at" in changes:
            changes.setdefault("cut", True)
        if self._view_after_run and changes.keys() & {"family", "step", *_PUSHBACKS_IN_3D}:
            self._view_after_run = {}  # The user has taken the view over.
        if "chart" in changes:
            self._chart_after_run = ""
        if "colour" in changes:
            changes.setdefault("span", None)
        if "tool" in changes:
            changes.setdefault("marks", ())
        self._update(**changes)

    def click(self, block: int | None, point: Point | None) -> None:
        """A click on a block, in any view, at a point in world coordinates. The tool in hand takes it."""
        view = self.view
        if view.tool == "pick":
            self.show(picked=block)
        elif point is None or point in view.marks:
            return
        elif view.tool == "measure" or not view.marks:
            self.show(marks=(*view.marks, point) if len(view.marks) == 1 else (point,))
        elif view.marks[0][:2] != point[:2]:
            self.show(tool="pick", section="line", line=(*view.marks[0][:2], *point[:2]), drawing="section")

    def look(self, camera: Camera) -> None:
        self.camera = camera
        self._frames_first_pit = False
        self.on_change()

    def report(self, **changes: Any) -> None:
        self.status = replace(self.status, **changes)
        self.on_change()

    def note_compiling(self) -> None:
        """Say why a stage has not got under way. The engine's next progress takes it back."""
        if self.status.stage and not self.status.fraction and not self.status.compiling:
            self.report(compiling=True)

    def begin(self) -> Plan:
        """Start a run. Returns the plan to go on from: what is still valid, short of the schedule."""
        if self.status.stage is None:
            self._last_good = self.plan
        self._follows_results = True
        self._turns_to_prices = False
        # The convergence chart takes the place of this one while the optimiser works, unless another is chosen.
        watched = METHODS[self.project.settings.schedule.method].improves_with_time and not self.pinned
        self._chart_after_run = (self._chart_after_run or self.view.chart) if watched else ""
        self._running = self.project
        self.status = Status("pit")
        self.on_change()
        return replace(still_valid(self.plan, self.project), schedule=None, design_schedule=None)

    @property
    def has_pushbacks_to_design(self) -> bool:
        """Whether all that comes before the design is finished and up to date."""
        is_idle = self.status.stage in (None, *DESIGN_STAGES)
        return is_idle and self.plan.pushbacks is not None and not _before_design(self.stale())

    @property
    def design_is_due(self) -> bool:
        """Whether a design has been asked for, and its settings have changed since the last try."""
        tried = self._design_tried
        if tried is None or tried == self.project.settings.design.model_dump():
            return False
        return self.has_pushbacks_to_design and not any(path[0] == "design" for path in self.rejected)

    @property
    def can_schedule_designs(self) -> bool:
        has_designs = self.plan.design is not None and self.plan.design.is_whole
        return has_designs and self.project.has_periods and not (self.status.stage or self.stale() or self.rejected)

    def begin_design(self, stage: str) -> Plan:
        """Start a run that leaves the plan on show until it has a design. Returns all that is still valid."""
        self._last_good = self.plan
        self._follows_results = True
        self._turns_to_prices = False
        self._running = self.project
        self._design_tried = self.project.settings.design.model_dump()
        self.status = Status(stage)
        self.on_change()
        return still_valid(self.plan, self.project)

    def drop_design(self) -> None:
        """Take [design] out of the project, and the designs out of the plan."""
        self._design_tried = None
        self.rejected = {path: refusal for path, refusal in self.rejected.items() if path[0] != "design"}
        self.project = self.project.with_settings(design=None)
        bare = self.project if self.has_pushbacks_to_design else self.plan.project.with_settings(design=None)
        self._present(replace(still_valid(self.plan, bare), design=None, design_schedule=None))
        self.status = replace(self.status, error="")
        self._update(chart="pits" if self.view.chart.startswith("design") else self.view.chart)

    def begin_rival(self) -> None:
        """Start a run whose plans are pinned beside the one on show."""
        self._last_good = self.plan
        self._rival = None
        self.status = Status("rival")
        self.on_change()

    def receive_rival(self, event: Event) -> bool:
        """Returns whether the run is still wanted. It is not once the user has let its plan go."""
        if self._rival and (self.pinned is None or self.pinned.plan is not self._rival):
            return False
        if isinstance(event, Progress):
            self.report(fraction=event.fraction, compiling=False)
        elif event.plan.schedule and self._rival is None:
            self._rival = event.plan
            self.pin(event.plan)
        elif event.plan.schedule and event.plan is not self._rival:
            self._rival = event.plan
            self.pinned = Scene(event.plan, self.scene.space)
            self._present(self.plan)
            self._update()
        return True

    def receive(self, event: Event) -> None:
        """Take in what the engine has just delivered."""
        if isinstance(event, Progress):
            if event.stage == "design":
                self._design_tried = self._running.settings.design.model_dump()
            self.report(stage=event.stage, fraction=event.fraction, compiling=False)
            return
        if isinstance(event, DesignReady) or self.status.stage in DESIGN_STAGES:
            self._receive_design(event.plan)
            return
        first_pit = self.plan.pit is None
        if event.plan is not self.plan:
            self._present(event.plan)
        changes = self._following(event) if self._follows_results else {}
        if isinstance(event, Improved | StageDone) and self._chart_after_run and event.plan.schedule:
            changes["chart"] = "search" if isinstance(event, Improved) else self._chart_after_run
        if first_pit and not self.view.cut:
            changes["section_at"] = middle_section(self.scene, self.view.section)
        if first_pit and self._frames_first_pit:
            self.camera = framing(self.scene.space, event.plan.pit)
        self._update(**changes)

    def _receive_design(self, plan: Plan) -> None:
        """The final pit comes first. A user who is looking at an earlier pushback keeps it until its own has come."""
        numbers = [result.design.pushback for result in plan.design_results]
        shown = self.scene.design_at(self.view)
        earlier = shown.design.pushback if shown and shown.inside else None
        if earlier and earlier not in numbers and plan.design and not plan.design.is_whole:
            return
        changes: dict[str, Any] = {}
        stays = self.view.family == DESIGN or (self.view.family in DESIGN_FAMILIES and plan.design_schedule is None)
        if stays or (self._follows_results and self.status.stage == "design"):
            changes = {"family": DESIGN, "step": numbers.index(earlier) + 1 if earlier in numbers else LAST_STEP}
        if self.status.stage == "design_schedule":
            changes["chart"] = "design-schedule"
        elif self.plan.design is None or self.view.chart == "design-schedule":
            changes["chart"] = "design"
        is_first = self.plan.design is None
        self._present(plan)
        if is_first and self._frames_first_pit and not self.pinned:
            self.camera = design_framing(self.scene.space, self.scene.designs[-1].design)
        self._update(**changes)

    def _following(self, event: StageDone | Improved | PeriodReady) -> dict[str, Any]:
        """The changes to the view that show this result."""
        if isinstance(event, PeriodReady):
            return {**self._own_view(), "family": "period", "step": event.period}
        if isinstance(event, StageDone):
            return {**self._own_view(), "family": _FAMILY_OF[event.stage], "step": LAST_STEP}
        if not (event.plan.pushbacks and event.plan.pushbacks.source == "optimised"):
            return {"family": "period", "step": LAST_STEP}
        changes: dict[str, Any] = {"family": "pushback", "step": LAST_STEP}
        if self._view_after_run is None:
            self._view_after_run = {field: getattr(self._wanted, field) for field in _PUSHBACKS_IN_3D}
            changes |= _PUSHBACKS_IN_3D
        return changes

    def _own_view(self) -> dict[str, Any]:
        """The changes that give the user's view back, once the pushbacks have taken shape."""
        changes, self._view_after_run = self._view_after_run or {}, None
        return changes

    def finish(self, error: str = "", *, cancelled: bool = False) -> None:
        """End a run. One that failed or was cancelled gives way to the last good plan, if that went further.

        A design does not count, for a new schedule must not be lost with the design that was to follow it.
        """
        shorter = len(_before_design(_stages_done(self.plan))) < len(_before_design(_stages_done(self._last_good)))
        if shorter and (error or cancelled):
            self._present(self._last_good)
            self._wanted = replace(self._wanted, family=self.scene.furthest_family, step=LAST_STEP)
        self.status = Status(error=error)
        self._chart_after_run = ""
        self._update(**self._own_view())
        self._follow_finance()

    def _present(self, plan: Plan, prices: PricePits | None = None) -> None:
        pair = (self.pinned.plan, plan) if self.pinned else None
        self.scene = Scene(plan, self.scene.space, pair, prices)
        if self.pinned:
            self.pinned = Scene(self.pinned.plan, self.pinned.space, pair)

    def _update(self, **changes: Any) -> None:
        self._wanted = replace(self._wanted, **changes)
        if self._wanted.family == "price" and self.scene.prices is not self.prices:
            self._present(self.plan, self.prices)
        self.view = fitted(self._wanted, self.scene)
        self.on_change()
