"""The layers, each with its visibility and opacity, and a menu for each that offers choices."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from viewer.panels.base import Panel, layer_control
from viewer.panels.controls import COMPACT, OUTLINED, fold, options
from viewer.scene.layers import LAYERS
from viewer.scene.layers.base import Layer


@dataclass
class LayerListState:
    """The keys of the layers that are `offered`; and by key, the options of each layer's menu and those chosen."""

    offered: list[str] = field(default_factory=list)
    choices: dict[str, Any] = field(default_factory=dict)
    chosen: dict[str, Any] = field(default_factory=dict)


class LayerList(Panel[LayerListState]):
    state_type = LayerListState

    def build(self) -> None:
        with fold("Layers", unfolded=True):
            for layer in LAYERS:
                if layer.listed:
                    self._row(layer)
            for layer in LAYERS:
                if layer.choices_title:
                    self._menu(layer)

    def _row(self, layer: Layer) -> None:
        visible = layer_control(layer, "visible")
        with html.Div(v_if=f"{self.name.offered}.includes('{layer.key}')", classes=f"hw-layer hw-layer-{layer.key}"):
            v3.VCheckbox(label=layer.title, v_model=visible, **COMPACT)
            v3.VSlider(
                v_model=layer_control(layer, "opacity"), min=0.05, max=1, step=0.05, disabled=(f"!{visible}",),
                thumb_size=11, track_size=2, name=f"Opacity: {layer.title}", **COMPACT,
            )  # fmt: skip

    def _menu(self, layer: Layer) -> None:
        choices = f"{self.name.choices}.{layer.key}"
        v3.VSelect(
            v_if=f"{choices}?.length", label=layer.choices_title, items=(choices,), multiple=True, clearable=True,
            v_model=f"{self.name.chosen}.{layer.key}", update_modelValue=(partial(self._choose, layer), "[$event]"),
            **OUTLINED,
        )  # fmt: skip

    def _choose(self, layer: Layer, chosen: list[int] | None) -> None:
        view = layer.changed(self.session.view, visible=True, chosen=tuple(sorted(map(int, chosen or ()))))
        self.session.show(layers=view.layers)

    def refresh(self) -> None:
        scene = self.session.scene
        offered = [layer for layer in LAYERS if layer.suits(scene, self.session.view)]
        self.data.offered = [layer.key for layer in offered]
        self.data.choices = {layer.key: options(layer.choices(scene)) for layer in offered}
        self.data.chosen = {layer.key: list(layer.state(self.session.view).chosen) for layer in offered}
