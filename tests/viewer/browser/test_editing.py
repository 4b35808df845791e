import pytest
from playwright.sync_api import expect

import engine
import sample_models
from tests.viewer.browser.driver import QUICK, changed
from tests.viewer.browser.texts import npv_text


@pytest.mark.slow
def test_edits_are_checked_marked_stale_saved_and_survive_a_reload(launch, tmp_path):
    path = sample_models.write("gold", tmp_path)
    screen = launch("view", path, *QUICK)
    screen.wait_for_plan()
    screen.unfold("Slopes")
    screen.fill("Wall angle", 95)
    expect(screen[".hw-side"]).to_contain_text("must be an angle above 0 and up to 90")
    expect(screen.button("Run")).to_be_disabled()
    screen.fill("Wall angle", 35)
    expect(screen[".hw-toolbar .hw-stale"]).to_be_visible()
    screen.save("stale")
    screen.button("Run").click()
    project = engine.load(path, slopes={"angle": 35}, schedule={"method": "pushbacks"})
    expect(screen[".hw-headline"]).to_have_text(npv_text(project))
    expect(screen[".hw-stale"]).to_have_count(0)

    screen.button("sets the final pit").click()
    screen.click_plot(".hw-chart", 6)
    project = project.with_settings(pushbacks={"final_shell": 6})
    expect(screen[".hw-headline"]).to_have_text(npv_text(project))
    ends = engine.plan(project, "pushbacks").pushbacks.boundaries
    screen.button("ends a pushback").click()
    screen.click_plot(".hw-chart", ends[0])
    expect(screen[".hw-chart .annotation-text"]).to_have_text(["P1", "P2", "Final"])
    good = npv_text(project.with_settings(pushbacks={"boundaries": list(ends[1:-1])}))
    expect(screen[".hw-headline"]).to_have_text(good)

    screen.button("Export").click()
    screen.page.get_by_text("Save the project file").click()
    expect(screen[".hw-doing"]).to_have_text("Saved gold.toml")
    assert "# A synthetic gold deposit" in path.read_text() and npv_text(engine.load(path)) == good

    screen.unfold("Shells")
    screen.fill("Shells", 3)
    screen.button("Run").click()
    expect(screen[".hw-error"]).to_contain_text("names shell 6, but there are only 3")
    expect(screen[".hw-headline"]).to_have_text(good)
    screen.button("Dismiss").click()

    screen.button("Step back").click()
    screen.button("Look east").click()
    expect(screen[".hw-caption"]).to_have_text("Period 11 of 12")
    picture = screen.scene()
    screen.page.reload()
    expect(screen[".hw-caption"]).to_have_text("Period 11 of 12")
    expect(screen[".hw-headline"]).to_have_text(good)
    assert changed(picture, screen.scene()) < 0.01
