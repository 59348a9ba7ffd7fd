"""The bodies of requests, and of the replies that are not the API's own results."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Base64Bytes, BaseModel, Discriminator, Field, StrictBool, StrictInt, Tag

from irregulator.core.models import Decision, Options, Result
from irregulator.service.family_requests import FamilyRequest
from irregulator.service.graph_requests import GraphRequest, Pairs, Reading

_CERTIFICATE = "Whether to write a certificate. The search then gets half of the time limit at most."
_PICTURE = "Whether to keep the graph, so that the job can be drawn."


class SolveRequest(Options, GraphRequest):
    """A graph, and the options of `solve`."""

    without: frozenset[str] = Field(default=frozenset(), fail_fast=True, description="Techniques to avoid.")
    initial: Pairs | None = Field(default=None, description="Edges to start from.", examples=[None])


class DecideRequest(Options, GraphRequest):
    """A graph, the number of edges that may be deleted, and the options of `decide`."""

    k: StrictInt = Field(ge=0)
    without: frozenset[str] = Field(
        default=frozenset(), max_length=0, fail_fast=True, description="Only for solving."
    )


class VerifyRequest(GraphRequest):
    """A graph, and a proposed edge-irregulator."""

    deleted_edges: Pairs


class OptimaRequest(GraphRequest):
    """A graph, and the arguments of `optima`."""

    keep: Pairs = Field(default=[])
    delete: Pairs = Field(default=[])
    distinct: StrictBool = False
    most: StrictInt = Field(default=100, ge=0, le=10_000, description="How many to list. All are counted.")
    time_limit: float | None = Field(default=None, ge=0)


class Look(BaseModel):
    """The format of a picture, and the arguments of `draw`."""

    format: Literal["svg", "pdf", "png", "tikz", "dot"] = "svg"
    panels: Literal["both", "before", "after"] = "both"
    layout: Literal["auto", "spring", "circle", "rings", "bipartite", "planar"] = "auto"
    labels: bool = True
    title: bool = True
    legend: bool = True
    max_vertices: int | None = Field(default=None, ge=2, le=500)


class DrawRequest(Look, GraphRequest):
    """A graph, and the edges to draw as deleted. Without those, it is solved first."""

    deleted_edges: Pairs | None = Field(default=None, examples=[None])
    time_limit: float | None = Field(default=None, ge=0, description="For that solve; 10 s by default.")


class CheckRequest(GraphRequest):
    """A graph, and a certificate of its bounds."""

    certificate: Base64Bytes


class FormulaRequest(FamilyRequest):
    """A family, and the arguments of `formula`."""

    time_limit: float | None = Field(default=None, ge=0, description="For the search and the certificate.")
    workers: int | None = Field(default=None, ge=1)
    memory_limit: float | None = Field(
        default=None, gt=0, allow_inf_nan=False, description="Megabytes for the tables."
    )
    certificate: StrictBool = Field(default=False, description="Whether to write a proof for all n.")
    pattern: StrictBool = Field(default=False, description="Whether to draw what the optima repeat.")


class FormulaReply(BaseModel):
    """The JSON of `irregulator formula`. Unless it is `proved`, it has only `values` and a `cause`."""

    format_version: Literal[1] = 1
    family: str
    proved: bool
    values: dict[int, int] = Field(description="I by n.")
    cause: str | None = None
    first: int | None = None
    start: int | None = None
    period: int | None = None
    step: int | None = None
    exceptions: dict[int, int] | None = None
    ratio: str | None = None
    text: str | None = Field(default=None, description="The theorem in words.")
    latex: str | None = None
    pattern: str | None = Field(default=None, description="An SVG picture, if it was asked for.")


class OptimaReply(BaseModel):
    """The optima of a graph. `count` is null unless the search is `complete`, and `cause` then says why."""

    format_version: Literal[1] = 1
    complete: bool
    cause: str | None
    count: int | None
    at_least: int
    size: int | None
    optima: list[list[tuple[Any, Any]]]


class Names(BaseModel):
    """The named graphs, families and combinations, each with a few words, and the formats of files."""

    names: dict[str, str]
    formats: list[str]


class Caps(BaseModel):
    """The limits that a request must keep to, named as the flags of `irregulator serve` are."""

    max_body_bytes: int
    max_vertices: int
    max_edges: int
    max_time_limit: float
    max_job_time_limit: float


class SolveJob(SolveRequest):
    """A solve, which may end with a certificate."""

    certificate: StrictBool = Field(default=False, description=_CERTIFICATE)
    picture: StrictBool = Field(default=False, description=_PICTURE)


class DecideJob(DecideRequest):
    """A decision, which may end with a certificate."""

    certificate: StrictBool = Field(default=False, description=_CERTIFICATE)
    picture: StrictBool = Field(default=False, description=_PICTURE)


def _task(body: Any) -> str:
    return "decide" if isinstance(body, dict) and "k" in body else "solve"


JobRequest = Annotated[
    Annotated[SolveJob, Tag("solve")] | Annotated[DecideJob, Tag("decide")], Discriminator(_task)
]
JobState = Literal["queued", "running", "done", "cancelled", "failed"]


class CertificateStatus(BaseModel):
    """What a job's certificate proves. The numbers are null if none could be written, and for a formula."""

    lower_bound: int | None = None
    size: int | None = None
    note: str = Field(description="Why its bound is lower than the solver's, or why there is none.")


class Wait(BaseModel):
    """What a queued job waits for: one of the `running` solves to end, and those `ahead` of it to start."""

    running: int
    ahead: int


class JobStatus(BaseModel):
    """How far a job has come."""

    format_version: Literal[1] = 1
    id: str
    state: JobState
    result: Result | None = Field(description="The best verified answer so far, with its lower bound.")
    decision: Decision | None = Field(description="The verdict of a job with `k`, once it has ended.")
    formula: FormulaReply | None = Field(description="The answer of a job of /v1/formulas.")
    error: str | None = Field(description="Why the job failed.")
    certificate: CertificateStatus | None = Field(
        default=None, description="If one was asked for, at the end."
    )
    graph: Reading
    stage: Literal["searching", "certifying"] | None = Field(description="What a running job is doing.")
    seconds: float = Field(description="How much of its time limit it has used.")
    time_limit: float
    created_at: datetime | None
    started_at: datetime | None
    finished_at: datetime | None
    waits_for: Wait | None
    keep_seconds: float | None = Field(description="How long it is kept after its end, or null for good.")
    is_stored: bool = Field(description="Whether it outlasts a restart of the server.")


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
    cause: str | None = Field(default=None, description="What leaves a file ambiguous, without the flags.")
    is_family: bool = Field(default=False, description="Whether the name is one for /v1/formulas.")
    readings: list[dict[str, Any]] = Field(default=[], description="The ways to read an ambiguous file.")
