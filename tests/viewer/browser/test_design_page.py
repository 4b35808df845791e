import re
from dataclasses import replace

from playwright.sync_api import expect

import engine
from tests.designed import designed_plan
from tests.viewer.browser.test_minable import pixels_of
from tests.viewer.toy_layers import count_pixels
from viewer.scene import palette
from viewer.wording import Units, headline

_RECORD_BADGES = """holder => {
    window.badges = [];
    const record = () => badges.push(holder.innerText);
    new MutationObserver(record).observe(holder, {childList: true, subtree: true, characterData: true});
}"""


def rows(screen, table):
    cells = screen[f"{table} tbody tr"].evaluate_all("rows => rows.map(row => [...row.cells].map(c => c.innerText))")
    return {row[0]: row[1:] for row in cells}


def beside_legend(picture):
    return picture[50:, 190:]


def test_a_saved_design_opens_is_stepped_through_scheduled_and_redrawn_as_its_settings_change(launch, tmp_path):
    plan = engine.plan(designed_plan())
    engine.save(plan, tmp_path / "result")
    screen = launch("view", tmp_path / "result")
    picture = screen.wait_for_plan()
    expect(screen[".hw-caption"]).to_have_text("Design of the final pit")
    expect(screen[".hw-legend"]).to_contain_text("cresttoehaul road")
    assert count_pixels(beside_legend(picture), palette.ROAD) > 1500
    profile = next(
        trace for trace in screen.plot(".hw-drawing")["data"] if trace.get("line", {}).get("color") == palette.PROFILE
    )
    assert (min(profile["y"]), max(profile["y"])) == (1150, 1200)

    screen.unfold("Design")
    row, units = plan.design_results[-1].row, Units.of(plan.project)
    expect(screen[".hw-verdict"]).to_have_text("sound")
    totals = rows(screen, ".hw-design-totals")
    assert totals["Ore"][:2] == [units.mass(row["shell_ore_tonnes"]), units.mass(row["ore_tonnes"])]
    assert totals["Value"][:2] == [units.money(row["shell_value"]), units.money(row["value"])]
    measures = rows(screen, ".hw-design-measures")
    assert measures["Narrowest berm"] == ["5 m", "5.0 m"] and measures["Steepest face"][0] == "70°"
    assert list(rows(screen, ".hw-chart")) == ["1,190", "1,180", "1,170", "1,160", "1,150"]
    screen.save("design")

    screen.button("Step back").click()
    expect(screen[".hw-design h4"]).to_contain_text("Design of pushback 1")
    before = screen.scene(unlike=picture)
    screen.page.get_by_label("Waste added", exact=True).check()
    expect(screen[".hw-legend"]).to_contain_text(f"waste added {units.mass(plan.design_results[0].row['waste_added'])}")
    after = screen.scene(unlike=before)
    assert (
        pixels_of(beside_legend(before), palette.WASTE_ADDED)
        < 20
        < pixels_of(beside_legend(after), palette.WASTE_ADDED)
    )
    screen.button("Step forward").click()

    screen.button("Schedule the designs").click()
    expect(screen[".hw-after-design"]).to_contain_text("NPV after design")
    npv = engine.plan(plan, "design_schedule").after_design.npv
    assert screen.facts(".hw-after-design")["NPV after design"] == units.money(npv)
    expect(screen[".hw-chart"]).to_contain_text("Schedule of the designed pushbacks")

    screen.button("After design").click()
    expect(screen[".hw-caption"]).to_contain_text("after design")

    screen[".hw-design-state"].evaluate(_RECORD_BADGES)
    screen.choose("Pits to design", "Final pit")
    screen.fill("Road width", 10)
    expect(screen[".hw-design-measures"]).to_contain_text(re.compile(r"Narrowest road\s*10 m"))
    screen.button("Run").wait_for()
    assert "Out of date: drawing the new design" in screen.page.evaluate("badges")
    expect(screen[".hw-design-state .hw-stale"]).to_have_count(0)
    expect(screen[".hw-after-design"]).to_have_text("")
    expect(screen[".hw-headline"]).to_have_text(headline(plan))
    expect(screen[".hw-timeline .hw-tab.chosen"]).to_have_text("Designs")


def test_a_design_that_fails_its_check_says_so_wherever_it_is_shown(launch, tmp_path):
    plan = designed_plan()
    engine.save(replace(plan, project=plan.project.with_settings(design={"berm": 7})), tmp_path / "result")
    screen = launch("view", tmp_path / "result", color_scheme="dark")
    expect(screen[".hw-design-state"]).to_have_text("This design is not sound")
    expect(screen[".hw-caption"]).to_have_text("Design of the final pit, not sound")
    screen.unfold("Design")
    expect(screen[".hw-step-form[open] summary span"]).to_have_text("not sound")
    expect(screen[".hw-verdict"]).to_have_text("not sound")
    expect(screen[".hw-faults"].first).to_contain_text(re.compile(r"1,1\d0 m bench.*berm"))
    expect(screen[".hw-faults"].last).to_contain_text("Not sound: pushback 1")
    expect(screen[".hw-sound"]).to_have_count(0)

    screen.button("Compare").click()
    expect(screen[".hw-plan-name"].first).to_contain_text("A · Design of the final pit, not sound")
    name, badge = screen[".hw-plan-name"].last.bounding_box(), screen[".hw-design-state"].bounding_box()
    assert badge["y"] >= name["y"] + name["height"]

    screen.fill("Face angle", 40)
    expect(screen[".hw-step-form[open] .v-messages"]).to_contain_text("face_angle")
    panels = ".hw-side, .hw-timeline, .hw-figure, .hw-figure > header, .hw-design .hw-table"
    assert not any(screen[panels].evaluate_all("all => all.map(each => each.scrollWidth > each.clientWidth + 1)"))
