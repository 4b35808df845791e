from playwright.sync_api import expect


def test_families_are_compared_and_the_rolling_scheduler_is_steered(launch):
    limits = ("--periods", 6, "--mining-capacity", 3)
    screen = launch("view", "ramazan", "--set", "schedule.method=rolling", *limits)
    screen.wait_for_plan()
    screen.unfold("Shells")
    screen.button("Compare the families").click()
    expect(screen[".hw-table tbody td:first-child"]).to_have_text(["price", "strip-ratio", "equal-grade", "grade"])
    screen[".hw-timeline [role=slider]"].press("Home")
    expect(screen[".hw-caption"]).to_have_text("Period 0 of 6")
    screen.button("Priority").click()
    expect(screen[".hw-chart .hw-figure-title"]).to_have_text("Ore to uncover after period 0")
    screen.click_plot(".hw-drawing", 3.5, 3.5)
    expect(screen[".hw-inspector"]).to_be_visible()
    facts = screen.facts(".hw-inspector")
    assert (facts["Easting"], facts["Elevation"], facts["Period"]) == ("3.5 m", "3.5 m", "2")
    screen.button("Strip in period 1").click()
    screen.save("rolling")
    screen.button("Go on").click()
    expect(screen[".hw-inspector dt:text-is('Period') + dd"]).to_have_text("1")
