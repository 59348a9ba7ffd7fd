"""The numbers that a certificate gives to the vertices and edges of a labelled graph."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

import irregulator_checker as checker
from irregulator.core.graph import Graph, Ints
from irregulator.core.label_order import label_ranks, stored_ranks
from irregulator.core.labels import LabelledGraph


class Numbering(NamedTuple):
    """A graph as certificates hold it, with the caller's number for each of its vertices and edges."""

    graph: Graph
    vertex: Ints
    edge: Ints

    @classmethod
    def of(cls, source: LabelledGraph) -> Numbering:
        return cls._ranked(source.graph, label_ranks(source))

    @classmethod
    def stated(cls, source: LabelledGraph, count: int, ends: Ints) -> Numbering:
        """The numbering that gives `count` vertices and these edges. Raises `Invalid` if none does."""
        ordered = sorted_edges(ends)[0]
        for rank in stored_ranks(source) if count == source.graph.vertex_count else ():
            if np.array_equal((numbering := cls._ranked(source.graph, rank)).graph.edges, ordered):
                return numbering
        raise checker.Invalid(
            f"it is for another graph, of {count} vertices and {len(ends)} edges, or for other roots"
        )

    @classmethod
    def _ranked(cls, graph: Graph, rank: Ints) -> Numbering:
        ends, edge = sorted_edges(rank[graph.edges])
        return cls(Graph.of(len(rank), ends), np.argsort(rank), edge)


def sorted_edges(edges: Ints) -> tuple[Ints, Ints]:
    ends = np.sort(edges, axis=1)
    order = np.lexsort(ends.T[::-1])
    return ends[order], order
