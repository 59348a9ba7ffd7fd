"""The application: the routes behind the guard, with one shape for every error."""

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from fastapi_offline import FastAPIOffline
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from irregulator import __version__
from irregulator.core.errors import AmbiguousInputError, InputError, MissingExtraError
from irregulator.service.graph_requests import IsFamilyError, offered
from irregulator.service.guard import DOCS, Guard
from irregulator.service.job_registry import Jobs
from irregulator.service.observing import Observer
from irregulator.service.openapi import add_request_models
from irregulator.service.page_routes import page_router
from irregulator.service.routes import Routes
from irregulator.service.schemas import Health, Refusal
from irregulator.service.settings import Settings
from irregulator.service.tasks import UnreadableBodyError

_REFUSALS: dict[int | str, str] = {
    413: "The body is too large.",
    422: "The graph or an option is invalid or over a limit.",
    429: "The queue is full.",
    "default": "Any other refusal or failure.",
}
# A message may quote the client's own text, which can be of any length.
_LONGEST_DETAIL = 1500


def create_app(settings: Settings, jobs: Jobs) -> FastAPI:
    app = FastAPIOffline(
        title="irregulator",
        summary="Delete the fewest edges so that no two adjacent vertices have the same degree.",
        version=__version__,
        docs_url=DOCS,
        static_url=f"{DOCS}/assets",
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.docs_url = DOCS  # FastAPIOffline serves the page, but leaves this empty.
    app.add_middleware(Guard, settings=settings)
    app.add_middleware(Observer, metrics=jobs.metrics)
    app.include_router(page_router())
    app.include_router(
        Routes(settings, jobs).router,
        # This only announces the token in OpenAPI. The guard checks it.
        dependencies=[Depends(HTTPBearer(auto_error=False))] if settings.token else [],
        responses={code: {"model": Refusal, "description": text} for code, text in _REFUSALS.items()},
    )

    @app.head("/health", include_in_schema=False)
    @app.get("/health")
    async def health() -> Health:
        """Whether the server is up, and how busy it is."""
        return jobs.health()

    @app.get("/metrics", response_class=Response)
    async def metrics() -> Response:
        """Counts and times in the text format of Prometheus."""
        for state, count in jobs.health().model_dump(exclude={"status"}).items():
            jobs.metrics.jobs.labels(state).set(count)
        return Response(generate_latest(jobs.metrics.registry), media_type=CONTENT_TYPE_LATEST)

    @app.exception_handler(RequestValidationError)
    async def misspelt(_: Request, error: RequestValidationError) -> JSONResponse:
        causes = (f"{cause['loc'][-1]}: {cause['msg']}" for cause in error.errors())
        return JSONResponse({"detail": "; ".join(causes)}, 422)

    @app.exception_handler(MissingExtraError)
    @app.exception_handler(InputError)
    async def unusable(_: Request, error: Exception) -> JSONResponse:
        refusal: dict[str, object] = {"detail": _sendable(str(error))}
        if isinstance(error, AmbiguousInputError):
            refusal |= {"cause": _sendable(error.cause), "readings": offered(error)}
        elif isinstance(error, IsFamilyError):
            refusal["is_family"] = True
        return JSONResponse(refusal, 400 if isinstance(error, UnreadableBodyError) else 422)

    add_request_models(app.openapi())  # FastAPI keeps the description that it has made.
    return app


def _sendable(message: str) -> str:
    return message[:_LONGEST_DETAIL].encode(errors="replace").decode()
