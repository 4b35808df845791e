import re

import pytest
from playwright.sync_api import expect

from tests.viewer.browser.driver import changed, magenta
from tests.viewer.browser.texts import npv_text


@pytest.mark.slow
def test_one_click_compares_with_and_without_exposed_ore(launch):
    screen = launch("view", "gold", "--set", "schedule.method=optimise", "--set", "schedule.effort=0.05")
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


@pytest.mark.slow
def test_two_plans_stand_side_by_side_under_one_camera_and_timeline(screen, gold):
    screen.button("Compare").click()
    screen.unfold("Schedule")
    screen.fill("mill capacity", "300k")
    screen.button("Run").click()
    other = gold[0].project.with_settings(processes={"mill": {"capacity": 300_000}})
    expect(screen[".hw-plan-name"]).to_have_text([f"A · {npv_text(gold[0].project)}", f"B · {npv_text(other)}"])
    expect(screen[".hw-table tbody tr"].first).to_contain_text(re.compile("processes.mill.capacity.*500,000.*300,000"))

    def sides():
        screen.scene()
        return [screen.pixels(f".hw-side-{side}")[100:-220, 2:300] for side in "ab"]

    start = sides()
    assert changed(*start) > 0.008
    screen.choose("Colour by", "Change of period, A to B")
    screen.button("Solid").click()
    expect(screen[".hw-legend"]).to_contain_text("2 or more later")
    solid = sides()
    screen.save("compare")
    screen[".hw-timeline [role=slider]"].press("Home")
    expect(screen[".hw-figures"]).to_have_text("Before mining")
    screen.button("Look down").click()
    bare = sides()
    screen.save("compare-bare")
    assert changed(*bare) < 0.005 and min(map(changed, solid, bare)) > 0.05
    screen.button("Compare").click()
    expect(screen[".hw-side-a"]).to_be_hidden()
