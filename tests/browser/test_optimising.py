import re

from playwright.sync_api import expect

from tests.browser.driver import magenta


def test_the_search_is_watched_live_and_cancelling_keeps_its_best(launch):
    screen = launch("view", "gold", "--set", "schedule.method=pushbacks", "--set", "schedule.time_limit=300")
    picture, conventional = screen.wait_for_plan(), screen[".hw-headline"].inner_text()
    screen.unfold("Schedule")
    screen.choose("Method", "Optimise")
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


def test_one_click_compares_with_and_without_exposed_ore(launch):
    screen = launch("view", "gold", "--set", "schedule.effort=0.05")
    screen.wait_for_plan()
    screen.unfold("Schedule")
    expect(screen.button("Compare with and without")).to_be_disabled()
    screen.fill("Periods", 8)
    screen.fill("Exposed minimum", "300k")
    screen.button("Compare with and without").click()
    expect(screen[".hw-table tbody tr"].first).to_contain_text(re.compile("exposed_ore.minimum.*0.*300,000"))
    screen.button("Run").wait_for()
    expect(screen[".hw-table tbody tr"].filter(has_text="Least exposed ore").locator("td").nth(2)).to_have_text(
        re.compile(r"3\d\d kt")
    )
    expect(screen[".hw-table tbody tr"].filter(has_text="NPV").locator("td").last).to_contain_text("−£")
    for _ in range(4):
        screen.button("Step back").click()
    expect(screen[".hw-figures"]).to_contain_text("✓")
    screen.scene()
    screen.save("exposure")
    assert magenta(screen.pixels(".hw-side-b")) > magenta(screen.pixels(".hw-side-a")[:-120])
    screen.button("Exposed").click()
    expect(screen[".hw-chart .legendtext"]).to_contain_text(["Exposed reserve", "Minimum"])

    screen.fill("Exposed minimum", "900k")
    screen.button("Run").click()
    expect(screen[".hw-error"]).to_contain_text("Proved impossible")
    expect(screen[".hw-headline"]).to_contain_text("NPV")
