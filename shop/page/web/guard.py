"""Who gets in: only this computer's browser, and only this page may change anything."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ....files.cells.grids import LARGEST_FILE, MEBIBYTE

UPLOADS = "/files"
_LARGEST_FORM = 16 * MEBIBYTE
POLICY = "default-src 'none'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
_HEADERS = {
    "content-security-policy": f"{POLICY}; style-src 'self'; script-src 'self'; connect-src 'self'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return PlainTextResponse("This page only answers at its own address.", 421)
        if scope["method"] in ("GET", "HEAD"):
            return None
        own = f"http://{host}"
        is_own = headers.get("origin", own) == own and (headers.get("referer", own) + "/").startswith(own + "/")
        if not is_own or headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
            return PlainTextResponse("A change from another page is refused.", 403)
        length = headers.get("content-length", "0")
        if "transfer-encoding" in headers or not length.isdecimal():
            return PlainTextResponse("A change must state its length.", 411)
        largest = LARGEST_FILE if scope["path"] == UPLOADS else _LARGEST_FORM
        if int(length) > largest:
            return PlainTextResponse(
                f"That is over the limit of {largest // MEBIBYTE:,} MiB. Nothing was changed; split it.", 413
            )
        return None
