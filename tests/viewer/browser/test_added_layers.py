import sys

import pytest
from playwright.sync_api import expect

from tests.viewer.browser.driver import Screen, Server
from tests.viewer.toy_layers import BLUE, GREEN, RED, VIOLET, count_pixels

pytestmark = pytest.mark.slow
LEGEND_WIDTH = 200


@pytest.fixture
def screen(browser, gold):
    """The gold sample at the end of period 12, with the toy layers added to the table."""
    server = Server("view", gold[1], command=(sys.executable, "-m", "tests.viewer.toy_layers"))
    try:
        screen = Screen(browser, server)
        yield screen
        screen.page.close()
    finally:
        output = server.stop()
    assert not screen.errors and "Traceback" not in output, output


def counts(picture):
    return [count_pixels(picture[:, LEGEND_WIDTH:], colour) for colour in (RED, BLUE, GREEN, VIOLET)]


def test_added_layers_of_triangles_and_lines_are_listed_drawn_in_their_colours_and_switched_off(screen):
    sails, ropes = (screen.page.get_by_label(title, exact=True) for title in ("Sails", "Ropes"))
    picture = screen.wait_for_plan()
    screen.save("added-layers")
    expect(screen[".hw-legend"]).to_contain_text("red sailblue sailgreen rope")
    red, blue, green, violet = counts(picture)
    assert min(red, blue) > 1500 and min(green, violet) > 150

    ropes.uncheck()
    picture = screen.scene(unlike=picture)
    assert counts(picture) == [red, blue, 0, 0]
    expect(screen[".hw-legend"]).not_to_contain_text("rope")
    sails.uncheck()
    picture = screen.scene(unlike=picture)
    assert counts(picture) == [0, 0, 0, 0]

    ropes.check()
    picture = screen.scene(unlike=picture)
    assert counts(picture) == [0, 0, green, violet]
    sails.check()
    picture = screen.scene(unlike=picture)
    assert counts(picture) == [red, blue, green, violet]

    # At an odd step the sails turn into lines, and the ropes' mesh is empty.
    screen.button("Step back").click()
    picture = screen.scene(unlike=picture)
    red_line, blue_line, *ropes_left = counts(picture)
    assert 20 < red_line < red / 4 and 20 < blue_line < blue / 4 and ropes_left == [0, 0]

    screen[".hw-layer-sails [role=slider]"].press("Home")
    assert counts(screen.scene(unlike=picture)) == [0, 0, 0, 0]


def test_a_comparison_with_added_layers_is_left_and_entered_again(screen):
    picture = screen.wait_for_plan()
    for _ in range(2):
        screen.button("Compare").click()
        picture = screen.scene(unlike=picture)
        assert count_pixels(screen.pixels(".hw-side-a"), RED) > 300
        screen.button("Compare").click()
        expect(screen[".hw-side-a"]).to_be_hidden()
        picture = screen.scene(unlike=picture)
    expect(screen[".hw-drawing"]).not_to_contain_text("red sail")
