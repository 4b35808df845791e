import pytest
from playwright.sync_api import expect

from tests.viewer.browser.driver import Server

pytestmark = pytest.mark.slow

KEEP_SOCKET = "window.WebSocket = class extends WebSocket { constructor(...a) { super(...a); window.socket = this; } };"


def test_a_link_on_another_site_opens_the_page_which_comes_back_after_its_socket_drops(browser, gold):
    """The other site is a page that the test hands to the browser, so no request for it is sent."""
    server, page = Server("view", gold[1]), browser.new_page()
    links = f'<a href="{server.address}">printed</a> <a href="{server.origin}/download/blocks.csv">forged</a>'
    page.route("http://notebook.test/", lambda route: route.fulfill(content_type="text/html", body=links))
    page.add_init_script(KEEP_SOCKET)
    caption, notice = page.locator(".hw-caption"), page.locator(".hw-reconnect")
    try:
        page.goto("http://notebook.test/")
        page.get_by_text("printed").click()
        page.get_by_role("button", name="Step back").click()
        expect(caption).to_have_text("Period 11 of 12")
        assert page.url == f"{server.origin}/index.html"

        page.route("**/index.html", lambda route: route.abort())
        page.evaluate("socket.close()")
        expect(notice).to_contain_text("Trying again")
        page.unroute("**/index.html")
        expect(caption).to_have_text("Period 11 of 12")
        page.get_by_role("button", name="Step back").click()
        expect(caption).to_have_text("Period 10 of 12")

        cookies = page.context.cookies()
        page.context.clear_cookies()  # As when Highwall has been started again, with a new token.
        page.evaluate("socket.close()")
        expect(notice).to_contain_text("Open the address")

        page.context.add_cookies(cookies)
        page.goto("http://notebook.test/")
        page.get_by_text("forged").click()
        expect(page.locator("body")).to_contain_text("with its token")
    finally:
        page.close()
        assert "Traceback" not in server.stop()
