"""The four ways in which a request gives a graph. None of them can name a file of the server's."""

import io
import json
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Base64Bytes,
    BaseModel,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    StringConstraints,
    model_validator,
)

from irregulator.core.errors import AmbiguousInputError, InputError
from irregulator.core.labels import LabelledGraph, labelled
from irregulator.formats import Limits, graph6, read_labelled
from irregulator.formats.graph_reading import only_graph
from irregulator.formats.options import CHOICES
from irregulator.generators import names
from irregulator.service.settings import Settings

# Strict, since true and 1.0 would silently become the vertex 1. Without fail_fast, a long list of bad
# pairs costs an error object for each.
Vertex = StrictInt | Annotated[str, StringConstraints(strict=True, max_length=1000)]
Pairs = Annotated[list[tuple[Vertex, Vertex]], Field(fail_fast=True)]
# Lists of edges seldom pack better than this.
_PACKING = 8
# Each poll repeats the notices and the name, so they are kept short.
_MOST_NOTICES = 20
_LONGEST_NAME = 255


class IsFamilyError(InputError):
    """A name with n in it was given in place of one graph."""


class File(BaseModel):
    """A file in any format that the command reads, with the flags that settle a doubt."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str = Field(
        default="the file", max_length=_LONGEST_NAME, description="Its extension may tell the format."
    )
    text: str | None = Field(default=None, description="The content, if it is text.")
    base64: Base64Bytes | None = Field(default=None, description="Or else its bytes.")
    format: str | None = Field(default=None, max_length=40)
    encoding: str | None = Field(default=None, max_length=40)
    header: StrictBool | None = None
    columns: tuple[Vertex, Vertex] | None = None
    labels: Literal["text", "numbers", "merged"] | None = None
    no_edge: float | Literal["none"] | None = None
    two_mode: StrictBool | None = None
    split: Vertex | None = None
    sheet: str | None = Field(default=None, max_length=1000)
    nth: StrictInt | None = None

    @model_validator(mode="after")
    def _has_one_content(self) -> Self:
        if (self.text is None) == (self.base64 is None):
            raise ValueError("give exactly one of 'text' and 'base64'")
        return self


class Reading(BaseModel):
    """What the server took the graph for. Of a family, the counts are those of one cell."""

    name: str | None = Field(default=None, description="Of the graph or of its file, if it has one.")
    read_as: str
    options: dict[str, Any] = Field(default={}, description="The fields of `file` that chose the reading.")
    vertex_count: int
    edge_count: int
    notices: list[str] = Field(description="What was dropped, merged or assumed.")


class Body(BaseModel):
    """The body of a request, which may have no unknown field."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _has_no_unknown_field(cls, body: Any) -> Any:
        """Refuse the first unknown field, where extra="forbid" would build an error for each."""
        for name in body if isinstance(body, dict) else ():
            if name not in cls.model_fields:
                raise ValueError(f"unknown field {name[:40]!a}; choose from {', '.join(cls.model_fields)}")
        return body


