"""The bodies of requests, and of the replies that are not the API's own results."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    StrictBool,
    StrictInt,
    StringConstraints,
    Tag,
    model_validator,
)

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph, labelled
from irregulator.core.models import Decision, Options, Result
from irregulator.formats import Limits, graph6
from irregulator.service.settings import Settings

# Strict, since true and 1.0 would silently become the vertex 1. Without fail_fast, a long list of bad
# pairs costs an error object for each.
_Vertex = StrictInt | Annotated[str, StringConstraints(strict=True, max_length=1000)]
_Pairs = Annotated[list[tuple[_Vertex, _Vertex]], Field(fail_fast=True)]
_CERTIFICATE = "Whether to write a certificate. The search then gets half of the time limit at most."


class GraphRequest(BaseModel):
    """A graph, given in exactly one of two ways. Neither can name a file."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    edges: _Pairs | None = Field(default=None, examples=[[[1, 2], [2, 3], [3, 4]]])
    graph6: str | None = Field(default=None, description="One graph6 or sparse6 line.", examples=[None])

    @model_validator(mode="before")
    @classmethod
    def _has_no_unknown_field(cls, body: Any) -> Any:
        """Stop at the first, where extra="forbid" would build an error for each."""
        for name in body if isinstance(body, dict) else ():
            if name not in cls.model_fields:
                raise ValueError(f"unknown field {name[:40]!a}; choose from {', '.join(cls.model_fields)}")
        return body

    @model_validator(mode="after")
    def _has_one_graph(self) -> Self:
        if (self.edges is None) == (self.graph6 is None):
            raise ValueError("give exactly one of 'edges' and 'graph6'")
        return self

    def graph(self, settings: Settings) -> LabelledGraph:
        """The graph, if it is within the server's caps."""
        if self.graph6 is not None:
            return _decoded(self.graph6, settings)
        source = labelled(self.edges or [])
        if source.graph.vertex_count > settings.max_vertices:
            raise InputError(f"edges: more than {settings.max_vertices:,} vertices")
        if source.graph.edge_count > settings.max_edges:
            raise InputError(f"edges: more than {settings.max_edges:,} edges")
        return source


def _decoded(line: str, settings: Settings) -> LabelledGraph:
    # One character can hold six edges, so it takes far more memory than one of JSON.
    if len(line) > (longest := settings.max_body_bytes // 4):
        raise InputError(f"graph6: more than {longest:,} characters")
    # The decoder checks these before it allocates: nine characters of sparse6 can claim 2^36 vertices.
    limits = Limits(vertices=settings.max_vertices, edges=settings.max_edges)
    try:
        graph = graph6.decode(line.encode(errors="backslashreplace"), limits)
    except InputError as error:
        # A client cannot follow the decoder's advice to raise a limit.
        raise InputError(f"graph6: {str(error).partition('; raise the limit')[0]}") from None
    return LabelledGraph(graph, range(graph.vertex_count))


class SolveRequest(Options, GraphRequest):
    """A graph, and the options of `solve`."""

    without: frozenset[str] = Field(default=frozenset(), fail_fast=True, description="Techniques to avoid.")
    initial: _Pairs | None = Field(default=None, description="Edges to start from.", examples=[None])


class DecideRequest(Options, GraphRequest):
    """A graph, the number of edges that may be deleted, and the options of `decide`."""

    k: StrictInt = Field(ge=0)
    without: frozenset[str] = Field(
        default=frozenset(), max_length=0, fail_fast=True, description="Only for solving."
    )


class VerifyRequest(GraphRequest):
    """A graph, and a proposed edge-irregulator."""

    deleted_edges: _Pairs


class SolveJob(SolveRequest):
    """A solve, which may end with a certificate."""

    certificate: StrictBool = Field(default=False, description=_CERTIFICATE)


class DecideJob(DecideRequest):
    """A decision, which may end with a certificate."""

    certificate: StrictBool = Field(default=False, description=_CERTIFICATE)


def _task(body: Any) -> str:
    return "decide" if isinstance(body, dict) and "k" in body else "solve"


JobRequest = Annotated[
    Annotated[SolveJob, Tag("solve")] | Annotated[DecideJob, Tag("decide")], Discriminator(_task)
]
JobState = Literal["queued", "running", "done", "cancelled", "failed"]


class CertificateStatus(BaseModel):
    """What a job's certificate proves. The numbers are null if none could be written."""

    lower_bound: int | None = None
    size: int | None = None
    note: str = Field(description="Why its bound is lower than the solver's, or why there is none.")


class JobStatus(BaseModel):
    """How far a job has come."""

    format_version: Literal[1] = 1
    id: str
    state: JobState
    result: Result | None = Field(description="The best verified answer so far, with its lower bound.")
    decision: Decision | None = Field(description="The verdict of a job with `k`, once it has ended.")
    error: str | None = Field(description="Why the job failed.")
    certificate: CertificateStatus | None = Field(
        default=None, description="If one was asked for, at the end."
    )


class JobSummary(BaseModel):
    """A job or a waiting request, as the operator sees it."""

    id: str
    state: JobState
    path: str = Field(description="Where it was posted.")
    client: str | None = Field(description="The address that it came from.")
    age: float = Field(description="Seconds since it was accepted.")
    time_limit: float
    vertex_count: int
    edge_count: int
    lower_bound: int | None
    size: int | None


class JobList(BaseModel):
    """All that the server knows, oldest first."""

    format_version: Literal[1] = 1
    jobs: list[JobSummary]


class Health(BaseModel):
    """The load of the server."""

    status: Literal["ok"] = "ok"
    running: int
    queued: int


class Refusal(BaseModel):
    """Why a request got no answer."""

    detail: str
