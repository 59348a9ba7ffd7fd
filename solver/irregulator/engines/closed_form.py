"""The families whose optimum the paper proves, recognised from counts and so under any labelling.

The paper is Bensmail, Catherinot, Fioravantes, Marcille and Oijid, "Graph Irregularity via Edge Deletions".
"""

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Flags, Graph, Ints
from irregulator.kernels.graph_threads import threads

_REFUSAL = (
    "closed-form needs each component to be a path, a cycle, a complete bipartite graph or a complete "
    "graph of triangular order (1, 3, 6, 10, ...)"
)


def solve_closed_form(graph: Graph) -> Ints:
    """A smallest irregulator of a graph whose components all belong to the paper's solved families."""
    if not graph.edge_count:
        return np.empty(0, np.int64)
    if _has_uneven_branch_vertex(graph):
        raise MethodNotApplicableError(_REFUSAL)
    _, root, component, order = np.unique(
        graph.component_labels(), return_index=True, return_inverse=True, return_counts=True
    )
    u, v = graph.edges.T
    home = component[u]
    size = np.bincount(home, minlength=len(root))

    thin = np.bincount(component[graph.degree > 2], minlength=len(root)) == 0
    complete = ~thin & (2 * size == order * (order - 1)) & (_part(order) > _part(order - 1))
    # In a complete bipartite graph, the neighbours of any one vertex are a whole side.
    at_root = (u == root[home]) | (v == root[home])
    opposite = np.zeros(graph.vertex_count, np.bool_)
    opposite[(u + v - root[home])[at_root]] = True
    side = graph.degree[root]
    all_cross = np.bincount(home[opposite[u] == opposite[v]], minlength=len(root)) == 0
    bipartite = ~thin & all_cross & (size == side * (order - side))
    if not (known := thin | complete | bipartite).all():
        odd = np.argmin(known)
        raise MethodNotApplicableError(f"{_REFUSAL}; one with {order[odd]} vertices is none of these")

    # K(n, n) loses the edges of one vertex; K(a, b) is locally irregular as it is.
    deleted = at_root & (bipartite & (2 * side == order))[home]
    deleted |= complete[home] & _within_a_part(graph, component, order)
    thin_edges = np.flatnonzero(thin[home])
    deleted[thin_edges[_cut_into_pairs(Graph(graph.vertex_count, graph.edges[thin_edges]))]] = True
    return np.flatnonzero(deleted)


def _has_uneven_branch_vertex(graph: Graph) -> bool:
    """The quick refusal: in these families, all neighbours of a vertex of degree over 2 have one degree."""
    ends = graph.edges.ravel()
    across = graph.degree[graph.edges[:, ::-1].ravel()]
    sample = np.zeros(graph.vertex_count, np.int64)
    sample[ends] = across
    return bool(((sample[ends] != across) & (graph.degree[ends] > 2)).any())


def _part(rank: Ints) -> Ints:
    """The part that holds each rank, when ranks from 0 fill parts of sizes 1, 2, 3, ... in turn."""
    return np.searchsorted(np.cumsum(np.arange(1, np.sqrt(2 * rank.max()) + 2)), rank, side="right")


def _within_a_part(graph: Graph, component: Ints, order: Ints) -> Flags:
    """The edges whose deletion turns a complete component into T_k."""
    rank = np.empty(graph.vertex_count, np.int64)
    rank[np.argsort(component, kind="stable")] = np.arange(graph.vertex_count)
    part = _part(rank - (np.cumsum(order) - order)[component])
    within: Flags = part[graph.edges[:, 0]] == part[graph.edges[:, 1]]
    return within


def _cut_into_pairs(graph: Graph) -> Ints:
    """The edges that cut paths and cycles into paths of two edges, the only locally irregular ones."""
    deleted = []
    for thread, is_cycle in threads(graph):
        if is_cycle:
            deleted.append(thread.pop())
        deleted += thread[2::3]
        if len(thread) % 3 == 1:
            deleted.append(thread[-1])
    return np.array(deleted, np.int64)
