"""How long a user waits for the page, in Chromium with software WebGL."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.viewer.browser.driver import CHROMIUM_FLAGS, Screen, Server, find_chromium

_FRAME = ".hw-side-b .hw-stage"


@contextmanager
def launched(*arguments: object) -> Iterator[tuple[Screen, float]]:
    """The browser is open already, with its graphics process started, as a user's is."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        browser.new_page().evaluate("!!document.createElement('canvas').getContext('webgl2')")
        started, server = time.perf_counter(), Server(*arguments)
        try:
            screen = Screen(browser, server)
            screen[f"{_FRAME}:not([data-frame='0'])"].wait_for()
            yield screen, time.perf_counter() - started
        finally:
            server.stop()


def first_picture() -> float:
    with launched() as (_, seconds):
        return seconds


def redraws(project: Path) -> Iterator[tuple[str, float, float]]:
    """From the user's act to the new figures on the page, and to the new picture. Each has its target, or 0."""
    expect.set_options(timeout=120_000)
    with launched("view", project) as (screen, _):

        def timed(work: str, act: Callable[[], None], target: float) -> Iterator[tuple[str, float, float]]:
            expect(screen[".hw-price .v-slider--disabled"]).to_have_count(0)
            screen.scene()
            watch = """frame => {
                const [figures, stage] = [".hw-figures", frame].map(each => document.querySelector(each));
                const times = window.times = {}, text = figures.textContent;
                for (const type of ["change", "keydown"])
                    addEventListener(type, () => times.act ??= performance.now(), true);
                const note = (node, name, moved) => new MutationObserver(() => {
                    if (moved()) times[name] ??= performance.now();
                }).observe(node, {subtree: true, childList: true, characterData: true,
                                  attributeFilter: ["data-frame"]});
                note(figures, "figures", () => figures.textContent != text);
                note(stage, "picture", () => times.figures);
            }"""
            screen.page.evaluate(watch, _FRAME)
            act()
            times = screen.page.wait_for_function("times.picture && times").json_value()
            yield f"{work}: new figures", (times["figures"] - times["act"]) / 1000, target
            yield "… new picture", (times["picture"] - times["act"]) / 1000, target

        screen.wait_for_plan()
        for step in ("Economics", "Slopes"):
            screen.unfold(step)
        yield from timed("A million blocks, new slope", lambda: screen.fill("Wall angle", 40), 1)
        yield from timed("A million blocks, new cost", lambda: screen.fill("Mining cost", 3), 1)
        slider = screen[".hw-price [role=slider]"]
        yield from timed("A million blocks, price slider", lambda: slider.press("ArrowLeft"), 0)
