"""The timeline: which shell, pushback or period is shown, and playback."""

import asyncio
import time
from dataclasses import dataclass, field

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from engine import Plan
from engine.results.design_result import DesignResult
from engine.results.rows import MaterialRow, PeriodRow, PitRow, Quantities
from engine.results.tables import material_row
from viewer.panels.base import Panel
from viewer.panels.controls import COMPACT, Component, Option, icon_button, labelled, options, show, tabs
from viewer.scene.attributes import AFTER_DESIGN
from viewer.scene.scene import DESIGN, Scene
from viewer.text_tables import parameter_name
from viewer.wording import Units, feed_is_ore, mass, number

_SECONDS_A_STEP = 0.8
_STEP_KEYS = {"ArrowLeft": -1, "ArrowRight": 1}
_SECTION_KEYS = {"ArrowUp": 1, "PageUp": 1, "]": 1, "ArrowDown": -1, "PageDown": -1, "[": -1}
_TABS = {
    "model": "Model",
    "pit": "Pit",
    "shell": "Shells",
    "pushback": "Pushbacks",
    "period": "Periods",
    "design": "Designs",
    "after_design": "After design",
    "price": "Price",
    "probability": "Probability",
}


@dataclass
class TimelineState:
    families: list[Option] = field(default_factory=list)
    count: int = 0
    caption: str = ""
    figures: str = ""
    playing: bool = False


def _ore_and_waste(row: Quantities, units: Units) -> list[str]:
    ore = f"{units.mass(row['ore_tonnes'])} ore"
    if row["grade"] is not None:
        ore += f" at {units.grade(row['grade'])}"
    return [ore, f"{units.mass(row['waste_tonnes'])} waste"]


def _mined_and_fed(row: PeriodRow, units: Units) -> list[str]:
    feed = f"{units.mass(row['feed_tonnes'])} fed" if row["feed_tonnes"] else "no feed"
    if row["head_grade"] is not None:
        feed += f" at {units.grade(row['head_grade'])}"
    if row["feed_from_stockpiles"]:
        feed += f", {row['feed_from_stockpiles'] / row['feed_tonnes']:.0%} from stock"
    return [f"{units.mass(row['tonnes'])} mined" if row["blocks"] else "no mining", feed]


def _period_figures(plan: Plan, period: int) -> list[str]:
    row = plan.period_rows[period - 1]
    units = Units.of(plan.project)
    cash = plan.finance["cash_flows"][period] if plan.finance else row["cash_flow"]
    if plan.is_study and period > (plan.life or 0) and not cash:
        return ["After the mine's life"]
    figures = _ore_and_waste(row, units) if feed_is_ore(plan) else _mined_and_fed(row, units)
    figures.append(f"{'after tax' if plan.finance else 'cash'} {units.money(cash)}")
    exposure = plan.project.problem.exposure
    if period < len(plan.period_rows) and (exposure.required or feed_is_ore(plan)):
        exposed = f"exposed {mass(row['exposed'], exposure.unit)}"
        figures.append(f"{exposed} ✓" if exposure.minimum[period - 1] else exposed)
    return figures


def _figures_after_design(plan: Plan, period: int) -> list[str]:
    """They count part blocks by their share."""
    assert plan.after_design is not None
    row, units = plan.after_design.period_rows[period - 1], Units.of(plan.project)
    figures = _ore_and_waste(row, units) if feed_is_ore(plan) else _mined_and_fed(row, units)
    return [*figures, f"cash {units.money(row['cash_flow'])}"]


def _design_figures(result: DesignResult) -> list[str]:
    row, units = result.row, Units.of(result.project)
    value = f"value {units.money(row['value'])}"
    if row["shell_value"] > 0:
        value += f", {row['value'] / row['shell_value']:.1%} of the shell"
    return [f"{units.mass(row['ore_tonnes'])} ore", f"{units.mass(row['waste_tonnes'])} waste", value]


def _material_at(scene: Scene, family: str, step: int) -> MaterialRow | PitRow:
    """The row of a step in any family but the periods."""
    plan = scene.plan
    if family == "price" and scene.prices:
        return scene.prices.row(step)
    if family == "probability" and plan.sweep:
        contour = plan.sweep.label
        return material_row(plan.project, (contour > 0) & (contour <= step))
    if family == "pit" and plan.pit_row:
        return plan.pit_row
    if family == "shell":
        return plan.shell_rows[step - 1]
    return plan.pushback_rows[step - 1]


