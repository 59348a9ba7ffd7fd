"""The checks that a request passes before its body is parsed: who sends it, and how large it is."""

import asyncio
import contextlib
import re
import secrets
from functools import partial

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from irregulator.service.page_routes import PAGE
from irregulator.service.settings import Settings, is_loopback

DOCS = "/docs"
_OPEN_PATHS = frozenset({"/health", "/openapi.json", DOCS, *PAGE})
# The page runs only its own script, and no other site may frame it or embed a reply. Swagger's page needs
# inline code, and shows nothing of any graph by itself.
_POLICY = (
    b"default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src blob: data:; "
    b"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = [
    (b"x-content-type-options", b"nosniff"),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"referrer-policy", b"no-referrer"),
    (b"cache-control", b"no-store"),
]
# Time for a client to finish a refused body, and so to see the refusal.
_LINGER_SECONDS = 5
_PORT = re.compile(r":\d+$")


class Guard:
    """ASGI middleware that checks the sender and the size of a request.

    FastAPI's own dependencies would run only after it has read the whole body.
    """

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        body = _Body(receive)
        is_docs = f"{scope['path']}/".startswith(f"{DOCS}/")
        send = send if is_docs else partial(_with_headers, send)
        try:
            if scope["path"] not in _OPEN_PATHS and not is_docs:
                self._check_sender(headers)
            content = await body.read(int(headers.get("content-length", 0)), self._settings.max_body_bytes)
            # Browsers ask before they send JSON to another site, and this server never agrees.
            if (
                content
                and headers.get("content-type", "").split(";")[0].strip().lower() != "application/json"
            ):
                raise HTTPException(415, "send JSON, with the header 'Content-Type: application/json'")
        except HTTPException as refusal:
            return await _refuse(refusal, body, send)
        unread = [content]

        async def replay() -> Message:
            return {"type": "http.request", "body": unread.pop()} if unread else await receive()

        if not body.abandoned:
            await self._app(scope, replay, send)

    def _check_sender(self, headers: Headers) -> None:
        # Only browsers send these. Following a link shows the reply to the user, and not to the other site.
        is_link = headers.get("sec-fetch-dest") == "document"
        is_marked = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_link
        if is_marked or self._has_foreign_origin(headers):
            raise HTTPException(403, "this server does not answer pages of other sites")
        if self._settings.token is not None:
            tokens = self._settings.token, self._settings.operator_token
            if not any(_bears(headers, token) for token in tokens):
                raise HTTPException(401, "send 'Authorization: Bearer TOKEN'", {"WWW-Authenticate": "Bearer"})
        elif not is_loopback(_PORT.sub("", headers.get("host", "localhost")).strip("[]")):
            # A web page can reach loopback under a name of its own, and so can a proxy.
            raise HTTPException(403, "without a token, this server answers only to a loopback host name")

    def _has_foreign_origin(self, headers: Headers) -> bool:
        """Whether the request comes from a page of another site.

        Old browsers, and all on plain HTTP beyond loopback, tell where a page is from only by Origin.
        """
        if "origin" not in headers or headers.get("sec-fetch-site") == "same-origin":
            return False
        origin = headers["origin"].lower().partition("://")[2]
        host = headers.get("host", "").lower()
        # A proxy, which needs a token, may pass the host on without its port.
        return host != origin and (self._settings.token is None or host != _PORT.sub("", origin))


async def _with_headers(send: Send, message: Message) -> None:
    if message["type"] == "http.response.start":
        message = {
            **message,
            "headers": [*message["headers"], *_HEADERS, (b"content-security-policy", _POLICY)],
        }
    await send(message)


def check_operator(headers: Headers, settings: Settings) -> None:
    """Refuse all but the operator. Loopback proves nothing: other users and proxies come from there too."""
    if settings.operator_token is None:
        raise HTTPException(
            403, "this server has no operator, as it was started without --operator-token-file"
        )
    if not _bears(headers, settings.operator_token):
        raise HTTPException(403, "only the operator may do this; send that token as 'Authorization: Bearer'")


def _bears(headers: Headers, token: str | None) -> bool:
    scheme, _, sent = headers.get("authorization", "").partition(" ")
    if token is None or scheme.lower() != "bearer":
        return False
    return secrets.compare_digest(sent.strip().encode(), token.encode())


class _Body:
    """A request body on its way in."""

    def __init__(self, receive: Receive) -> None:
        self._receive = receive
        self._more = True
        self.abandoned = False

    async def read(self, declared: int, cap: int) -> bytes:
        """The whole body. The bytes are counted as they come, since a chunked body declares no length."""
        content = bytearray()
        while max(declared, len(content)) <= cap:
            if not self._more:
                return bytes(content)
            content += await self._chunk()
        raise HTTPException(413, f"the body is over this server's limit of {cap:,} bytes")

    async def discard(self) -> None:
        while self._more:
            await self._chunk()

    async def _chunk(self) -> bytes:
        message = await self._receive()
        self._more = message.get("more_body", False)
        self.abandoned = message["type"] == "http.disconnect"
        return bytes(message.get("body", b""))


async def _refuse(refusal: HTTPException, body: _Body, send: Send) -> None:
    """Answer at once, but let the client finish sending: it would otherwise see only a reset connection."""
    reply = JSONResponse({"detail": refusal.detail}, refusal.status_code, refusal.headers)
    await send({"type": "http.response.start", "status": reply.status_code, "headers": reply.raw_headers})
    await send({"type": "http.response.body", "body": reply.body, "more_body": True})
    with contextlib.suppress(TimeoutError):
        await asyncio.wait_for(body.discard(), _LINGER_SECONDS)
    await send({"type": "http.response.body"})
