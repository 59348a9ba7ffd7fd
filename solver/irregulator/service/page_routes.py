"""The page at /, which is a few files and a client of /v1 like any other."""

from collections.abc import Awaitable, Callable
from importlib.resources import files

from fastapi import APIRouter, Response

_SCRIPTS = ("page", "answer", "form", "jobs", "picture", "server", "wording")
PAGE = {
    "/": ("index.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    **{f"/{name}.js": (f"{name}.js", "text/javascript") for name in _SCRIPTS},
}


def page_router() -> APIRouter:
    router = APIRouter(include_in_schema=False)
    for path, (name, kind) in PAGE.items():
        router.get(path)(_sender(files(__package__).joinpath("page", name).read_bytes(), kind))
    return router


def _sender(content: bytes, kind: str) -> Callable[[], Awaitable[Response]]:
    async def send() -> Response:
        return Response(content, media_type=kind)

    return send
