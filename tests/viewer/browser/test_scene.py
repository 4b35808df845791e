import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.viewer.browser.driver import changed, magenta
from tests.viewer.browser.texts import numbers
from viewer.wording import Units


def test_djilanis_views_are_live_and_follow_the_timeline(screen, gold):
    plan, picture = gold[0], screen.scene()
    for mode in ("Surface", "Solid"):
        screen.button(mode).click()
        before, picture = picture, screen.scene(unlike=picture)
        assert changed(before, picture) > 0.03
    screen.save("solid")
    stars = [trace for trace in screen.plot(".hw-chart")["data"] if trace["name"] == "Highest: Value"]
    assert [place for place, value in enumerate(stars[0]["y"]) if value] == [19]

    model = plan.project.model
    for step in (6, 5):
        mined = model.cells[(plan.schedule.period > 0) & (plan.schedule.period <= step)]
        floor = model.grid.centres(mined)[:, 2].min() - 5
        screen.button("Plan").click()
        expect(screen[".hw-drawing .annotation-text"].first).to_have_text(f"{floor:.0f}")
        screen.button("Bench numbers").click()
        expect(screen[".hw-drawing .hw-ramp span"].last).to_have_text(str(model.grid.benches(mined).max()))
        screen.button("Bench maps").click()
        expect(screen[".hw-drawing .textpoint"]).to_have_count(len(set(model.grid.benches(mined))))
        picture = screen.pixels(".hw-drawing .hw-plot")
        screen.button("Step back").click()
        expect(screen[".hw-caption"]).to_have_text(f"Period {step - 1} of 12")
    screen.button("Shells").click()
    expect(screen[".hw-drawing .hw-figure-title"]).to_contain_text("shell that mines each block")


@pytest.mark.slow
def test_the_scene_behaves_like_a_map(screen):
    page, picture = screen.page, screen.scene()
    for layer in ("Terrain", "Exposed ore"):
        page.get_by_label(layer, exact=True).uncheck()
        picture = screen.scene(unlike=picture)
    assert magenta(picture) == 0
    screen[".hw-layer-blocks [role=slider]"].press("Home")
    assert changed(picture, screen.scene(unlike=picture)) > 0.1
    screen[".hw-layer-blocks [role=slider]"].press("End")

    north = screen[".hw-side-b .hw-north g"]
    for preset, turn in (("Look east", "-90"), ("Look north", "0"), ("Look down", "0")):
        screen.button(preset).click()
        expect(north).to_have_attribute("transform", f"rotate({turn})")
        picture = screen.scene(unlike=picture)
    screen.button("Parallel projection").click()
    picture = screen.scene(unlike=picture)

    # From above and in parallel, the scale bar, the readout and the ruler must all agree.
    bar = screen[".hw-side-b .hw-scale"]
    per_pixel = numbers(bar.inner_text())[0] / bar.bounding_box()["width"]
    box, places = screen[".hw-scene"].bounding_box(), []
    screen.button("Measure").click()
    for down in (0.5, 0.3):
        known = screen[".hw-readout"].inner_text()
        screen.click_scene(0.5, down)
        expect(screen[".hw-readout"]).not_to_have_text(known)
        places.append(numbers(screen[".hw-position"].inner_text()))
    expect(screen[".hw-measure"]).to_contain_text("Measured")
    measured = {name: numbers(text)[0] for name, text in screen.facts(".hw-measure").items()}
    east, run, rise = np.subtract(*places[::-1])
    assert 351_200 < places[0][0] < 351_720 and 6_598_400 < places[0][1] < 6_599_500 and 330 <= places[0][2] <= 420
    assert (east, measured["Azimuth"]) == (0, 0)
    assert run == pytest.approx(0.2 * box["height"] * per_pixel, rel=0.02) == measured["Horizontal"]
    assert measured["Slope"] == pytest.approx(np.degrees(np.arctan2(abs(rise), run)), abs=0.3)

    screen.button("Frame the model").click()
    picture = screen.scene(unlike=picture)
    screen.add("Vertical exaggeration", "×3")
    expect(screen[".hw-caveat"]).to_have_text("Vertical exaggeration ×3")
    picture = screen.scene(unlike=picture)
    screen.save("measure")
    page.mouse.move(500, 300)
    page.mouse.down()
    page.mouse.move(700, 260, steps=3)
    page.mouse.up()
    expect(north).not_to_have_attribute("transform", "rotate(-335)")
    screen.scene(unlike=picture)
    camera = page.evaluate("Object.entries(trame.refs).findLast(([key]) => key.startsWith('view_'))[1].getCamera()")
    sideways = np.cross(np.subtract(camera["focalPoint"], camera["position"]), camera["viewUp"])
    assert abs(sideways[2]) < 1e-6 and camera["viewUp"][2] > 0, "the horizon stays level"


@pytest.mark.slow
def test_blocks_can_be_coloured_filtered_and_picked(screen, gold):
    plan, picture = gold[0], screen.scene()
    model, units = plan.project.model, Units.of(plan.project)
    screen.fill("Colour to", 1)
    expect(screen[".hw-legend .hw-ramp span"]).to_have_text(["0", "0.5", "1"])
    picture = screen.scene(unlike=picture)

    screen.button("Look down").click()
    screen.scene(unlike=picture)
    screen.button("Model").click()
    screen.click_plot(".hw-drawing", 351_450, 345)
    expect(screen[".hw-inspector"]).to_contain_text("Cone value")
    facts = screen.facts(".hw-inspector")
    centre = [numbers(facts[axis])[0] for axis in ("Easting", "Northing", "Elevation")]
    block = model.grid.centres(model.cells).tolist().index(centre)
    assert (centre[0], centre[2]) == (351_450, 345)
    assert numbers(facts["Block value (£)"])[0] == pytest.approx(plan.project.valuation.value[block], abs=1)
    assert numbers(facts["Cone"])[0] == plan.project.precedence.cone(np.array([block])).sum()
    picture = screen.scene()
    screen.page.get_by_label("Cone of a pick", exact=True).uncheck()
    screen.scene(unlike=picture)
    screen.button("Close the block's data").click()
    screen.button("Frame the model").click()

    def expect_totals(shown):
        grade = np.average(model.table.numbers("au")[shown], weights=model.tonnes[shown])
        totals = f"Shown: {shown.sum():,} blocks · {units.mass(model.tonnes[shown].sum())} · au {units.grade(grade)}"
        expect(screen[".hw-totals"]).to_have_text(totals)

    screen.add("Filter", "au (g/t)")
    screen.fill("At least", 1.5)
    rich = model.table.numbers("au") >= 1.5
    expect_totals(rich)
    screen.add("Filter", "Pushback")
    screen[".hw-filter .v-select"].click()
    screen.page.get_by_role("option", name="2", exact=True).click()
    screen.page.keyboard.press("Escape")
    expect_totals(rich & (plan.pushbacks.label == 2))
    picture = screen.scene()

    screen[".v-select"].filter(has_text="Shells to draw").click()
    for shell in ("4", "12"):
        screen.page.get_by_role("option", name=shell, exact=True).click()
    screen.page.keyboard.press("Escape")
    expect(screen[".hw-legend"]).to_contain_text(re.compile("shell 4.*shell 12"))
    assert changed(picture, screen.scene(unlike=picture)) > 0.02
    screen.save("filter")
