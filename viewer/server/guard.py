"""The access guard. Left to itself, trame would let any web page that the user visits drive the app."""

import hmac
import re
import secrets
import socket
from ipaddress import IPv4Address, IPv6Address, ip_address

from aiohttp import web
from aiohttp.typedefs import Handler

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?")
"""Any port is allowed, because an SSH tunnel may forward from another."""

_REDIRECTING = ("sessionURL", "sessionManagerURL")
"""With these in its address, trame's client would connect to someone else's server and run its code."""

_COOKIE = "highwall"
_TOKEN = re.compile(r"[\w-]{32}", re.ASCII)
_TOKENS_KEPT = 40
"""Cookies ignore ports, so the servers on one machine share a cookie, which holds the tokens last used."""

_HEADERS = {"X-Frame-Options": "SAMEORIGIN", "X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin"}


def _address(name: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(name)
    except ValueError:
        return None


def is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name == "localhost"


class Guard:
    """Trades the token in the printed address for a cookie, which every route and the WebSocket then require."""

    def __init__(self, bound_to: str) -> None:
        self._bound_to = bound_to.lower()
        self.token = secrets.token_urlsafe(24)

    def install(self, app: web.Application) -> None:
        @web.middleware
        async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
            self.admit(request)
            return await handler(request)

        async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
            response.headers.update(_HEADERS)

        app.middlewares.insert(0, guard)
        app.on_response_prepare.append(add_headers)

    def answers_to(self, host: str) -> bool:
        """Another site can point a name of its own at this machine, so only names that it cannot have will do."""
        if not (found := _HOST.fullmatch(host.lower())):
            return False
        name = found[1] or found[2]
        if is_loopback(name):
            return True
        if is_loopback(self._bound_to):
            return False
        return _address(name) is not None or name in (self._bound_to, socket.gethostname().lower())

    def _matches(self, offered: str) -> bool:
        return hmac.compare_digest(offered.encode(errors="replace"), self.token.encode())

    def admit(self, request: web.Request) -> None:
        host = request.headers.get("Host", "")
        if not self.answers_to(host):
            raise web.HTTPForbidden(text="Highwall answers only at the address that it printed, and on loopback.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise web.HTTPForbidden(text="Highwall refuses requests from other sites.")
        if any(name.lower() in request.query_string.lower() for name in _REDIRECTING):
            raise web.HTTPForbidden(text="Highwall refuses that query parameter.")
        if request.path == "/" and self._matches(request.query.get("token", "")):
            raise self._entry(request)
        if not any(map(self._matches, _tokens_in(request))):
            raise web.HTTPForbidden(text="Open the full address that Highwall printed, with its token.")

    def _entry(self, request: web.Request) -> web.HTTPException:
        """After a click on another site, a browser withholds a strict cookie, even through redirects.

        So it first gets a page of this site, which sends it to the same address again.
        """
        if _may_be_from_another_site(request) and "again" not in request.query:
            return web.HTTPOk(text="Opening Highwall…", headers={"Refresh": f"0; url=/?token={self.token}&again"})
        others = [token for token in _tokens_in(request) if not self._matches(token)]
        redirect = web.HTTPFound("/index.html")
        redirect.set_cookie(_COOKIE, ".".join([self.token, *others][:_TOKENS_KEPT]), httponly=True, samesite="Strict")
        return redirect


def _tokens_in(request: web.Request) -> list[str]:
    return [token for token in request.cookies.get(_COOKIE, "").split(".") if _TOKEN.fullmatch(token)]


def _may_be_from_another_site(request: web.Request) -> bool:
    """Over plain HTTP, a browser says where a request comes from only to loopback."""
    is_browser = "text/html" in request.headers.get("Accept", "")
    return is_browser and request.headers.get("Sec-Fetch-Site") not in ("none", "same-origin")
