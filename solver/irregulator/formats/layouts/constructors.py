"""What the arguments of `Graph(...)` and its like mean, in each system that has such a constructor."""

from typing import Any, NamedTuple

from irregulator.core.errors import quoted
from irregulator.formats.sources.literals import Call, Set, is_flat
from irregulator.formats.sources.source import Source

_GRAPHS = {
    "graph", "digraph", "multigraph", "simplegraph", "undirectedgraph", "digraphbyedges", "make_graph",
    "graph_from_literal", "graph_from_edgelist", "from_edgelist", "from_dict_of_lists", "from_numpy_array",
    "graph_from_adjacency_matrix", "adjacencygraph",
}  # fmt: skip


class MatrixRows(NamedTuple):
    """A matrix of Maple or Magma, which count from 1."""

    rows: list[Any]


def plain(source: Source, call: Call) -> Any:
    """The same graph as a value that needs no constructor."""
    if call.name == "Matrix" and isinstance(call.arguments[0], list):
        return MatrixRows(call.arguments[0])
    if call.name.lower() not in _GRAPHS:
        cause = f"{quoted(call.name + call.bracket)} is not read, since nothing here is evaluated"
        raise source.error(f"{cause}; print the graph's edges, or export it as GraphML")
    given = [*call.arguments, *(call.keywords[key] for key in ("n", "edges", "data") if key in call.keywords)]
    # Magma writes the vertices as {1..n}.
    given = [item[0].arguments[1] if _is_range_from_1(item) else item for item in given]
    n = next((item for item in given if type(item) is int), None)
    lists = [plain(source, item) if isinstance(item, Call) else item for item in given]
    lists = [item for item in lists if isinstance(item, list | dict)]
    if not lists and given and isinstance(given[0], str):
        return given[0]
    source.check("vertices", n or 0)
    counted = (
        {}
        if n is None
        else {"n": n}
        if call.name[0].islower() or call.keywords
        else {"nodes": [*range(1, n + 1)]}
    )
    if all(map(_is_edge, lists)) and (call.bracket == "<" or not all(map(is_flat, lists)) or not lists):
        return {**counted, "edges": lists}
    if (
        len(lists) == 1
        and isinstance(lists[0], list)
        and len(lists[0]) == 2
        and _are_vertices_and_edges(*lists[0])
    ):
        lists = lists[0]
    if len(lists) > 1:
        return _of_two_lists(source, call, lists[0], lists[1], counted)
    if not isinstance(only := lists[0], list):
        return only
    if is_flat(only) and call.name[0].islower() and len(only) % 2 == 0:  # R's igraph.
        return {**counted, "edges": [only[i : i + 2] for i in range(0, len(only), 2)]}
    if not isinstance(only, Set) and (call.name == "Digraph" or (call.bracket == "<" and len(only) == n)):
        return neighbours_from_1(source, only, len(only))
    are_edges = (counted or isinstance(only, Set)) and all(map(_is_edge, only))
    return {**counted, "edges": only} if are_edges else only


def neighbours_from_1(source: Source, rows: Any, n: Any) -> dict[Any, Any]:
    rows = [[] if row == {} else row for row in rows] if isinstance(rows, list) else [None]
    if len(rows) != n or not all(
        is_flat(row) and all(type(v) is int and 0 < v <= n for v in row) for row in rows
    ):
        raise source.error(f"the graph has {n} vertices, and its rows do not match")
    return dict(enumerate(rows, 1))


def _of_two_lists(source: Source, call: Call, first: Any, second: Any, counted: dict[str, Any]) -> Any:
    if call.name[0].islower() and is_flat(first) and is_flat(second):  # MATLAB's sources and targets.
        if len(first) != len(second):
            raise source.error("the sources and the targets are not equally many")
        return {**counted, "edges": [*map(list, zip(first, second, strict=True))]}
    if isinstance(second, list) and None in second:
        raise source.error("this Graph is in an internal form; export it as GraphML, or print its EdgeList")
    if isinstance(first, list) and first and isinstance(first[0], dict):  # Mathematica's options follow.
        return {"edges": first}
    return {"nodes": first, "edges": second or []}


def _is_range_from_1(item: Any) -> bool:
    only = item[0] if isinstance(item, list) and len(item) == 1 else None
    return isinstance(only, Call) and only.name == "range" and only.arguments[0] == 1


def _is_edge(item: Any) -> bool:
    return "target" in item if isinstance(item, dict) else is_flat(item) and len(item) == 2


def _are_vertices_and_edges(first: Any, second: Any) -> bool:
    return is_flat(first) and isinstance(second, list) and not is_flat(second)
