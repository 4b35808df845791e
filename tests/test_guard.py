"""The guard, on a server that the test starts on the loopback address."""

import http.client

import pytest

from tests.browser.driver import Server

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
ROUTES = [("/index.html", {}, 200), ("/assets-highwall/stage.js", {}, 200), ("/ws", UPGRADE, 101)]


@pytest.fixture(scope="module")
def server():
    started = Server("view", "roman")
    yield started
    assert "Traceback" not in started.stop()
    assert started.process.returncode == 0


def ask(server, path, headers, method="GET", body=None):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)
    try:
        connection.request(method, path, body, headers)
        return connection.getresponse()
    finally:
        connection.close()


@pytest.fixture(scope="module")
def cookie(server):
    return {"Cookie": ask(server, f"/?token={server.token}", {}).headers["Set-Cookie"].split(";")[0]}


def test_the_token_is_traded_for_a_strict_cookie_and_leaves_the_address(server):
    response = ask(server, f"/?token={server.token}", {})
    assert "HttpOnly" in response.headers["Set-Cookie"] and "SameSite=Strict" in response.headers["Set-Cookie"]
    assert response.headers["Location"] == "/index.html"
    assert ask(server, "/?token=wrong", {}).status == 403


@pytest.mark.parametrize(("path", "headers", "status"), ROUTES)
def test_every_route_needs_the_cookie_its_own_host_and_its_own_origin(server, cookie, path, headers, status):
    assert ask(server, path, headers | cookie | {"Origin": server.origin}).status == status
    assert ask(server, path, headers).status == 403
    assert ask(server, path, headers | {"Cookie": cookie["Cookie"] + "x"}).status == 403
    assert ask(server, path, headers | cookie | {"Host": "rebound.example"}).status == 403
    assert ask(server, path, headers | cookie | {"Origin": "http://127.0.0.1:1"}).status == 403


@pytest.mark.parametrize("query", ["sessionURL=x", "sessionManagerURL=x", "session%55RL=x"])
def test_the_client_cannot_be_pointed_at_another_server(server, cookie, query):
    assert ask(server, f"/index.html?{query}", cookie).status == 403


def test_a_port_in_use_is_bad_input(server):
    with pytest.raises(AssertionError, match=f"Error: Cannot listen on port {server.port}"):
        Server("view", "roman", "--port", server.port)
