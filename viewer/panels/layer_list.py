"""The layers, each with its visibility and opacity."""

from dataclasses import dataclass, field
from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from viewer.panels.base import Panel
from viewer.panels.controls import COMPACT, OUTLINED, fold, options

_LAYERS = {
    "terrain": "Terrain",
    "blocks": "Blocks",
    "exposed": "Exposed ore",
    "cone": "Cone of a pick",
    "shells": "Shell surfaces",
    "boundaries": "Boundaries",
}


@dataclass
class LayerListState:
    shells: list[dict[str, Any]] = field(default_factory=list)
    overlay: list[int] = field(default_factory=list)
    bounded: bool = False


class LayerList(Panel[LayerListState]):
    state_type = LayerListState

    def build(self) -> None:
        view = vars(self.page.view)
        with fold("Layers", unfolded=True):
            for name, title in _LAYERS.items():
                offered = self.name.bounded if name == "boundaries" else "true"
                with html.Div(v_if=offered, classes=f"hw-layer hw-layer-{name}"):
                    v3.VCheckbox(label=title, v_model=view[name], **COMPACT)
                    v3.VSlider(
                        v_model=view[f"{name}_opacity"], min=0.05, max=1, step=0.05, disabled=(f"!{view[name]}",),
                        thumb_size=11, track_size=2, name=f"Opacity: {title}", **COMPACT,
                    )  # fmt: skip
            v3.VSelect(
                v_if=f"{self.name.shells}.length", label="Shells to draw", items=(self.name.shells,), multiple=True,
                v_model=self.name.overlay, update_modelValue=(self._choose, "[$event]"), clearable=True,
                **OUTLINED,
            )  # fmt: skip

    def _choose(self, shells: list[int]) -> None:
        self.session.show(overlay=tuple(sorted(map(int, shells or ()))), shells=True)

    def refresh(self) -> None:
        self.data.shells = options({row["shell"]: str(row["shell"]) for row in self.session.plan.shell_rows})
        self.data.bounded = bool(self.session.plan.project.model.boundaries)
        self.data.overlay = list(self.session.view.overlay)
