"""Graphs in the shapes of other libraries, each turned into labels and pairs of positions.

No library is imported: if the caller holds one of its objects, it is in `sys.modules` already. Whatever could
mean two graphs gets a question, because an answer for the wrong one would look like any other.
"""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.errors import AmbiguousInputError, InputError, Reading
from irregulator.core.graph import Ints
from irregulator.core.intake import mappings
from irregulator.core.intake.headings import end_columns
from irregulator.core.intake.last_check import mark_for_no_edge, may_be_two_mode, reading_of


class Numbered(NamedTuple):
    """Edges as pairs of positions among the labels. They may hold loops, and repeats unless `distinct`."""

    labels: Sequence[Hashable]
    edges: Ints
    loop_remedy: str
    distinct: bool = True
    # Labels that were never listed as vertices may be slips. This passes the input on as it is.
    unlisted_remedy: str | None = None


def recognised(source: Any) -> Numbered | Iterable[Any]:
    """The graph that `source` stands for, or else what should be its pairs of vertices."""
    if _is(source, "networkx", "Graph"):
        return _networkx(source)
    if _is(source, "igraph", "Graph"):
        return _igraph(source)
    if _is(source, "rustworkx", "PyGraph", "PyDiGraph"):
        return _rustworkx(source)
    if _is(source, "scipy.sparse", "sparray", "spmatrix"):
        return _sparse(source)
    if _is(source, "pandas", "DataFrame"):
        return _table(source)
    if hasattr(source, "__array__") and len(getattr(source, "shape", ())) == 2:
        return _array(source)
    # These yield vertices, or vertices with their degrees, which can look just like edges.
    if _is(source, "networkx.classes.reportviews", "NodeView", "NodeDataView", "DiDegreeView"):
        raise InputError(f"a {type(source).__name__} holds no edges; pass the networkx graph itself")
    if hasattr(source, "networkx_graph"):
        raise InputError("this looks like a Sage graph; convert it with G.networkx_graph()")
    if _is(source, "networkx.classes.coreviews", "AdjacencyView"):
        return _networkx_neighbours(source)
    # networkx's G.edges is a mapping too, but also a set: the set of the edges.
    if isinstance(source, Mapping) and not isinstance(source, Set) and not mappings.is_keyed_by_edges(source):
        return _neighbours(source)
    pairs: Iterable[Any] = source
    return pairs


def is_of_networkx(source: object) -> bool:
    """Whether these are the edges of a networkx graph, whose labels are beyond doubt."""
    return _is(source, "networkx.classes.reportviews", "OutEdgeView", "OutEdgeDataView")


