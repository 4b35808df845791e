import re

import pytest
from playwright.sync_api import expect

import engine
from tests.viewer.browser.driver import PATIENCE, changed, magenta
from viewer.wording import Units


@pytest.mark.slow
def test_playback_loops_at_the_chosen_speed(screen):
    for speed in ("2×", "4×"):
        screen.button("Speed").click()
        expect(screen.button("Speed")).to_have_text(speed)
    screen.button("Play").click()
    expect(screen[".hw-caption"]).to_have_text("Period 12 of 12")
    expect(screen.button("Play")).to_be_visible()
    screen.button("Step back").click()
    screen.button("Loop").click()
    screen.button("Play").click()
    expect(screen[".hw-caption"]).to_have_text(re.compile("Period [1-9] of"))
    expect(screen.button("Pause")).to_be_visible()


def test_marvin_is_planned_and_mined_period_by_period(launch, shared):
    path = shared / "projects" / "marvin-2016.toml"
    plan = engine.plan(engine.load(path, schedule={"method": "pushbacks"}))
    units = Units.of(plan.project)
    screen = launch("view", path, "--set", "schedule.method=pushbacks")
    picture = screen.wait_for_plan()
    expect(screen[".hw-headline"]).to_contain_text(f"NPV {units.money(plan.checked.npv)}")
    expect(screen[".hw-caption"]).to_have_text("Period 7 of 7")
    screen.save("marvin")

    screen[".hw-timeline [role=slider]"].press("Home")
    expect(screen[".hw-figures"]).to_have_text("Before mining")
    picture = screen.scene(unlike=picture)
    bare = magenta(picture)
    for row in plan.period_rows[:4]:
        screen.button("Step forward").click()
        expect(screen[".hw-caption"]).to_have_text(f"Period {row['period']} of 7")
        expect(screen[".hw-figures"]).to_contain_text(
            f"{units.mass(row['ore_tonnes'])} ore at {units.grade(row['grade'])}"
        )
        before, picture = picture, screen.scene(unlike=picture)
        assert changed(before, picture) > 0.005 and magenta(picture) > bare + 200

    for name in ("N 885", "N 915"):
        screen[".hw-section-slider [role=slider]"].press("ArrowRight")
        expect(screen[".hw-section-name"]).to_contain_text(name)
        before, picture = picture, screen.scene(unlike=picture)
        assert changed(before, picture) > 0.005

    screen.click_scene(0.45, 0.5)
    expect(screen[".hw-inspector"]).to_be_visible()
    screen.scene(unlike=picture)
    screen.save("marvin-section")
    facts = screen.facts(".hw-inspector")
    centre = [float(facts[axis].removesuffix(" m").replace(",", "")) for axis in ("Easting", "Northing", "Elevation")]
    model = plan.project.model
    block = model.grid.centres(model.cells).tolist().index(centre)
    assert centre[1] == 915, "the click lands on the face of the section"
    assert abs(float(facts["cueq (%)"]) - model.table.numbers("cueq")[block]) < 1e-3
    assert facts["Period"] == str(plan.schedule.period[block] or "not mined")


def test_the_bare_command_opens_the_sample_and_plays_it(launch):
    screen = launch()
    screen.page.set_default_timeout(4 * PATIENCE)  # This run may have to compile the optimiser.
    expect(screen[".hw-project"]).to_have_text("Porphyry (synthetic)")
    screen[".hw-headline"].filter(has_text="NPV").wait_for()
    screen.button("Cancel").click()
    picture = screen.wait_for_plan()
    expect(screen[".hw-side"]).to_contain_text(re.compile(r"\d optimised.*Minability"))
    screen.button("Play").click()
    expect(screen[".hw-caption"]).to_have_text("Period 2 of 12")
    screen.button("Pause").click()
    expect(screen.button("Play")).to_be_visible()
    paused = screen[".hw-caption"].inner_text()
    picture = screen.scene(unlike=picture)
    screen.page.wait_for_timeout(1200)
    expect(screen[".hw-caption"]).to_have_text(paused)

    for tab, caption in (
        ("Shells", "Shell 20 of 20"),
        ("Pushbacks", re.compile(r"Pushback (\d) of \1")),
        ("Model", "Block model"),
    ):
        screen.button(tab).click()
        expect(screen[".hw-caption"]).to_have_text(caption)
    picture = screen.scene(unlike=picture)
    screen.choose("Colour by", "rock")
    expect(screen[".hw-legend"]).to_contain_text("leached cap")
    assert changed(picture, screen.scene(unlike=picture)) > 0.03
