from playwright.sync_api import expect

import engine
from tests.browser.driver import changed
from viewer.wording import Units


def pit_value(project, **changes):
    return f"value {Units.of(project).money(engine.plan(project.with_settings(**changes), 'pit').pit_row['value'])}"


def test_the_pit_follows_the_price_slider_as_it_is_dragged_and_an_edit_without_a_run(screen, gold):
    project, thumb = gold[0].project, screen[".hw-price [role=slider]"]
    price = project.settings.products["au"].price
    expect(screen[".hw-price .v-slider--disabled"]).to_have_count(0)
    track, before = screen[".hw-price .v-slider-track"].bounding_box(), screen.scene()
    thumb.hover()
    screen.page.mouse.down()
    for step in (25, 80):  # The button stays down throughout.
        screen.page.mouse.move(track["x"] + track["width"] * (step - 1) / 99, track["y"], steps=4)
        expect(screen[".hw-caption"]).to_contain_text(f"{2 * step}%")
        expect(screen[".hw-figures"]).to_contain_text(pit_value(project, products={"au": {"price": price * step / 50}}))
        earlier, before = before, screen.scene(unlike=before)
        assert changed(earlier, before) > 0.005
    screen.page.mouse.up()
    screen.save("price")
    screen.button("Keep").click()
    expect(screen[".hw-caption"]).to_contain_text("100%")
    expect(screen[".hw-toolbar .hw-stale"]).to_be_visible()
    screen.unfold("Slopes")
    screen.fill("Wall angle", 25)
    expect(screen[".hw-figures"]).to_contain_text(
        pit_value(project, products={"au": {"price": price * 1.6}}, slopes={"angle": 25})
    )
    screen.scene(unlike=before)


def test_a_sweep_shows_its_probabilities_its_pits_and_its_charts(launch, tmp_path):
    plan = engine.sweep(
        engine.load("gold", sweep={"prices": [0.5, 0.8, 1, 1.3], "costs": [0.8, 1, 1.4], "slopes": [35, 45]})
    )
    engine.save(plan, tmp_path)
    screen = launch("view", tmp_path)
    half = screen.wait_for_plan()
    expect(screen[".hw-caption"]).to_have_text("Mined in 50% of scenarios or more")
    expect(screen[".hw-legend"]).to_contain_text("Probability of mining (%)")
    assert screen.plot(".hw-chart")["data"][0]["y"] == [bar["axis"] for bar in plan.sweep.tornado()]
    screen.save("sweep")
    screen.button("Step back").click()
    screen.scene(unlike=half)
    screen.button("Spread").click()
    expect(screen[".hw-chart"]).to_contain_text("P90")
    screen.save("spread")
    screen.button("Scenarios").click()
    expect(screen[".hw-chart tbody tr"]).to_have_count(24)
