import pytest
from playwright.sync_api import expect

from tests.viewer.browser.driver import QUICK, changed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "size", "scheme"), [("ramazan", (1280, 720), "dark"), ("minelib/newman1.cpit", (1920, 1080), "light")]
)
def test_sections_and_minelib_instances_fill_a_tidy_page(launch, request, source, size, scheme):
    source = request.getfixturevalue("shared") / source if "/" in source else source
    screen = launch("view", source, *QUICK, size=size, color_scheme=scheme)
    screen.wait_for_plan()
    screen[".hw-timeline [role=slider]"].press("Home")
    expect(screen[".hw-figures"]).to_have_text("Before mining")
    picture = screen.scene()
    sky = picture[-1, -1]
    assert (sky.mean() < 80) == (scheme == "dark") and changed(picture, 0 * picture + sky) > 0.15
    panels = ".hw-toolbar, .hw-side, .hw-timeline, .hw-figure, .hw-figure > header, .hw-section-controls, body"
    assert screen[panels].evaluate_all("all => all.filter(e => e.scrollWidth > e.clientWidth + 1).length") == 0
    boxes = [screen[name].bounding_box() for name in (".hw-tools", ".hw-legend", ".hw-side-b .hw-compass")]
    assert boxes[0]["height"] < 45 and boxes[1]["x"] + boxes[1]["width"] < boxes[2]["x"]