def _is(source: object, library: str, *classes: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and any(isinstance(source, getattr(module, name, ())) for name in classes)


def _networkx(source: Any) -> Numbered:
    if source.is_directed():
        raise InputError("the graph is directed; convert it with networkx.Graph(G)")
    if source.is_multigraph():
        raise InputError("the graph is a multigraph; merge its parallel edges with networkx.Graph(G)")
    labels = list(map(itemgetter(0), source.adjacency()))
    lists = list(map(itemgetter(1), source.adjacency()))
    head = _positions(labels, chain.from_iterable(lists))
    tail = np.repeat(np.arange(len(labels)), np.fromiter(map(len, lists), np.int64))
    edges = np.column_stack((tail, head))[tail <= head]
    return Numbered(labels, edges, "remove it with G.remove_edges_from(list(networkx.selfloop_edges(G)))")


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


def _igraph(source: Any) -> Numbered:
    if source.is_directed():
        raise InputError("the graph is directed; convert it with G.as_undirected()")
    if source.has_multiple():
        raise InputError("the graph has parallel edges; merge them with G.simplify()")
    edges = np.array(source.get_edgelist(), np.int64).reshape(-1, 2)
    return Numbered(range(source.vcount()), edges, "remove it with G.simplify()")


def _rustworkx(source: Any) -> Numbered:
    if _is(source, "rustworkx", "PyDiGraph"):
        raise InputError("the graph is directed; convert it with G.to_undirected(multigraph=False)")
    if source.has_parallel_edges():
        raise InputError("the graph has parallel edges; merge them by passing G.edge_list()")
    labels = list(source.node_indices())  # A removed vertex leaves a hole in these.
    edges = _positions(labels, chain.from_iterable(source.edge_list())).reshape(-1, 2)
    return Numbered(labels, edges, "pass [(u, v) for u, v in G.edge_list() if u != v]")


def _table(source: Any) -> Iterable[Any]:
    if source.shape[1] != 2:
        raise InputError(
            f"the table has {source.shape[1]} columns; pick the two ends with table[[first, second]], "
            "or pass table.to_numpy() if it is an adjacency matrix"
        )
    if source.isna().any(axis=None):
        raise InputError("the table has missing values; drop their rows with table.dropna()")
    # Column by column, since one array would turn integers into floats beside a column of floats.
    first, second = (source.iloc[:, column].to_numpy() for column in (0, 1))
    pairs = [*zip(source.iloc[:, 0].tolist(), source.iloc[:, 1].tolist(), strict=True)]
    top = tuple(source.columns)
    are_names = all(isinstance(name, str) for name in top) and top != ("0", "1") and not end_columns(top)
    if are_names and not {*top}.isdisjoint(map(str, {*chain.from_iterable(pairs)})):
        texts = [top, *((str(u), str(v)) for u, v in pairs)]
        raise AmbiguousInputError(
            f"the names of the columns, {top}, may be the first edge, which read_csv takes for a header",
            [
                reading_of("an edge", "[table.columns, *table.to_numpy(str)]", texts),
                reading_of("a header", "table.to_numpy()", pairs),
            ],
        )
    if first.dtype.kind == second.dtype.kind == "i" and may_be_two_mode([*source.columns], first, second):
        apart = [((0, u), (1, v)) for u, v in pairs]
        raise AmbiguousInputError(
            "the same number in the two columns of this table may be two vertices",
            [
                reading_of("two kinds of vertex", "table.astype(str) + ['a', 'b']", apart),
                reading_of("one kind", "table.to_numpy()", pairs),
            ],
        )
    return pairs


def _array(source: Any) -> Numbered | Iterable[Any]:
    array = np.asarray(source)
    if array.shape[1] == 2 or not len(array):
        return array
    _check_square(array.shape)
    if array.dtype.kind not in "biuf":
        raise InputError(f"the matrix holds {array.dtype}, not real numbers; convert it with A.astype(float)")
    rows, columns = source.nonzero() if isinstance(source, np.ndarray) else array.nonzero()
    remedy = "clear the diagonal with numpy.fill_diagonal(A, 0)"
    return _entries(len(array), rows, columns, array[rows, columns], remedy)


def _sparse(source: Any) -> Numbered:
    _check_square(source.shape)
    matrix = source.tocoo(copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    remedy = "clear the diagonal with A.setdiag(0)"
    return _entries(matrix.shape[0], matrix.row, matrix.col, matrix.data, remedy)


def _check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"an array of shape {tuple(shape)} is no adjacency matrix; for edges, pass a dense array with "
            "two columns, such as A[:, :2] or A.T"
        )


def _entries(order: int, rows: Any, columns: Any, values: Any, loop_remedy: str) -> Numbered:
    """Read a symmetric matrix from its entries other than zero. Each is an edge, whatever its weight."""
    if not np.isfinite(values).all():
        raise InputError("the matrix holds NaN or infinity; put 0 where there is no edge")
    arcs = np.column_stack((rows, columns)).astype(np.int64)
    if (lone := _one_way(arcs, order)) is not None:
        raise InputError(
            f"the matrix is not symmetric at {lone}; to ignore directions, pass abs(A) + abs(A.T)"
        )
    is_upper = arcs[:, 0] <= arcs[:, 1]
    weights = np.asarray(values, np.float64).ravel()[is_upper]
    is_complete = len(weights) >= order * (order - 1) / 2
    if (mark := mark_for_no_edge(weights, is_complete=is_complete)) is not None:
        unmarked = int((weights != mark).sum())
        raise AmbiguousInputError(
            f"the entry {mark:g} may stand for no edge",
            [
                Reading(f"no edge at {mark:g}", f"numpy.where(A == {mark:g}, 0, A)", {}, order, unmarked),
                Reading("an edge at each entry but 0", "A != 0", {}, order, len(weights)),
            ],
        )
    return Numbered(range(order), arcs[is_upper], loop_remedy)


def _one_way(arcs: Ints, order: int) -> tuple[int, int] | None:
    """An arc whose reverse is missing, if there is one. The arcs are distinct."""
    forth, back = arcs[:, 0] * order + arcs[:, 1], arcs[:, 1] * order + arcs[:, 0]
    lone = np.setdiff1d(forth, back, assume_unique=True)
    return divmod(int(lone[0]), order) if len(lone) else None


def refuse_neighbours_as_pairs(rows: list[Any]) -> None:
    """Raise a question if the pairs may be lists of neighbours.

    igraph's get_adjlist() of cycles is a list of lists of two numbers, just as a list of edges may be.
    """
    n = len(rows)

    def is_mutual(v: int) -> bool:
        row = rows[v]
        is_pair = type(row) is list and len(row) == 2 and all(type(w) is int and 0 <= w < n for w in row)
        return is_pair and len({v, *row}) == 3 and all(type(rows[w]) is list and v in rows[w] for w in row)

    if n > 3 and all(map(is_mutual, range(n))):
        raise AmbiguousInputError(
            "these lists may be edges, or the two neighbours of each vertex",
            [
                reading_of("edges", "map(tuple, rows)", rows),
                Reading("neighbours", "dict(enumerate(rows))", {}, n, n),
            ],
        )


def _neighbours(source: Mapping[Any, Any]) -> Numbered:
    mappings.refuse_other_meanings(source)
    labels, arcs = mappings.arcs_of(source)
    remedy = None if len(labels) == len(source) else "networkx.from_dict_of_lists(mapping)"
    return Numbered(labels, arcs, "take it out of its own neighbours", False, remedy)


def _networkx_neighbours(view: Mapping[Any, Any]) -> Numbered:
    if _is(view, "networkx.classes.coreviews", "MultiAdjacencyView"):
        raise InputError("these are a multigraph's neighbours; merge parallel edges with networkx.Graph(G)")
    labels, arcs = mappings.arcs_of(view)
    if _one_way(arcs, len(labels)) is not None:
        raise InputError("these are a directed graph's neighbours; convert it with networkx.Graph(G)")
    return Numbered(labels, arcs, "take it out of its own neighbours", distinct=False)
