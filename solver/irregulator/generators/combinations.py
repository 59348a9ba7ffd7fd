"""The operations that make a graph of one or two others, such as `line(X)` and `cartesian(X;Y)`.

Operands have the vertices 0 to n - 1. A result's vertices are numbered in the order of their labels here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, pairwise, product
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx

from irregulator.core.graph import Graph

if TYPE_CHECKING:
    from irregulator.generators.catalogue import AnyGraph


class Spot(NamedTuple):
    """Where a vertex lies in a family: its cell, or FIXED, and what orders the vertices of one cell."""

    cell: int
    order: tuple[Any, ...]


FIXED = -1


class Counts(NamedTuple):
    """The size of a graph. `wedges` are the paths of two edges."""

    vertices: float
    edges: float
    wedges: float

    @classmethod
    def if_regular(cls, vertices: float, edges: float) -> Counts:
        degree = 2 * edges / max(vertices, 1)
        return cls(vertices, edges, edges * max(degree - 1, 0))

    @classmethod
    def of(cls, graph: Graph) -> Counts:
        return cls(graph.vertex_count, graph.edge_count, int(graph.degree @ (graph.degree - 1)) // 2)


Made = tuple[Iterable[Any], Iterable[tuple[Any, Any]]]
"""The vertices and the edges of a result."""


class Combination(NamedTuple):
    """An operation on graphs.

    Each function takes the operands and then the number, if there is one. `spot` takes a label first.

    `counts` estimates the vertices and the edges. In a family, `spot` places a vertex by those that it is
    made of. A `number` has the least value `least`.
    """

    graphs: int
    about: str
    build: Callable[..., Made]
    counts: Callable[..., tuple[float, float]]
    spot: Callable[..., Spot]
    least: int | None = None

    @property
    def form(self) -> str:
        return ";".join([*"XY"[: self.graphs], *"k" * (self.least is not None)])


def _pairs(vertices: float) -> float:
    return vertices * (vertices - 1) / 2


def _edges(G: AnyGraph) -> list[tuple[int, int]]:
    return [(min(edge), max(edge)) for edge in G.edges]


def _line(G: AnyGraph) -> Made:
    stars = ([(min(v, w), max(v, w)) for w in G[v]] for v in G)
    return _edges(G), (pair for star in stars for pair in combinations(star, 2))


def _subdivided(G: AnyGraph, k: int) -> Made:
    """G with k new vertices on each edge. The old vertices come first, and then those of each edge."""
    paths = [[(0, u), *((1, u, v, i) for i in range(k)), (0, v)] for u, v in _edges(G)]
    vertices = [*((0, v) for v in G), *(v for path in paths for v in path[1:-1])]
    return vertices, (edge for path in paths for edge in pairwise(path))


def _power(G: AnyGraph, k: int) -> Made:
    return G, ((u, v) for u in G for v in nx.single_source_shortest_path_length(G, u, k) if u < v)


def _join(G: AnyGraph, H: AnyGraph) -> Made:
    def edges() -> Iterator[tuple[Any, Any]]:
        for side, graph in enumerate((G, H)):
            yield from (((side, u), (side, v)) for u, v in graph.edges)
        yield from product(left, right)

    left = [(0, v) for v in G]
    right = [(1, v) for v in H]
    return left + right, edges()


def _whole(make: Callable[..., AnyGraph]) -> Callable[..., Made]:
    def build(*graphs: AnyGraph) -> Made:
        made = make(*graphs)
        return made.nodes, made.edges

    return build


def _same_spot(v: int, spots: Sequence[Spot], *_: object) -> Spot:
    return spots[v]


def _edge_spot(edge: tuple[int, int], spots: Sequence[Spot]) -> Spot:
    """The spot of an edge, which lies in the first cell that holds one of its ends."""
    first, second = sorted((spots[v] for v in edge), key=lambda spot: (spot.cell == FIXED, spot))
    span = FIXED if second.cell == FIXED else second.cell - first.cell
    return Spot(first.cell, (first.order, span, second.order))


def _subdivided_spot(label: tuple[int, ...], spots: Sequence[Spot], k: int, growth: int) -> Spot:
    """The spot of a vertex of a subdivision.

    If k is what grows, by `growth` at a time, then the cells lie along the paths.
    """
    if len(label) == 2:
        return Spot(spots[label[1]].cell, (0, spots[label[1]].order))
    _, u, v, i = label
    edge = _edge_spot((u, v), spots)
    if growth:
        return Spot(i // growth, (1, edge.order, i))
    return Spot(edge.cell, (1, edge.order, i if spots[u] < spots[v] else k - 1 - i))


def _join_spot(label: tuple[int, int], *spots: Sequence[Spot]) -> Spot:
    side, v = label
    return Spot(spots[side][v].cell, (side, spots[side][v].order))


def _product_spot(label: tuple[int, int], first: Sequence[Spot], second: Sequence[Spot]) -> Spot:
    a, b = first[label[0]], second[label[1]]
    return Spot(max(a.cell, b.cell), (a.order, b.order))


def _product(about: str, make: Callable[..., AnyGraph], straight: bool, diagonal: bool) -> Combination:
    def counts(G: Counts, H: Counts) -> tuple[float, float]:
        edges = straight * (G.edges * H.vertices + G.vertices * H.edges) + diagonal * 2 * G.edges * H.edges
        return G.vertices * H.vertices, edges

    return Combination(2, about, _whole(make), counts, _product_spot)


COMBINATIONS = {
    "line": Combination(1, "the line graph", _line, lambda G: (G.edges, G.wedges), _edge_spot),
    "complement": Combination(1, "the complement", lambda G: (G, nx.non_edges(G)),
                              lambda G: (G.vertices, _pairs(G.vertices) - G.edges), _same_spot),
    "subdivide": Combination(1, "with k new vertices on each edge", _subdivided,
                             lambda G, k: (G.vertices + k * G.edges, (k + 1) * G.edges), _subdivided_spot, 0),
    "power": Combination(1, "joins the vertices at a distance of up to k", _power,
                         lambda G, k: (G.vertices, min(_pairs(G.vertices), G.edges + (k - 1) * G.wedges)),
                         _same_spot, 1),
    "join": Combination(2, "with all edges between the two", _join,
                        lambda G, H: (G.vertices + H.vertices, G.edges + H.edges + G.vertices * H.vertices),
                        _join_spot),
    "cartesian": _product("the Cartesian product", nx.cartesian_product, True, False),
    "strong": _product("the strong product", nx.strong_product, True, True),
    "tensor": _product("the tensor product", nx.tensor_product, False, True),
}  # fmt: skip
