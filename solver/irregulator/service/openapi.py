"""The request bodies in the OpenAPI description. FastAPI cannot infer them, as the routes take bytes."""

from functools import cache
from typing import Any

from pydantic import TypeAdapter

from irregulator.service.tasks import BODIES, Endpoint

_REFERENCE = "#/components/schemas/{model}"
_PATH = {"edges": [[1, 2], [2, 3], [3, 4]]}
# What "Try it out" starts from. An example made up from the schema would be refused.
_EXAMPLES: dict[Endpoint, dict[str, Any]] = {
    "solve": {**_PATH, "time_limit": 10},
    "decide": {**_PATH, "k": 1, "time_limit": 10},
    "verify": {**_PATH, "deleted_edges": [[3, 4]]},
    "jobs": {**_PATH, "time_limit": 60},
    "formulas": {"name": "petersen:n,3", "time_limit": 60},
    "optima": {"name": "K7", "distinct": True, "time_limit": 10},
    "draw": {"name": "petersen"},
    "check": {**_PATH, "certificate": ""},
}


def request_body(endpoint: Endpoint) -> dict[str, Any]:
    """The `openapi_extra` of an endpoint."""
    schema = _schemas()[0][endpoint, "validation"]
    content = {"application/json": {"schema": schema, "example": _EXAMPLES[endpoint]}}
    return {"requestBody": {"required": True, "content": content}}


def add_request_models(description: dict[str, Any]) -> None:
    """Add the models that the bodies refer to."""
    description["components"]["schemas"].update(_schemas()[1]["$defs"])


@cache
def _schemas() -> tuple[dict[Any, Any], dict[str, Any]]:
    return TypeAdapter.json_schemas(
        [(name, "validation", body) for name, body in BODIES.items()], ref_template=_REFERENCE
    )
