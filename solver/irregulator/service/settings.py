"""Where the service listens, and its caps. Each field but the tokens is a flag of `irregulator serve`."""

import ipaddress
import re
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from irregulator.core.errors import InputError

TOKEN_VARIABLE = "IRREGULATOR_TOKEN"
OPERATOR_TOKEN_VARIABLE = "IRREGULATOR_OPERATOR_TOKEN"


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    host: str = Field(default="127.0.0.1", description="the address to listen on")
    port: int = Field(default=8000, ge=0, le=65535, description="the port; 0 picks a free one")
    solves: int = Field(default=2, ge=1, description="solves that run at once")
    queue: int = Field(default=16, ge=0, description="requests that may wait for their turn")
    # Enough to start a worker on a busy machine and prove an easy graph.
    short_seconds: float = Field(
        default=2, ge=0, description="how long a small request is tried while it waits; 0 for never"
    )
    workers: int | None = Field(default=None, ge=1, description="most cores for one solve (default: all)")
    memory_limit: float | None = Field(
        default=None, gt=0, description="most megabytes for the engines of one solve (default: no limit)"
    )
    max_body_bytes: int = Field(default=8_000_000, ge=1, description="the largest request body")
    max_vertices: int = Field(default=1_000_000, ge=1, description="most vertices in a graph")
    max_edges: int = Field(default=1_000_000, ge=1, description="most edges in a graph")
    max_time_limit: float = Field(default=300, gt=0, description="most seconds for a solve that is no job")
    max_job_time_limit: float = Field(default=86_400, gt=0, description="most seconds for a job")
    keep_seconds: float | None = Field(
        default=None,
        gt=0,
        description="how long a finished job is kept (default: 3600, or for good with --data)",
    )
    keep_jobs: int = Field(default=1000, ge=1, description="most jobs that are kept")
    keep_bytes: int = Field(
        default=1_000_000_000, ge=1, description="most bytes in the certificates and graphs that are kept"
    )
    data: Path | None = Field(default=None, description="a folder in which jobs outlast the server")
    scheduler: str | None = Field(default=None, description="a Dask cluster that joins in long jobs")
    token: str | None = Field(default=None, repr=False)
    operator_token: str | None = Field(default=None, repr=False)

    @classmethod
    def checked(cls, **fields: Any) -> Self:
        """Build settings that are safe to listen with, or raise an `InputError` that names the flag."""
        try:
            settings = cls(**fields)
        except ValidationError as error:
            causes = (f"{flag(str(e['loc'][0]))}: {e['msg'].lower()}" for e in error.errors())
            raise InputError("; ".join(causes)) from None
        if settings.token is None and not is_loopback(settings.host):
            raise InputError(
                f"listening on {settings.host!r}, beyond loopback, needs a bearer token; "
                f"set {TOKEN_VARIABLE} or give --token-file"
            )
        for name, token in ("token", settings.token), ("operator's token", settings.operator_token):
            if token is not None and not re.fullmatch("[!-~]+", token):
                raise InputError(f"the {name} must be one word of printable ASCII, and not empty")
        if settings.token is not None and settings.token == settings.operator_token:
            raise InputError(
                "the operator's token must differ from the clients', or each could list all jobs"
            )
        return settings


def flag(field: str) -> str:
    return "--" + field.replace("_", "-")


def is_loopback(host: str) -> bool:
    """Whether this is a loopback address or `localhost`. No name is looked up: it could point anywhere."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
