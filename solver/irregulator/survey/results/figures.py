"""What a survey reports. Nothing in it depends on the number of workers or on how the input was batched."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import BaseModel, Field, model_validator

from irregulator.core.labels import LabelledGraph
from irregulator.core.models import Pairs
from irregulator.formats import graph6

if TYPE_CHECKING:
    import networkx as nx

# How many unresolved graphs and bad entries a summary names.
LISTED = 100
By = Literal["order", "edges"]


class SurveyedGraph(BaseModel):
    """One graph of the input, with a verified irregulator."""

    source: str = Field(description="The file's name within a folder, otherwise empty.")
    line: int = Field(description="The line of graph6 or sparse6, otherwise the graph's position, from 1.")
    graph6: str | None = Field(description="The graph in graph6 or sparse6, unless it is large.")
    vertex_count: int
    edge_count: int
    size: int
    lower_bound: int
    deleted_edges: Pairs = Field(repr=False)

    @property
    def excess(self) -> Fraction:
        """size - m/3."""
        return self.size - Fraction(self.edge_count, 3)

    @property
    def ratio(self) -> Fraction:
        """size / m, and 0 without edges."""
        return Fraction(self.size, max(self.edge_count, 1))


class Block(SurveyedGraph):
    """A graph whose roots conflict with nobody. Its vertices are numbered as in `graph6`."""

    graph6: str
    roots: list[int]

    def assemble(self, copies: int) -> nx.Graph[Any]:
        """That many copies, which share the roots. It has I >= copies * size.

        An irregulator of the whole leaves no conflict away from the roots, so it deletes at least `size`
        edges of each copy.

        Examples
        --------
        >>> from irregulator.survey import run_survey
        >>> run_survey(["Bw"], roots=1).blocks[0].assemble(5).number_of_edges()
        15
        """
        import networkx as nx

        graph = graph6.decode(self.graph6.encode())
        block = LabelledGraph(graph, range(graph.vertex_count)).to_networkx()
        whole: nx.Graph[Any] = nx.Graph()
        for copy in range(copies):
            name = {v: v if v in self.roots else copy * len(block) + v for v in block}
            whole.add_edges_from((name[u], name[v]) for u, v in block.edges)
        return whole


class Group(BaseModel):
    """The graphs of one order, or of one number of edges."""

    histogram: dict[int, int] = Field(default={}, description="How many graphs have each value of I.")
    unresolved: int = 0
    largest_excess: SurveyedGraph | None = Field(
        default=None, description="The first with the largest I - m/3."
    )

    def joined(self, later: Group) -> Group:
        leaders = [graph for graph in (self.largest_excess, later.largest_excess) if graph]
        return Group(
            histogram=dict(sorted((Counter(self.histogram) + Counter(later.histogram)).items())),
            unresolved=self.unresolved + later.unresolved,
            largest_excess=max(leaders, key=lambda graph: graph.excess, default=None),
        )


def joined_groups(parts: Iterable[dict[int, Group]]) -> dict[int, Group]:
    groups: dict[int, Group] = {}
    for part in parts:
        groups |= {key: groups[key].joined(group) if key in groups else group for key, group in part.items()}
    return dict(sorted(groups.items()))


class Figures(BaseModel):
    """The fields of a `Survey`. Lists are in falling order, and in input order among equals."""

    format_version: Literal[1] = 1
    complete: bool = Field(default=False, description="Whether the input was read to its end.")
    graphs: int = Field(default=0, description="Solved, unresolved and below, together.")
    unresolved: int = Field(
        default=0, description="Graphs whose bounds did not meet. They count nowhere else."
    )
    below: int = Field(
        default=0, description="With `decide`, graphs that miss a threshold. They count nowhere else."
    )
    bad_entries: int = Field(default=0, description="Lines, graphs or files that could not be used.")
    selected: int | None = Field(default=None, description="With `select`, how many graphs were written.")
    histogram: dict[int, int] = Field(default={}, description="How many graphs have each value of I.")
    largest_excess: list[SurveyedGraph] = Field(default=[], description="The leading graphs by I - m/3.")
    largest_ratio: list[SurveyedGraph] = Field(default=[], description="The leading graphs by I/m.")
    excess_ties: int = Field(default=0, description="How many graphs have the largest I - m/3.")
    ratio_ties: int = Field(default=0, description="How many graphs have the largest I/m.")
    roots: int = Field(default=0, description="How many roots each block has; 0 if none were tried.")
    blocks: list[Block] = Field(default=[], description="With `roots`, the leading rooted blocks by I/m.")
    blocks_skipped: int = Field(default=0, description="Graphs too large or too hard to try as blocks.")
    by: By | None = Field(default=None, description="What the graphs are grouped by, if anything.")
    groups: dict[int, Group] = Field(default={}, description="With `by`, the graphs of each such number.")
    first_unresolved: list[str] = Field(default=[], description="The places and bounds of the first 100.")
    first_errors: list[str] = Field(default=[], description="The messages of the first 100 bad entries.")

    @model_validator(mode="after")
    def _with_roots(self) -> Self:
        """Fill in `roots`, which release 0.1.0 did not write."""
        if self.blocks and not self.roots:
            self.roots = len(self.blocks[0].roots)
        return self