class GraphRequest(Body):
    """A graph, given in exactly one of four ways."""

    edges: Pairs | None = Field(default=None, examples=[[[1, 2], [2, 3], [3, 4]]])
    graph6: str | None = Field(default=None, description="One graph6 or sparse6 line.", examples=[None])
    name: str | None = Field(default=None, description="Such as petersen or grid:4,5.", examples=[None])
    file: File | None = Field(default=None, examples=[None])

    @model_validator(mode="after")
    def _has_one_graph(self) -> Self:
        if [self.edges, self.graph6, self.name, self.file].count(None) != 3:
            ways = "'edges', 'graph6', 'name' and 'file'" if self.may_grow else "'edges' and 'graph6'"
            raise ValueError(f"give exactly one of {ways}")
        return self

    @property
    def may_grow(self) -> bool:
        """Whether a few bytes of it could take long to read."""
        return self.name is not None or self.file is not None

    def graph(self, settings: Settings) -> tuple[LabelledGraph, Reading, dict[Any, Any] | None]:
        """The graph, if it is within the server's caps, and the textbook drawing of a named one."""
        # The readers check these before they allocate: nine characters of sparse6 can claim 2^36 vertices.
        size = _PACKING * settings.max_body_bytes
        limits = Limits(vertices=settings.max_vertices, edges=settings.max_edges, size=size)
        notices = list[str]()
        positions = None
        try:
            if self.file is not None:
                source, read_as = _read(self.file, limits, notices)
            elif self.name is not None:
                source, positions = _named(self.name, limits)
                read_as = "a named graph"
            elif self.graph6 is not None:
                source = _decoded(self.graph6, limits, settings)
                read_as = "a graph6 string"
            else:
                source = _listed(self.edges or [], limits)
                read_as = "a list of edges"
        except (AmbiguousInputError, IsFamilyError):
            raise
        except InputError as error:
            # A client cannot follow a reader's advice to raise a limit.
            raise InputError(str(error).partition("; raise the limit")[0]) from None
        counts = {"vertex_count": source.graph.vertex_count, "edge_count": source.graph.edge_count}
        shown = [notice.encode(errors="replace").decode() for notice in notices[:_MOST_NOTICES]]
        name = self.file.name if self.file else self.name and shortened(self.name.strip())
        options = _spelled(_choices(self.file)) if self.file else {}
        reading = Reading(name=name, read_as=read_as, options=options, notices=shown, **counts)
        return source, reading, positions


def shortened(name: str) -> str:
    """The name as each poll repeats it. One with a graph6 string in it can fill the whole body."""
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def offered(question: AmbiguousInputError) -> list[dict[str, Any]]:
    """The readings of a file, as JSON. Their `options` are further fields of `file`."""
    return [_spelled(reading._asdict()) for reading in question.readings if reading.options]


def _spelled(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields as JSON can hold them. It has no infinity, and `no_edge` takes that as a string."""
    spelled: dict[str, Any] = json.loads(json.dumps(fields), parse_constant=str)
    return spelled


def _named(name: str, limits: Limits) -> tuple[LabelledGraph, dict[Any, Any] | None]:
    from irregulator.generators.terms import parse

    if parse(name).has_n:
        raise IsFamilyError(f"{name[:60]!r} is a family; put a number for n, or post it to /v1/formulas")
    return names.drawn(name, limits)


def _choices(file: File) -> dict[str, Any]:
    return file.model_dump(include={"format", *CHOICES}, exclude_none=True)


def _read(file: File, limits: Limits, notices: list[str]) -> tuple[LabelledGraph, str]:
    stream = io.BytesIO(file.base64 or (file.text or "").encode(errors="replace"))
    stream.name = file.name
    formats = list[str]()
    flags = _choices(file)
    graphs = read_labelled(stream, **flags, limits=limits, on_notice=notices.append, on_format=formats.append)
    return only_graph(graphs, file.name, "a request takes exactly one"), formats[0]


def _listed(edges: Pairs, limits: Limits) -> LabelledGraph:
    try:
        source = labelled(edges)
    except AmbiguousInputError as question:
        advice = "to keep the labels as they are, send a `file` of node-link JSON that lists its nodes"
        raise InputError(f"edges: {question.cause}; {advice}") from None
    if source.graph.vertex_count > limits.vertices:
        raise InputError(f"edges: more than {limits.vertices:,} vertices")
    if source.graph.edge_count > limits.edges:
        raise InputError(f"edges: more than {limits.edges:,} edges")
    return source


def _decoded(line: str, limits: Limits, settings: Settings) -> LabelledGraph:
    # One character can hold six edges, so it takes far more memory than one of JSON.
    if len(line) > (longest := settings.max_body_bytes // 4):
        raise InputError(f"graph6: more than {longest:,} characters")
    try:
        graph = graph6.decode(line.encode(errors="backslashreplace"), limits)
    except InputError as error:
        raise InputError(f"graph6: {error}") from None
    return LabelledGraph(graph, range(graph.vertex_count))
