"""The paper's upper bounds, each as real edges that are verified and held to the theorem's size."""

from irregulator.core.errors import InternalError, MethodNotApplicableError
from irregulator.core.graph import Ints
from irregulator.core.labels import Edge, GraphLike, LabelledGraph, labelled
from irregulator.core.verifier import is_irregulator
from irregulator.engines.forests import solve_forest
from irregulator.paper.parity import cut_construction, parity_construction


def parity_irregulator(G: GraphLike) -> list[Edge]:
    """An irregulator of at most n - 1 edges, for a connected bipartite graph of minimum degree 1.

    Raises
    ------
    MethodNotApplicableError
        For any other graph.

    Examples
    --------
    >>> parity_irregulator([(1, 2), (2, 3), (3, 4)])
    [(1, 2)]
    """
    source = labelled(G)
    return _checked(source, parity_construction(source.graph), source.graph.vertex_count - 1)


def cut_irregulator(G: GraphLike) -> list[Edge]:
    """An irregulator of at most floor(m/2) + n + Delta - 2 edges, for a connected graph with n >= 2.

    Raises
    ------
    MethodNotApplicableError
        For any other graph.

    Examples
    --------
    >>> len(cut_irregulator([(1, 2), (2, 3), (3, 4), (4, 1)]))
    2
    """
    source = labelled(G)
    graph = source.graph
    deleted = cut_construction(graph)
    return _checked(source, deleted, graph.edge_count // 2 + graph.vertex_count + int(graph.degree.max()) - 2)


def tree_irregulator(G: GraphLike) -> list[Edge]:
    """An irregulator of at most m/3 edges, for a tree that is not a path. It is a smallest one.

    Raises
    ------
    MethodNotApplicableError
        For any other graph. `solve(G, method="tree")` takes every forest.

    Examples
    --------
    >>> len(tree_irregulator([(0, 1), (0, 2), (0, 3), (3, 4), (3, 5)]))
    1
    """
    source = labelled(G)
    graph = source.graph
    if graph.edge_count != graph.vertex_count - 1 or graph.degree.max() < 3:
        raise MethodNotApplicableError("the m/3 construction needs a tree that is not a path")
    return _checked(source, solve_forest(graph), graph.edge_count // 3)


def _checked(source: LabelledGraph, deleted: Ints, promised: int) -> list[Edge]:
    if not is_irregulator(source.graph, deleted):
        raise InternalError("a construction left a conflict; please report this graph")
    if len(deleted) > promised:
        raise InternalError(f"a construction took {len(deleted)} edges, where its theorem allows {promised}")
    return source.pairs(deleted)
