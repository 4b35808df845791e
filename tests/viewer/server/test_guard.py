"""The guard, on a server that the test starts on the loopback address."""

import http.client
import socket

import psutil
import pytest
from aiohttp import web
from aiohttp.test_utils import make_mocked_request

from tests.viewer.browser.driver import Server
from viewer.server.guard import Guard

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
ROUTES = [
    ("/", {}, 302),
    ("/index.html", {}, 200),
    ("/assets-highwall/stage.js", {}, 200),
    ("/ws", UPGRADE, 101),
    ("/download/blocks.csv", {}, 200),
    ("/no-such-route", {}, 404),
]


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


def test_a_link_from_another_site_is_followed_once_more_from_this_one_and_only_with_the_token(server):
    clicked = {"Accept": "text/html", "Sec-Fetch-Site": "cross-site"}
    for headers in (clicked, {"Accept": "text/html"}):  # Beyond loopback, browsers do not say where a link was.
        response = ask(server, f"/?token={server.token}", headers)
        assert response.status == 200 and "Set-Cookie" not in response.headers
        assert ask(server, response.headers["Refresh"].partition("url=")[2], headers).status == 302
    assert ask(server, "/?token=wrong", clicked).status == ask(server, "/?again", clicked).status == 403


def test_launches_share_one_cookie_of_bounded_size_and_each_wants_its_own_token_in_it():
    def request(path, jar):
        cookies = "; ".join(f"{name}={value}" for name, value in jar.items())
        return make_mocked_request("GET", path, {"Host": "127.0.0.1:8050", "Cookie": cookies})

    guards, jar = [Guard("127.0.0.1") for _ in range(200)], {}
    for guard in [*guards, *[guards[-1]] * 50]:
        with pytest.raises(web.HTTPFound) as entry:
            guard.admit(request(f"/?token={guard.token}", jar))
        jar |= {name: morsel.value for name, morsel in entry.value.cookies.items()}
    assert len(jar) == 1 and len(*jar.values()) < 2000
    for guard in guards[-40:]:
        guard.admit(request("/index.html", jar))
    with pytest.raises(web.HTTPForbidden):
        Guard("127.0.0.1").admit(request("/index.html", jar))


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


def test_an_upload_is_behind_the_guard(server, cookie):
    method, path = "PUT", "/upload/0123abcd/model.csv"
    assert ask(server, path, cookie, method, b"").status in (200, 204)
    assert ask(server, path, {}, method, b"").status == 403
    assert ask(server, path, cookie | {"Host": "rebound.example"}, method, b"").status == 403
    assert ask(server, path, cookie | {"Origin": "http://127.0.0.1:1"}, method, b"").status == 403


@pytest.mark.parametrize("path", ["0123abcd/..%2Fout.csv", "0123abcd/..%5Cout.csv", "..%2Fx/a.csv", "0123abcd/.hidden"])
def test_an_upload_cannot_name_a_file_outside_its_folder(server, cookie, path):
    assert ask(server, f"/upload/{path}", cookie, "PUT", b"x").status == 400


def test_an_oversized_upload_is_refused_before_it_is_sent_and_a_download_names_no_file(server, cookie):
    assert ask(server, "/upload/0123abcd/big.csv", cookie | {"Content-Length": str(2**40)}, "PUT").status == 413
    assert ask(server, "/download/..%2F0123abcd%2Fmodel.csv", cookie).status == 404


def test_the_server_listens_on_loopback_alone_unless_told(server):
    listening = [each.laddr for each in psutil.Process(server.process.pid).net_connections() if each.status == "LISTEN"]
    assert listening == [("127.0.0.1", server.port)]


def test_bound_beyond_loopback_the_guard_takes_the_machines_own_names_and_still_wants_the_token():
    """The guard alone, so that the test opens no port to the network."""
    guard, near = Guard("0.0.0.0"), Guard("127.0.0.1")
    for host in ("192.0.2.7:8050", "[2001:db8::1]:8050", socket.gethostname()):
        assert guard.answers_to(host) and (not near.answers_to(host) or host == "localhost")
        with pytest.raises(web.HTTPForbidden) as refusal:
            guard.admit(make_mocked_request("GET", "/index.html", {"Host": host}))
        assert "token" in refusal.value.text
    assert not any(map(guard.answers_to, ("rebound.example", "127.0.0.1.rebound.example", "")))
