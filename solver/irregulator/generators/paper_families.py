"""The graph families of the paper, and the two that refute its conjecture."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from irregulator.core.arguments import checked_integer
from irregulator.core.errors import InputError
from irregulator.core.labels import GraphLike, labelled

if TYPE_CHECKING:
    import networkx as nx


def kang_graph(t: int) -> nx.Graph[int]:
    """A connected graph with m = 8t edges and I = 3t = 3m/8, so that I - m/3 is unbounded.

    The hub h is vertex 0. Each of the `t` >= 2 blocks has six vertices a, b, c, d, x, y, numbered in this
    order, and the edges ab, ac, ad, bc, bd, cx, xy and yh.

    References
    ----------
    The family is credited to Myeongjin Kang, "Unbounded excess over the one-third edge-irregulator
    bound" (2026, unrefereed; known to this project at second hand).

    Examples
    --------
    >>> kang_graph(5).number_of_edges()
    40
    """
    t = checked_integer(t, "t", least=2)
    G = _edgeless(6 * t + 1)
    for first in range(1, 6 * t, 6):
        _hang_block(G, 0, first)
    return G


def kang_ring(t: int) -> nx.Graph[int]:
    """A connected planar graph of maximum degree 3 with m = 11t edges and I = 4t = 4m/11.

    The vertices 0 to 3t - 1 form a cycle. Every third, from 0, is the hub of one block of `kang_graph`.

    Examples
    --------
    >>> kang_ring(5).number_of_edges()
    55
    """
    t = checked_integer(t, "t", least=1)
    G = _edgeless(9 * t)
    G.add_edges_from(pairwise([*range(3 * t), 0]))
    for block in range(t):
        _hang_block(G, 3 * block, 3 * t + 6 * block)
    return G


def tight_conflict_graph(max_degree: int = 4) -> nx.Graph[int]:
    """A tree with 2 `max_degree` - 1 conflicts, all of which go when the edge (0, 1) is deleted.

    It meets the conflict bound. The default is Figure 1 of the paper, with three leaves on each outer
    vertex where the figure draws four.

    Examples
    --------
    >>> tight_conflict_graph().number_of_nodes()
    26
    """
    branches = checked_integer(max_degree, "max_degree", least=2) - 1
    G = _edgeless(2)
    G.add_edge(0, 1)
    for centre in (0, 1):
        for _ in range(branches):
            outer = _hang_path(G, centre, 1)
            for _ in range(branches):
                _hang_path(G, outer, 1)
    return G


def triangular_graph(k: int) -> nx.Graph[int]:
    """T_k, the locally irregular graph with the most edges on k(k + 1)/2 vertices.

    It is complete multipartite, with parts of 1, 2, ..., k vertices.

    Examples
    --------
    >>> [degree for _, degree in triangular_graph(3).degree]
    [5, 4, 4, 3, 3, 3]
    """
    k = checked_integer(k, "k", least=1)
    G = _edgeless(k * (k + 1) // 2)
    for size in range(2, k + 1):
        first = size * (size - 1) // 2
        G.add_edges_from((u, v) for u in range(first) for v in range(first, first + size))
    return G


def twice_subdivided(H: GraphLike) -> nx.Graph[int]:
    """`H` with each edge replaced by a path of three edges. It has I >= m/3.

    The vertices of `H` are renumbered from 0 in their own order, and the new ones follow.

    Examples
    --------
    >>> list(twice_subdivided([("a", "b")]).edges)
    [(0, 2), (1, 3), (2, 3)]
    """
    graph = labelled(H).graph
    G = _edgeless(graph.vertex_count)
    for u, v in graph.edges.tolist():
        G.add_edge(_hang_path(G, u, 2), v)
    return G


def subdivided_star(branches: Iterable[int]) -> nx.Graph[int]:
    """Paths with these numbers of edges, joined at vertex 0.

    Examples
    --------
    >>> list(subdivided_star([1, 1, 2]).edges)
    [(0, 1), (0, 2), (0, 3), (3, 4)]
    """
    G = _edgeless(1)
    _hang_branches(G, 0, branches)
    return G


def subdivided_bistar(first: Iterable[int], second: Iterable[int], bridge: int = 1) -> nx.Graph[int]:
    """Two subdivided stars whose centres, 0 and `bridge`, are joined by a path of `bridge` edges.

    `first` and `second` hold the number of edges in each branch of the two stars.

    Examples
    --------
    >>> subdivided_bistar([2, 2], [2, 2]).number_of_edges()
    9
    """
    G = _edgeless(1)
    other = _hang_path(G, 0, checked_integer(bridge, "bridge", least=1))
    _hang_branches(G, 0, first)
    _hang_branches(G, other, second)
    return G


def _edgeless(vertex_count: int) -> nx.Graph[int]:
    import networkx as nx

    G: nx.Graph[int] = nx.Graph()
    G.add_nodes_from(range(vertex_count))
    return G


def _hang_block(G: nx.Graph[int], hub: int, first: int) -> None:
    a, b, c, d, x, y = range(first, first + 6)
    G.add_edges_from([(a, b), (a, c), (a, d), (b, c), (b, d), (c, x), (x, y), (y, hub)])


def _hang_path(G: nx.Graph[int], root: int, length: int) -> int:
    """Attach a path of new vertices to `root`, and return its far end."""
    G.add_edges_from(pairwise([root, *range(len(G), len(G) + length)]))
    return len(G) - 1


def _hang_branches(G: nx.Graph[int], centre: int, lengths: Any) -> None:
    if not isinstance(lengths, Iterable):
        raise InputError(f"the branches must be a list of lengths, not {lengths!r}")
    for length in lengths:
        _hang_path(G, centre, checked_integer(length, "a branch length", least=1))
