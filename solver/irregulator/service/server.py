"""Listening, and shutting down without losing the answers that clients wait for."""

import socket
from collections.abc import Callable
from contextlib import closing, nullcontext
from importlib.util import find_spec

from irregulator.core.errors import InputError, MissingExtraError
from irregulator.service.settings import Settings

try:
    import uvicorn

    from irregulator.service.app import create_app
    from irregulator.service.job_registry import Jobs
    from irregulator.service.job_store import Store
    from irregulator.service.observing import start_logging
except ModuleNotFoundError as error:
    raise MissingExtraError.needing("service", "irregulator serve") from error

# Time for the stopped solves to send their answers.
_SHUTDOWN_SECONDS = 10


def serve(settings: Settings, on_listening: Callable[[str], object]) -> None:
    """Serve until SIGINT or SIGTERM. `on_listening` gets the server's URL."""
    if settings.scheduler is not None and find_spec("distributed") is None:
        raise MissingExtraError.needing("dask", "--scheduler")
    with (
        _listen(settings) as listener,
        closing(Store(settings.data)) if settings.data else nullcontext() as store,
    ):
        start_logging()
        server = _Server(settings, store)
        host, port = listener.getsockname()[:2]
        on_listening(f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}")
        server.run([listener])


class _Server(uvicorn.Server):
    def __init__(self, settings: Settings, store: Store | None) -> None:
        self._jobs = Jobs(settings, store)
        app = create_app(settings, self._jobs)
        config = uvicorn.Config(
            app,
            log_level="warning",
            log_config=None,
            ws="none",
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        super().__init__(config)

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        self._jobs.restore()
        await super().startup(sockets)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # uvicorn waits for open requests before it tells the application, so the solves must stop first.
        self._jobs.close()
        await super().shutdown(sockets)
        await self._jobs.finish()


def _listen(settings: Settings) -> socket.socket:
    host = "127.0.0.1" if settings.host.lower() == "localhost" else settings.host
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, settings.port), family=family)
    except OSError as error:
        raise InputError(f"cannot listen on {host}, port {settings.port}: {error.strerror}") from None
    # Connections inherit this. Without it, each reply waits for the client's delayed acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
