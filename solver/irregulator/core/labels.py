"""Translation between the caller's labelled graphs and the integer graph."""

from __future__ import annotations

import os
import sys
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Graph, Ints

if TYPE_CHECKING:
    import networkx as nx

Edge: TypeAlias = tuple[Any, Any]
GraphLike: TypeAlias = "nx.Graph[Any] | Iterable[Sequence[Any]] | LabelledGraph"


@dataclass(frozen=True, eq=False)
class LabelledGraph:
    """An integer graph with the caller's label for each vertex."""

    graph: Graph
    labels: Sequence[Hashable]

    def pairs(self, edges: Ints) -> list[Edge]:
        """These edges as pairs of labels."""
        ends = self.graph.edges.take(edges, axis=0)
        if isinstance(self.labels, range):
            first, second = (self.labels.start + self.labels.step * ends).T.tolist()
        else:
            first, second = (list(map(self.labels.__getitem__, end)) for end in ends.T.tolist())
        return list(zip(first, second, strict=True))

    def edge_ids(self, pairs: Sequence[Edge]) -> Ints:
        """The id of each pair of labels, or -1 where it is no edge."""
        if not pairs or not self.graph.edge_count:
            return np.full(len(pairs), -1, np.int64)
        index = {label: v for v, label in enumerate(self.labels)}
        ends = np.array([index.get(end, -1) for end in chain.from_iterable(pairs)], np.int64).reshape(-1, 2)
        keys, wanted = _keys(self.graph.edges, len(index)), _keys(ends, len(index))
        order = np.argsort(keys)
        found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
        return np.where(keys[found] == wanted, found, -1)

    def to_networkx(self) -> nx.Graph[Any]:
        import networkx as nx

        result: nx.Graph[Any] = nx.Graph()
        result.add_nodes_from(self.labels)
        result.add_edges_from(self.pairs(np.arange(self.graph.edge_count)))
        return result


def labelled(source: GraphLike) -> LabelledGraph:
    """Check the caller's graph and number its vertices. A pair given twice is one edge."""
    if isinstance(source, LabelledGraph):
        return source
    networkx = sys.modules.get("networkx")
    if networkx is not None and isinstance(source, networkx.Graph):
        return _from_networkx(source)
    index: dict[Hashable, int] = {}
    ends = [index.setdefault(end, len(index)) for end in chain.from_iterable(checked_pairs(source, "graph"))]
    edges, labels = np.array(ends, np.int64).reshape(-1, 2), list(index)
    _refuse_loops(edges, labels, "drop it with [(u, v) for u, v in edges if u != v]")
    first = np.sort(np.unique(_keys(edges, len(labels)), return_index=True)[1])
    return LabelledGraph(Graph.of(len(labels), edges[first]), labels)


def checked_pairs(source: object, name: str) -> list[Edge]:
    """The items of `source` as pairs of hashable labels; `name` says in errors what it is."""
    if isinstance(source, str | bytes | os.PathLike):
        raise InputError(f"the {name} must be pairs of vertices, not text or a path; see read_graph(path)")
    if not isinstance(source, Iterable):
        raise InputError(f"the {name} must be an iterable of vertex pairs, not {type(source).__name__}")
    pairs = []
    for item in source.tolist() if isinstance(source, np.ndarray) else source:
        try:
            u, v = list[Any]() if isinstance(item, str | bytes) else item
            hash((u, v))
        except (TypeError, ValueError):
            raise InputError(f"the {name} holds {item!r}, which is not a pair of hashable labels") from None
        pairs.append((u, v))
    return pairs


def _from_networkx(source: Any) -> LabelledGraph:
    if source.is_directed():
        raise InputError("the graph is directed; convert it with networkx.Graph(G)")
    if source.is_multigraph():
        raise InputError("the graph is a multigraph; merge its parallel edges with networkx.Graph(G)")
    labels, lists = list(map(itemgetter(0), source.adjacency())), list(map(itemgetter(1), source.adjacency()))
    head = _positions(labels, chain.from_iterable(lists))
    tail = np.repeat(np.arange(len(labels)), np.fromiter(map(len, lists), np.int64))
    edges = np.column_stack((tail, head))[tail <= head]
    _refuse_loops(edges, labels, "remove it with G.remove_edges_from(list(networkx.selfloop_edges(G)))")
    return LabelledGraph(Graph.of(len(labels), edges), labels)


def _positions(labels: list[Any], items: Iterator[Any]) -> Ints:
    """Where each item stands among the labels. For small integers an array does it in half the time."""
    if (
        len(labels) > 1000
        and set(map(type, labels)) == {int}
        and 0 <= min(labels) <= max(labels) < 4 * len(labels)
    ):
        position = np.empty(max(labels) + 1, np.int64)
        position[labels] = np.arange(len(labels))
        return position[np.fromiter(items, np.int64)]
    index = {label: v for v, label in enumerate(labels)}
    return np.fromiter(map(index.__getitem__, items), np.int64)


def _refuse_loops(edges: Ints, labels: Sequence[Hashable], remedy: str) -> None:
    loops = edges[edges[:, 0] == edges[:, 1], 0]
    if len(loops):
        raise InputError(f"the graph has a loop at vertex {labels[loops[0]]!r}; {remedy}")


def _keys(ends: Ints, vertex_count: int) -> Ints:
    """One number for each unordered pair; negative if an end is."""
    keys: Ints = np.minimum(ends[:, 0], ends[:, 1]) * vertex_count + np.maximum(ends[:, 0], ends[:, 1])
    return keys
