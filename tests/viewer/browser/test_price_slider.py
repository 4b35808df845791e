import pytest
from playwright.sync_api import expect

import engine
from tests.viewer.browser.driver import changed
from viewer.wording import Units


def pit_value(project, **changes):
    return f"value {Units.of(project).money(engine.plan(project.with_settings(**changes), 'pit').pit_row['value'])}"


@pytest.mark.slow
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
