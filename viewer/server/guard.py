"""The access guard. Left to itself, trame would let any web page that the user visits drive the app."""

import hmac
import re
import secrets

from aiohttp import web
from aiohttp.typedefs import Handler

_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?")
"""Any port is allowed, because an SSH tunnel may forward from another."""

_REDIRECTING = ("sessionURL", "sessionManagerURL")
"""With these in its address, trame's client would connect to someone else's server and run its code."""

_HEADERS = {"X-Frame-Options": "SAMEORIGIN", "X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin"}


class Guard:
    """Trades the token in the printed address for a cookie, which every route and the WebSocket then require."""

    def __init__(self) -> None:
        self.token = secrets.token_urlsafe(24)
        # Cookies ignore ports, so each server needs a name of its own.
        self._cookie = f"highwall-{secrets.token_hex(4)}"

    def install(self, app: web.Application) -> None:
        @web.middleware
        async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
            self._admit(request)
            return await handler(request)

        async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
            response.headers.update(_HEADERS)

        app.middlewares.insert(0, guard)
        app.on_response_prepare.append(add_headers)

    def _matches(self, offered: str) -> bool:
        return hmac.compare_digest(offered.encode(errors="replace"), self.token.encode())

    def _admit(self, request: web.Request) -> None:
        host = request.headers.get("Host", "")
        if not _LOOPBACK.fullmatch(host):
            raise web.HTTPForbidden(text="Highwall answers only to 127.0.0.1 and localhost.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise web.HTTPForbidden(text="Highwall refuses requests from other sites.")
        if any(name.lower() in request.query_string.lower() for name in _REDIRECTING):
            raise web.HTTPForbidden(text="Highwall refuses that query parameter.")
        if request.path == "/" and self._matches(request.query.get("token", "")):
            redirect = web.HTTPFound("/index.html")
            redirect.set_cookie(self._cookie, self.token, httponly=True, samesite="Strict")
            raise redirect
        if not self._matches(request.cookies.get(self._cookie, "")):
            raise web.HTTPForbidden(text="Open the full address that Highwall printed, with its token.")
