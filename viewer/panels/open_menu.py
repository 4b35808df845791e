"""Opens a sample or the user's files."""

from dataclasses import dataclass

from trame.widgets import vuetify3 as v3

import engine
from sample_models import SAMPLES
from viewer.panels.base import Panel
from viewer.panels.controls import Component


@dataclass
class OpenMenuState:
    pass


class OpenMenu(Panel[OpenMenuState]):
    state_type = OpenMenuState

    def build(self) -> None:
        events = {"sending": self._sending, "sent": self._sent, "failed": self._failed}
        Component("hw-upload", {"ref": "upload"}, events)
        with v3.VBtn("Open", prepend_icon="mdi-folder-open-outline", variant="text"):
            menu = v3.VMenu(activator="parent")
            with menu, v3.VList(density="compact", classes="hw-menu"):
                about = "A block model, a project with its files, or a downloaded result"
                v3.VListItem(title="Your files…", subtitle=about, click="trame.refs.upload.choose()")
                v3.VDivider()
                v3.VListSubheader("Samples")
                for name, description in SAMPLES.items():
                    v3.VListItem(title=name, subtitle=description, click=(self._sample, f"['{name}']"))

    def _sample(self, name: str) -> None:
        if name in SAMPLES:
            self.page.runner.open(lambda: engine.Plan(engine.load(name)))

    def _sending(self, name: str) -> None:
        self.session.report(notice=f"Uploading {name}…", error="")

    def _sent(self, batch: str) -> None:
        self.page.runner.open(lambda: self.page.uploads.open(batch))

    def _failed(self, reason: str) -> None:
        self.session.report(notice="", error=reason)

    def refresh(self) -> None:
        pass
