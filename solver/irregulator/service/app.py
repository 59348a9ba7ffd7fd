"""The application: the routes behind the guard, with one shape for every error."""

from importlib.metadata import version
from typing import Any

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer

from irregulator.core.errors import InputError
from irregulator.service.guard import Guard
from irregulator.service.jobs import Jobs
from irregulator.service.routes import Routes
from irregulator.service.schemas import Health, Refusal
from irregulator.service.settings import Settings

_REFUSALS: dict[int | str, str] = {
    413: "The body is too large.",
    422: "The graph or an option is invalid or over a limit.",
    429: "The queue is full.",
    "default": "Any other refusal or failure.",
}
_LONGEST_DETAIL = 500


def create_app(settings: Settings, jobs: Jobs) -> FastAPI:
    app = FastAPI(
        title="irregulator",
        summary="Delete the fewest edges so that no two adjacent vertices have the same degree.",
        version=version("irregulator"),
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.add_middleware(Guard, settings=settings)
    app.include_router(
        Routes(settings, jobs).router,
        # This only announces the token in OpenAPI. The guard checks it.
        dependencies=[Depends(HTTPBearer(auto_error=False))] if settings.token else [],
        responses={code: {"model": Refusal, "description": text} for code, text in _REFUSALS.items()},
    )

    @app.get("/health")
    async def health() -> Health:
        """Whether the server is up, and how busy it is."""
        return jobs.health()

    @app.exception_handler(InputError)
    async def unusable(_: Request, error: InputError) -> JSONResponse:
        return _unprocessable(str(error))

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> JSONResponse:
        # FastAPI's own reply repeats the input, which can be huge or, like NaN, impossible in JSON.
        return _unprocessable("; ".join(map(_cause, error.errors())))

    return app


def _cause(error: dict[str, Any]) -> str:
    place = ".".join(map(str, error["loc"][1:])) or "body"
    if error["type"] == "json_invalid":
        return f"the body is not JSON, at offset {place}"
    return f"{place}: {error['msg'].removeprefix('Value error, ')}"


def _unprocessable(detail: str) -> JSONResponse:
    return JSONResponse({"detail": detail[:_LONGEST_DETAIL].encode(errors="replace").decode()}, 422)
