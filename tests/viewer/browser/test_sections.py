import re

import pytest
from playwright.sync_api import expect

from tests.viewer.browser.driver import changed, magenta
from tests.viewer.browser.texts import numbers


@pytest.mark.slow
def test_sections_run_in_every_direction_at_true_scale_and_step_from_the_keyboard(screen):
    name, picture = screen[".hw-section-name"], screen.scene()
    (northing,) = numbers(name.inner_text())
    axes = screen[".hw-drawing .js-plotly-plot"].evaluate("p => [p._fullLayout.xaxis._m, p._fullLayout.yaxis._m]")
    assert axes[0] == pytest.approx(-axes[1])
    expect(screen[".hw-key"]).to_contain_text(re.compile("exposed ore.*period 6 of 12.*terrain"))
    screen.page.keyboard.press("ArrowUp")
    expect(name).to_have_text(f"Section: N {northing + 20:,.0f}")
    before, picture = picture, screen.scene(unlike=picture)
    assert changed(before, picture) > 0.03

    for direction, title in (("North–south", "Section: E 351,"), ("Bench", "floor at")):
        screen.choose("Section", direction)
        expect(name).to_contain_text(title)
        picture = screen.scene(unlike=picture)
        if direction != "Bench":
            assert magenta(screen.pixels(".hw-drawing .hw-plot")) > 10
    screen.button("Draw a section line on the plan").click()
    expect(name).to_contain_text("starts")
    screen.click_plot(".hw-drawing", 351_310, 6_598_710)
    expect(name).to_contain_text("ends")
    screen.click_plot(".hw-drawing", 351_610, 6_599_010)
    expect(name).to_contain_text(re.compile("towards 04[3-7]°"))
    expect(screen[".hw-drawing .xtitle"]).to_have_text("Distance (m)")
    picture = screen.scene(unlike=picture)
    screen.save("line")
    screen.button("Keep the other side").click()
    assert changed(picture, screen.scene(unlike=picture)) > 0.05
