"""Keeps other web pages, and other users of the machine, away from the map."""

import hmac

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

TILE_SERVER = "https://tile.openstreetmap.org"

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data: {tiles}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    # The address holds the secret, so no other site is told more of it than the host and port.
    "Referrer-Policy": "strict-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """Passes on only the requests of the page itself, whose addresses start with the secret.

    The check of `Host` stops a site whose name is made to resolve to this machine. The checks of
    `Origin` and `Sec-Fetch-Site` stop a site that has somehow learnt the address.
    """

    def __init__(self, app: ASGIApp, secret: str, port: int) -> None:
        self._app, self._secret = app, secret.encode()
        self._headers = _HEADERS | {"Content-Security-Policy": _POLICY.format(tiles=TILE_SERVER)}
        suffix = "" if port == 80 else f":{port}"
        self._hosts = {f"127.0.0.1{suffix}", f"localhost{suffix}"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers)
            await send(message)

        refusal = self._refusal(scope)
        app = self._app if refusal is None else PlainTextResponse(refusal, 403)
        await app(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return "The map answers only as 127.0.0.1 or localhost."
        # A link from elsewhere may open the page in a tab of its own, which that site can't read.
        opens_page = scope["method"] == "GET" and headers.get("sec-fetch-dest") == "document"
        foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not opens_page
        if foreign or headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The map does not answer other web pages."
        given = [*scope["path"].split("/"), ""][1].encode(errors="replace")
        if not hmac.compare_digest(given, self._secret):
            return "Open the whole address that `oddpath map` printed."
        return None
