import pytest
from playwright.sync_api import expect


@pytest.mark.slow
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


@pytest.mark.slow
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
