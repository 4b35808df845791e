import pytest
from playwright.sync_api import expect, sync_playwright

import engine
from tests.conftest import skip_outside_ci
from tests.viewer.browser.driver import CHROMIUM_FLAGS, Screen, Server, find_chromium


@pytest.fixture(scope="session")
def browser():
    if (chromium := find_chromium()) is None:
        skip_outside_ci("Chromium is not on PATH, and HIGHWALL_CHROMIUM does not name it")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)


@pytest.fixture
def launch(browser):
    """Opens `highwall ARGUMENTS` in the browser. Afterwards, neither side may have logged an error."""
    screens = []

    def start(*arguments, **options):
        screens.append(Screen(browser, Server(*arguments), **options))
        return screens[-1]

    yield start
    for screen in screens:
        screen.page.close()
        output = screen.server.stop()
        assert not screen.errors and "Traceback" not in output, output
        assert all(url.startswith((screen.server.origin, "data:", "blob:")) for url in screen.requests)


@pytest.fixture(scope="session")
def gold(tmp_path_factory):
    """A finished plan of the gold sample, and its result folder."""
    plan = engine.plan(engine.load("gold", schedule={"method": "pushbacks"}))
    folder = tmp_path_factory.mktemp("gold")
    engine.save(plan, folder)
    return plan, folder


@pytest.fixture
def screen(launch, gold):
    """That plan in the browser, at the end of period 6."""
    screen = launch("view", gold[1])
    screen.wait_for_plan()
    for _ in range(6):
        screen.button("Step back").click()
    expect(screen[".hw-caption"]).to_have_text("Period 6 of 12")
    return screen
