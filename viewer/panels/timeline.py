"""The timeline: which shell, pushback or period is shown, and playback."""

import asyncio
import time
from dataclasses import dataclass, field

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from engine import Plan
from viewer.panels.base import Panel
from viewer.panels.controls import COMPACT, icon_button, options, show
from viewer.wording import Units, mass, number

_SECONDS_A_STEP = 0.8
_TABS = {"model": "Model", "pit": "Pit", "shell": "Shells", "pushback": "Pushbacks", "period": "Periods"}


@dataclass
class TimelineState:
    families: list[dict[str, str]] = field(default_factory=list)
    count: int = 0
    caption: str = ""
    figures: str = ""
    playing: bool = False


def step_figures(plan: Plan, family: str, step: int) -> str:
    if not step:
        return "Before mining" if family != "model" else ""
    rows = {
        "pit": [plan.pit_row or {}],
        "shell": plan.shell_rows,
        "pushback": plan.pushback_rows,
        "period": plan.period_rows,
    }
    row, units = rows[family][step - 1], Units.of(plan.project)
    parts = [f"factor {number(row['parameter'])}"] if "parameter" in row else []
    grade = f" at {units.grade(row['grade'])}" if row["grade"] is not None else ""
    parts += [f"{units.mass(row['ore_tonnes'])} ore{grade}", f"{units.mass(row['waste_tonnes'])} waste"]
    if family != "period":
        return " · ".join([*parts, f"value {units.money(row['value'])}"])
    parts.append(f"cash {units.money(row['cash_flow'])}")
    if step < len(plan.period_rows):
        exposure = plan.project.problem.exposure
        parts.append(f"exposed {mass(row['exposed'], exposure.unit)}{' ✓' if exposure.minimum[step - 1] else ''}")
    return " · ".join(parts)


class Timeline(Panel[TimelineState]):
    state_type = TimelineState
    _playback: asyncio.Task[None] | None = None

    def build(self) -> None:
        name, view = self.name, self.page.view
        idle = (f"!{name.count}",)
        with html.Footer(classes="hw-timeline"):
            with v3.VBtnToggle(
                v_model=view.family,
                mandatory=True,
                density="compact",
                variant="outlined",
                divided=True,
                color="primary",
            ):
                v3.VBtn(
                    show("family.title"),
                    v_for=f"family in {name.families}",
                    key="family.value",
                    value=("family.value",),
                    size="small",
                )
            icon_button("mdi-skip-previous", "Step back", lambda: self._step(-1), disabled=idle)
            icon_button("mdi-pause", "Pause", self._pause, v_if=name.playing, color="primary", variant="flat")
            icon_button("mdi-play", "Play", self._play, v_else=True, disabled=idle, color="primary", variant="flat")
            icon_button("mdi-skip-next", "Step forward", lambda: self._step(1), disabled=idle)
            v3.VSlider(
                v_model=view.step, min=0, max=(f"Math.max({name.count}, 1)",), step=1, disabled=idle,
                show_ticks=(f"{name.count} <= 40 && 'always'",), tick_size=3, **COMPACT,
            )  # fmt: skip
            with html.Div(classes="hw-step"):
                html.B(show(name.caption), classes="hw-caption")
                html.Span(show(name.figures), classes="hw-figures")

    def _step(self, by: int) -> None:
        self._pause()
        self.session.show(step=self.session.view.step + by)

    def _pause(self) -> None:
        if self._playback:
            self._playback.cancel()
        self._playback = None
        self.page.invalidate()

    def _play(self) -> None:
        self._pause()
        self._playback = asyncio.ensure_future(self._advance())

    async def _advance(self) -> None:
        """A step waits for the browser to draw the one before, so a slow machine plays slowly and skips nothing."""
        session = self.session
        step = 0 if session.view.step == session.steps else session.view.step + 1
        while step <= session.steps:
            started = time.monotonic()
            session.show(step=step)
            await self.page.settled()
            await asyncio.sleep(_SECONDS_A_STEP - (time.monotonic() - started))
            step = session.view.step + 1
        self._pause()

    def refresh(self) -> None:
        scene, view = self.session.scene, self.session.view
        labelling = scene.labellings[view.family]
        self.data.families = options({family: _TABS[family] for family in scene.labellings})
        self.data.count, self.data.playing = labelling.count, self._playback is not None
        self.data.caption = f"{labelling.title} {view.step} of {labelling.count}" if labelling.count else "Block model"
        self.data.figures = step_figures(scene.plan, view.family, view.step)
