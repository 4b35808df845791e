import re

import psutil
import pytest
from playwright.sync_api import expect

import engine
from tests.viewer.browser.driver import Screen, Server
from viewer.wording import headline

LONG = ("view", "gold", "--set", "schedule.time_limit=600")


@pytest.mark.slow
def test_the_search_is_watched_live_and_cancelling_keeps_its_best(launch):
    screen = launch("view", "gold", "--set", "schedule.method=pushbacks", "--set", "schedule.time_limit=4")
    picture, conventional = screen.wait_for_plan(), screen[".hw-headline"].inner_text()
    screen.unfold("Schedule")
    screen.choose("Method", "Optimise")
    screen.fill("Time limit", "300")
    screen.button("Run").click()
    expect(screen[".hw-headline"]).to_contain_text(re.compile(r"gap 0\.\d%"))
    expect(screen[".hw-doing"]).to_have_text("Scheduling")
    expect(screen[".hw-progress"]).to_be_visible()
    expect(screen[".hw-chart .legendtext"]).to_have_text(["Bound", "Best NPV"])
    bound, best = (trace["y"] for trace in screen.plot(".hw-chart")["data"])
    assert best[0] < best[-1] < bound[-1]
    screen.button("Step back").click()
    expect(screen[".hw-caption"]).to_have_text("Period 11 of 12")
    screen.save("search")
    screen.button("Cancel").click()
    screen.button("Run").wait_for()
    screen.scene(unlike=picture)
    expect(screen[".hw-headline"]).to_contain_text(re.compile(r"gap 0\.\d%"))
    assert screen[".hw-headline"].inner_text() != conventional and screen[".hw-stale"].count() == 0


@pytest.mark.slow
def test_a_run_survives_a_reload_and_a_closed_tab_and_gives_way_to_a_new_model(launch, browser):
    screen = launch(*LONG)
    expect(screen[".hw-doing"]).to_have_text("Scheduling")
    screen.page.reload()
    expect(screen[".hw-doing"]).to_have_text("Scheduling")
    screen.page.close()

    screen = Screen(browser, screen.server)
    expect(screen[".hw-headline"]).to_contain_text("gap")
    screen.button("Cancel").click()
    # Twice before the page can answer, as a double click on a slow line would be.
    screen.button("Run").evaluate("run => { run.click(); run.click(); }")
    expect(screen[".hw-doing"]).to_have_text("Scheduling")
    screen.button("Open").click()
    screen.page.get_by_text("djilani-korobov").click()
    expected = headline(engine.plan(engine.load("djilani-korobov")))
    expect(screen[".hw-headline"]).to_have_text(expected)
    screen.wait_for_plan()
    server = psutil.Process(screen.server.process.pid)
    assert any(server.cpu_percent(0.5) < 20 for _ in range(40)), "an earlier run is still working"
    assert screen[".hw-headline"].inner_text() == expected and not screen.errors
    expect(screen[".hw-families"]).not_to_contain_text("Periods")
    screen.page.close()


@pytest.mark.slow
def test_without_webgl_the_page_says_so_and_ctrl_c_in_mid_run_leaves_nothing_behind(browser, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    server = Server(*LONG)
    try:
        page = browser.new_page()
        page.add_init_script(
            """const real = HTMLCanvasElement.prototype.getContext;
            HTMLCanvasElement.prototype.getContext = function (kind, ...more) {
                return /webgl/.test(kind) ? null : real.call(this, kind, ...more);
            };"""
        )
        page.goto(server.address)
        expect(page.locator(".hw-side-b .hw-no-webgl")).to_contain_text("WebGL")
        expect(page.locator(".hw-headline")).to_contain_text(re.compile("NPV.*gap"))
        expect(page.locator(".hw-drawing .js-plotly-plot image")).to_be_visible()
        expect(page.locator(".hw-doing")).to_have_text("Scheduling")
        children = psutil.Process(server.process.pid).children(recursive=True)
    finally:
        output = server.stop()
    page.close()
    assert "Traceback" not in output and "Error" not in output
    assert server.process.returncode == 0 and not any(child.is_running() for child in children)
    assert not list(tmp_path.glob("highwall-*"))
