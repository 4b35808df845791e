import pytest
from playwright.sync_api import expect

HOLD_BACK_IMAGES = "() => { HTMLImageElement.prototype.setAttribute = () => {}; }"
HAS_TITLE = "title => document.querySelector('.hw-drawing .js-plotly-plot').layout.yaxis.title.text == title"


@pytest.mark.slow
def test_a_click_on_a_drawing_picks_a_block_before_its_image_has_loaded(screen):
    screen.page.evaluate(HOLD_BACK_IMAGES)
    screen[".hw-drawing"].get_by_role("button", name="Plan", exact=True).click()
    screen.page.wait_for_function(HAS_TITLE, arg="Northing (m)")
    screen[".hw-drawing .nsewdrag"].click(force=True)
    assert screen.errors == []
    expect(screen[".hw-inspector"]).to_contain_text("Easting")
