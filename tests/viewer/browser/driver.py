"""Starts the real command, and drives its page as a user would."""

import io
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
from PIL import Image

CHROMIUM_FLAGS = [
    *("--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--enable-unsafe-swiftshader"),
]
PATIENCE = 60_000
QUICK = ("--set", "schedule.method=pushbacks")

# Plotly has finished drawing, has followed any change in the panel's size, and would not take a click for the
# second half of a double click.
_PLOT_IS_READY = """plot => {
    const {width, height} = plot._fullLayout;
    const fits = Math.abs(width - plot.clientWidth) <= 1 && Math.abs(height - plot.clientHeight) <= 1;
    const sinceLastClick = Date.now() - (plot._mouseDownTime ?? 0);
    return !plot._promises?.length && fits && sinceLastClick > plot._context.doubleClickDelay;
}"""
_RECORD_HOVERS = """plot => {
    if (!plot.hoveredAt) plot.on("plotly_beforehover", event => { plot.hoveredAt = [event.clientX, event.clientY]; });
    plot.hoveredAt = [];
}"""
_HAS_HOVERED_AT = "([plot, [x, y]]) => Math.hypot(plot.hoveredAt[0] - x, plot.hoveredAt[1] - y) <= 2"
_PLACE_ON_PAGE = """(plot, [x, y]) => {
    const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
    const down = y === null ? yaxis._length - 3 : yaxis.l2p(y);
    return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + down];
}"""


def find_chromium():
    names = [os.environ.get("HIGHWALL_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


class Server:
    """`highwall view` on a free port of this machine, with no display."""

    def __init__(self, *arguments, command=(sys.executable, "-m", "viewer.cli")):
        environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
        command = [*command, *map(str, arguments), "--no-browser"]
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=environment
        )
        first = self.process.stdout.readline()
        self._earlier = ""
        while first.startswith(("Compiling", "Warning")):
            self._earlier, first = self._earlier + first, self.process.stdout.readline()
        found = re.search(r"(http://127\.0\.0\.1:(\d+))/\?token=(\S+)", first)
        assert found, first + self.stop()
        self.address, self.origin, self.port, self.token = found[0], found[1], int(found[2]), found[3]

    def stop(self):
        """Interrupt the server, and return all that it printed but its address."""
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
        try:
            return self._earlier + self.process.communicate(timeout=30)[0]
        finally:
            self.process.kill()


class Screen:
    def __init__(self, browser, server, size=(1280, 720), **options):
        self.server, self.errors, self.requests = server, [], []
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]}, **options)
        self.page.set_default_timeout(PATIENCE)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(server.address)

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def choose(self, label, option):
        self[".v-select"].filter(has=self.page.get_by_text(label, exact=True)).first.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        self[".v-overlay--active"].wait_for(state="detached")

    def wait_for_plan(self):
        self[".hw-headline"].filter(has_text=re.compile(r"\S")).wait_for()
        self.button("Run").wait_for()
        return self.scene()

    def pixels(self, selector):
        image = Image.open(io.BytesIO(self.page.screenshot(clip=self[selector].first.bounding_box())))
        return np.asarray(image.convert("RGB")).astype(int)

    def scene(self, unlike=None):
        """The 3D view's pixels, once they have stopped changing and differ from `unlike`."""
        self[".hw-side-b .hw-stage:not([data-frame='0'])"].wait_for()
        before = None
        for _ in range(80):
            self.page.wait_for_timeout(200)
            now = self.pixels(".hw-scene")
            if before is not None and changed(now, before) == 0 and (unlike is None or changed(now, unlike) > 0):
                return now
            before = now
        raise AssertionError("The scene never settled on a new picture.")

    def click_scene(self, across, down):
        box = self[".hw-scene"].bounding_box()
        self.page.mouse.click(box["x"] + across * box["width"], box["y"] + down * box["height"])

    def fill(self, label, text):
        box = self.page.get_by_label(label, exact=True).first
        box.fill(str(text))
        box.press("Tab")

    def unfold(self, title):
        self["summary b"].get_by_text(title, exact=True).click()

    def add(self, button, item):
        self.button(button).click()
        self[".v-overlay--active .v-list-item"].get_by_text(item, exact=True).click()
        self[".v-overlay--active"].wait_for(state="detached")

    def plot(self, panel):
        """The data and layout that Plotly has drawn in a panel."""
        return self[f"{panel} .js-plotly-plot"].evaluate("plot => ({data: plot.data, layout: plot.layout})")

    def click_plot(self, panel, x, y=None):
        """Click a place in a figure's own coordinates; with no y, just above its floor.

        Plotly reports a click at the last point that it saw hovered, and it puts off a hover that follows another
        or a redraw closely. So the mouse goes there in one move, and presses once Plotly has seen it there.
        """
        plot = self[f"{panel} .js-plotly-plot"].element_handle()
        self.page.wait_for_function(_PLOT_IS_READY, arg=plot)
        place = plot.evaluate(_PLACE_ON_PAGE, [x, y])
        plot.evaluate(_RECORD_HOVERS)
        self.page.mouse.move(*place)
        self.page.wait_for_function(_HAS_HOVERED_AT, arg=[plot, place])
        self.page.mouse.down()
        self.page.mouse.up()

    def download(self, row, kind, folder):
        self.button("Export").click()
        with self.page.expect_download() as download:
            self[".hw-download"].filter(has=self.page.get_by_text(row, exact=True)).get_by_text(kind).click()
        download.value.save_as(folder / download.value.suggested_filename)
        self[".v-overlay--active"].wait_for(state="detached")
        return folder / download.value.suggested_filename

    def upload(self, *files):
        self.button("Open").click()
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_text("Your files…").click()
        chooser.value.set_files(files)

    def facts(self, selector):
        """The names and values of a list, read in one go so that no redraw can come between them."""
        pairs = self[f"{selector} dt"].evaluate_all(
            "names => names.map(name => [name.innerText, name.nextElementSibling.innerText])"
        )
        return dict(pairs)

    def save(self, name):
        """Keep a screenshot to look at, if HIGHWALL_SCREENSHOTS names a folder."""
        if folder := os.environ.get("HIGHWALL_SCREENSHOTS"):
            self.page.screenshot(path=Path(folder, f"{name}.png"))


def changed(first, second):
    """The fraction of pixels that differ visibly."""
    return float((np.abs(first - second).max(axis=2) > 12).mean()) if first.shape == second.shape else 1.0


def magenta(pixels):
    """How many pixels have the colour of exposed ore, in any light."""
    red, green, blue = np.moveaxis(pixels, 2, 0)
    return int(((red > 120) & (green < 45) & (blue > 0.7 * red) & (blue < 0.86 * red)).sum())
