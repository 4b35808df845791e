import pytest
from playwright.sync_api import expect

import engine
from tests.viewer import four_blocks
from tests.viewer.four_blocks import HOSTILE


def step(screen, title):
    return screen[".hw-step-form"].filter(has=screen.page.locator("summary b").get_by_text(title, exact=True))


def enter(screen, texts):
    for label, text in texts.items():
        screen[".hw-dialog"].get_by_label(label, exact=True).fill(text)


def apply(screen):
    screen.button("Apply").click()
    expect(screen[".hw-dialog"]).to_have_count(0)


def choose_column(screen, name):
    screen[".hw-dialog .v-select"].click()
    screen.page.get_by_role("option", name=name, exact=True).click()


@pytest.mark.slow
def test_a_plain_project_becomes_a_study_in_the_page(launch, tmp_path):
    path = four_blocks.write(tmp_path)
    screen = launch("view", path)
    expect(screen[".hw-headline"]).to_contain_text("NPV $352 k")
    expect(step(screen, "Limits").or_(step(screen, "Stockpiles"))).to_have_count(0)
    screen.unfold("Economics")
    expect(screen.page.get_by_label("Royalty", exact=True)).to_have_count(0)

    screen.button("Edit Processing cost").click()
    screen.button("By category").click()
    expect(screen[".hw-dialog tbody td:not(.box)"]).to_have_text(["Oxide", "2", HOSTILE, "2", "Default", ""])
    enter(screen, {"Oxide": "4.2", "Default": ""})
    screen.button("Apply").click()
    expect(screen[".hw-dialog .hw-refusal"]).to_contain_text("processes.mill.cost")
    screen.save("table-refused")
    enter(screen, {HOSTILE: "20"})
    apply(screen)
    expect(screen.page.get_by_label("Processing cost", exact=True)).to_have_value("by rock")
    expect(step(screen, "Economics").locator("summary")).to_contain_text("out of date")

    screen.button("Edit cu recovery").click()
    screen.button("Curve").click()
    choose_column(screen, "cu")
    enter(screen, {"Point 1 value": "60", "Point 2 value": "90"})
    screen.button("Add a point after this").first.click()
    expect(screen[".hw-curve circle"]).to_have_count(3)
    enter(screen, {"Point 2 at": "1", "Point 2 value": "90"})
    expect(screen[".hw-curve circle"].nth(1)).to_have_attribute("cy", "10")  # The top of the plot.
    screen.save("curve")
    screen.page.keyboard.press("Enter")
    expect(screen[".hw-dialog"]).to_have_count(0)
    screen.button("More").click()
    screen.fill("Royalty", 10)

    screen.unfold("Schedule")
    screen.button("Stockpile").click()
    enter(screen, {"Name": HOSTILE})
    apply(screen)
    expect(step(screen, "Stockpiles").locator("h4")).to_have_text(HOSTILE)
    screen.fill("Least cu", 2)
    screen.fill("Greatest cu", 1)
    expect(step(screen, "Stockpiles")).to_contain_text("min_grade.cu is above max_grade.cu")
    expect(screen.button("Run")).to_be_disabled()
    screen.button("Remove this stockpile").click()
    screen.button("Limit").click()
    enter(screen, {"Name": "trucks", "Most in a period": "1k"})
    apply(screen)
    screen.unfold("Finance")
    screen.page.get_by_label("Capital", exact=True).click()
    enter(screen, {"Time 0": "50k", "Period 2": "1k"})
    apply(screen)

    # The trucks move three of the blocks. Each earns 90% of 90% of its copper, less 6,200 or 22,000 in costs.
    screen.button("Run").click()
    expect(screen[".hw-headline"]).to_contain_text("NPV $314 k")
    screen.button("Run").wait_for()
    screen.button("Export").click()
    screen.page.get_by_text("Save the project file").click()
    expect(screen[".hw-doing"]).to_have_text("Saved four.toml")
    saved = engine.load(path)
    assert saved.valuation.value == pytest.approx([20_800, 74_800, 99_500, 140_000])
    assert saved.settings.finance.capital == [50_000, 0, 1_000] and not saved.settings.stockpiles
    assert path.read_text("utf-8").startswith("# Kept by the planner.")
