"""What every request must pass, and the headers that every answer has.

The token is the first part of every path. A cookie would also go to other ports of this computer.
"""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

ADDRESS = "127.0.0.1"
LARGEST_REQUEST = 8 * 2**20  # bytes
_HEADERS = {
    "content-security-policy": (
        "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; "
        "form-action 'none'; frame-ancestors 'none'"
    ),
    "cache-control": "no-store",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


class Guard:
    """Passes on only what the page itself asks, with the token taken off its path."""

    def __init__(self, inner: ASGIApp, port: int, token: str) -> None:
        self._inner, self._token = inner, token
        self._hosts = {name + f":{port}" * (port != 80) for name in (ADDRESS, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if refusal := self._refusal(scope):
            await refusal(scope, receive, send_with_headers)
        else:
            await self._inner({**scope, "root_path": f"/{self._token}"}, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if host not in self._hosts:  # a name that someone has pointed at this computer
            return PlainTextResponse(f"This server answers only as {ADDRESS}.", 403)
        reads = scope["method"] in ("GET", "HEAD")
        origin = headers.get("origin")
        if origin != f"http://{host}" and not (reads and origin is None):
            return PlainTextResponse("This server answers only its own page.", 403)
        given = scope["path"].removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), self._token.encode()):
            text = "Open the link that pyplume serve printed.\n请打开 pyplume serve 显示的链接。"
            return PlainTextResponse(text, 403)
        if "transfer-encoding" in headers:  # whose size is not known until all of it is read
            return PlainTextResponse("A request must state its length.", 411)
        if int(headers.get("content-length", 0)) > LARGEST_REQUEST:
            text = f"That is over {LARGEST_REQUEST // 2**20} MB. Simplify or clip it."
            return PlainTextResponse(text, 413)
        return None
