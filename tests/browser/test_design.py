from playwright.sync_api import expect


def test_grade_shells_are_planned_in_the_page_without_prices(launch):
    screen = launch("view", "djilani-grades")
    expect(screen.button("Run")).to_be_disabled()
    picture = screen.scene()
    screen.unfold("Shells")
    screen.choose("Family", "Grade")
    screen.button("Run").click()
    expect(screen[".hw-caption"]).to_have_text("Pushback 4 of 4")
    screen.click_plot(".hw-chart", 2)
    expect(screen[".hw-caption"]).to_have_text("Shell 2 of 13")
    expect(screen[".hw-figures"]).to_contain_text("Λ 0.533")
    screen.choose("Colour by", "Λ (%)")
    screen.scene(unlike=picture)
    screen.save("grade-shells")


def test_slopes_by_azimuth_and_a_classic_method_are_chosen_in_the_page(launch):
    screen = launch("view", "djilani-trap")
    expect(screen[".hw-headline"]).to_have_text("Nothing is worth mining")
    screen.unfold("Pit")
    screen.choose("Pit method", "Korobov")
    screen.button("Run").click()
    expect(screen["summary"].filter(has_text="Pit").last).to_contain_text("12 blocks")
    screen.unfold("Slopes")
    screen.fill("Wall angle", "90:45 270:63.4")
    expect(screen[".hw-side"]).to_contain_text("45.0° to 63.4°")


def test_families_are_compared_and_the_rolling_scheduler_is_steered(launch):
    screen = launch("view", "ramazan", "--set", "schedule.method=rolling", "--periods", 6, "--mining-capacity", 3)
    screen.wait_for_plan()
    screen.unfold("Shells")
    screen.button("Compare the families").click()
    expect(screen[".hw-table tbody td:first-child"]).to_have_text(["price", "strip-ratio", "equal-grade", "grade"])
    screen[".hw-timeline [role=slider]"].press("Home")
    screen.button("Priority").click()
    expect(screen[".hw-chart .hw-figure-title"]).to_have_text("Ore to uncover after period 0")
    screen.click_plot(".hw-drawing", 6.5, 3.5)
    expect(screen[".hw-inspector"]).to_be_visible()
    assert screen.facts(".hw-inspector")["Period"] != "1"
    screen.button("Strip in period 1").click()
    screen.save("rolling")
    screen.button("Go on").click()
    expect(screen[".hw-inspector dt:text-is('Period') + dd"]).to_have_text("1")