def step_figures(scene: Scene, family: str, step: int) -> str:
    """The line under the timeline: what the step on show holds, and what it is worth."""
    if family == "model":
        return ""
    if step == 0:
        return "Before mining"
    plan = scene.plan
    if family == "period":
        return " · ".join(_period_figures(plan, step))
    if family == AFTER_DESIGN:
        return " · ".join(_figures_after_design(plan, step))
    if family == DESIGN:
        return " · ".join(_design_figures(scene.designs[step - 1]))
    figures = []
    if family == "shell":
        name = parameter_name(plan).replace("Factor", "factor")
        figures.append(f"{name} {number(plan.shell_rows[step - 1]['parameter'])}")
    row = _material_at(scene, family, step)
    units = Units.of(plan.project)
    figures += _ore_and_waste(row, units)
    if row["value"] is not None:
        figures.append(f"value {units.money(row['value'])}")
    return " · ".join(figures)


class Timeline(Panel[TimelineState]):
    state_type = TimelineState
    _theme_is_set = False
    _playback: asyncio.Task[None] | None = None

    def build(self) -> None:
        name, view = self.name, self.page.view
        idle = (f"!{name.count}",)
        with html.Footer(classes="hw-timeline"):
            with html.Div(classes="hw-families"):
                tabs(view.family, name.families)
            icon_button("mdi-skip-previous", "Step back", lambda: self._step(-1), disabled=idle)
            icon_button("mdi-pause", "Pause", self._pause, v_if=name.playing, color="primary", variant="flat")
            icon_button("mdi-play", "Play", self._play, v_else=True, disabled=idle, color="primary", variant="flat")
            icon_button("mdi-skip-next", "Step forward", lambda: self._step(1), disabled=idle)
            v3.VSlider(
                v_model=view.step, min=0, max=(f"Math.max({name.count}, 1)",), step=1, disabled=idle, thumb_size=16,
                show_ticks=(f"{name.count} <= 40 && 'always'",), tick_size=3, name="Step", **COMPACT,
            )  # fmt: skip
            faster = f"{view.speed} = {view.speed} >= 4 ? 0.5 : {view.speed} * 2"
            html.Button(f"{show(view.speed)}×", classes="hw-tab hw-speed", click=faster, **labelled("Speed"))
            icon_button("mdi-repeat", "Loop", f"{view.loop} = !{view.loop}", active=(view.loop,))
            Component("hw-keys", {}, {"pressed": self._key, "scheme": self._scheme})
            with html.Div(classes="hw-step"):
                html.B(show(name.caption), classes="hw-caption")
                html.Span(show(name.figures), classes="hw-figures", title=(name.figures,))

    def _key(self, key: str) -> None:
        if key in _STEP_KEYS:
            self._step(_STEP_KEYS[key])
        elif key in _SECTION_KEYS:
            self.session.show(section_at=self.session.view.section_at + _SECTION_KEYS[key])
        elif key == "Escape":
            self.session.show(tool="pick", picked=None)
        elif key == " " and self.session.steps:
            if self._playback:
                self._pause()
            else:
                self._play()

    def _scheme(self, dark: bool) -> None:
        """The system's preference sets the theme once; after that it is the user's."""
        if not self._theme_is_set:
            self._theme_is_set = True
            self.session.show(dark=dark)

    def _step(self, by: int) -> None:
        self._pause()
        self.session.show(step=self.session.step + by)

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
        may_restart = True  # Play, pressed at the last step, starts from the first even without Loop.
        while session.steps and (session.step < session.steps or may_restart):
            started = time.monotonic()
            session.show(step=(session.step + 1) % (session.steps + 1))
            await self.page.settled()
            await asyncio.sleep(_SECONDS_A_STEP / session.view.speed - (time.monotonic() - started))
            may_restart = session.view.loop
        self._pause()

    def refresh(self) -> None:
        scene, view = self.session.scene, self.session.view
        self.data.families = options({family: _TABS[family] for family in scene.labellings})
        self.data.count = self.session.steps
        self.data.playing = self._playback is not None
        self.data.caption = scene.caption(view)
        self.data.figures = self.memo(
            "figures", (scene, view.family, view.step), lambda: step_figures(scene, view.family, view.step)
        )
