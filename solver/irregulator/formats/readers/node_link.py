"""Node-link data and dicts of neighbours, from JSON or a printed value."""

import re
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.intake.headings import end_columns, is_weight, key
from irregulator.core.intake.mappings import holds_a_graph, repeats_values, weight_in
from irregulator.core.labels import LabelledGraph
from irregulator.formats.simple import each_edge_once
from irregulator.formats.sources.literals import label
from irregulator.formats.sources.naming import VertexNames, checked, exact_label
from irregulator.formats.sources.source import Source, as_format

_VERTEX_COUNT = (
    r"[nv]|nv|(?:graph)?order|(?:n|no|nr|nb|num|number|total|count|size)?(?:of)?"
    r"(?:nodes?|vertices|vertexe?s?|verts|points)(?:count|num|number|total|size)?"
)


def read(source: Source, nodes: Any, links: list[Any], *, directed: bool) -> LabelledGraph:
    """The graph of a list of nodes, and of links that name them by id or by position."""
    names = VertexNames(source)
    for node in _ids(source, nodes):
        if not names.declare(node):
            raise source.error(f"a second node has the id {quoted(node)}")
    ids = labels = list(names)
    ends, weights = _ends(source, links, ids)
    names.join_all(ends if {*map(type, ends)} <= {int, str} else (label(source, end) for end in ends))
    pairs = names.pairs
    if len(names) > len(ids):
        # d3, and networkx before version 2, give the ends of a link as positions in the list of nodes.
        placed = np.array([v if type(v) is int and 0 <= v < len(ids) else -1 for v in names])[pairs]
        # Cytoscape's ids are strings, and networkx leaves the ends as the nodes were.
        spelled = np.array([v if (v := names.get(str(name), -1)) < len(ids) else -1 for name in names])[pairs]
        is_cytoscape = isinstance(links[0], dict) and "data" in links[0]
        if spelled.min() >= 0 and (is_cytoscape or placed.min() < 0 or np.array_equal(placed, spelled)):
            labels = [*map(exact_label, ids)]
            placed = spelled
        elif placed.min() < 0 or any(str(name).isdigit() for name in ids):
            names.refuse_undeclared()
        pairs = placed
    labels = labels if len({*labels}) == len(ids) else ids
    weighted = any(weight != {} and weight is not None for weight in weights)
    if weighted:
        pairs = pairs[source.are_edges(np.array([*map(weight_in, weights)], float), len(ids))]
    return source.graph(labels, pairs, weighted=weighted, directed=directed)


def adjacency_links(source: Source, data: dict[Any, Any]) -> list[Any] | None:
    """The links, if this is networkx's list of nodes with a list of neighbours for each beside it."""
    nodes = data.get("nodes")
    rows = data.get("adjacency")
    if not isinstance(nodes, list) or not isinstance(rows, list) or len(rows) != len(nodes):
        return None
    if not all(isinstance(row, list) and all(isinstance(v, dict | str) for v in row) for row in rows):
        return None
    lists = zip(_ids(source, nodes), rows, strict=True)
    return [[u, v.get("id") if isinstance(v, dict) else v] for u, row in lists for v in row]


def vertex_count(record: dict[Any, Any]) -> int:
    """A count in place of a list of nodes, which is all that tells of the isolated vertices, or else 0."""
    for fields in (record, *(value for value in record.values() if isinstance(value, dict))):
        for name, value in fields.items():
            is_count = isinstance(value, int | float | str) and re.fullmatch(_VERTEX_COUNT, key(name))
            if is_count and (digits := re.fullmatch(r"(\d{1,99})(\.0*)?", str(value))):
                return int(digits[1])
    return 0


def neighbour_lists(source: Source, data: dict[Any, Any]) -> dict[Any, list[Hashable]] | None:
    """The neighbours of each key without their weights, or None if the values are not all lists of such."""
    if not all(isinstance(row, list | dict) and not holds_a_graph(row) for row in data.values()):
        return None
    items = [item for row in data.values() if isinstance(row, list) for item in row]
    kinds = {type(item) if isinstance(item, dict) else isinstance(item, list) for item in items}
    if len(kinds) > 1 or dict in kinds:
        return None
    # In `A: [(B, 5)]` a pair is a neighbour and its weight, unless the vertices are pairs themselves.
    are_weighted = kinds == {True} and not any(isinstance(name, tuple) for name in data)
    has_weights = (len(item) == 2 and isinstance(item[1], int | float | dict) for item in items)
    if are_weighted and (not all(has_weights) or any(str(name).startswith("(") for name in data)):
        return None
    lists = {
        name: [label(source, item[0] if are_weighted and isinstance(item, list) else item) for item in row]
        for name, row in data.items()
    }
    # The weight may come first, and then a list soon has its own vertex, or one neighbour twice.
    are_simple = all(len({str(name), *map(str, row)}) > len(row) for name, row in lists.items())
    return lists if not are_weighted or are_simple else None


def read_neighbours(source: Source, data: dict[Any, Any], lists: dict[Any, Any]) -> Iterator[LabelledGraph]:
    """The graph of `neighbour_lists`. JSON turns the key 1 into "1", but leaves the neighbour 1 alone."""
    if source.stated != "adjlist" and repeats_values(lists):
        raise source.doubt("a list has a value twice, so it may not be neighbours", as_format("adjlist"))
    names = VertexNames(source)
    for name in lists:
        names.declare(exact_label(name))
    weights = []
    for name, row in data.items():
        for item, neighbour in zip(row, lists[name], strict=True):
            names.join(exact_label(name), exact_label(neighbour))
            is_weighted = isinstance(item, list) and item[:1] == [neighbour]
            weights.append(row[item] if isinstance(row, dict) else item[1] if is_weighted else 1)
    arcs = names.pairs[source.are_edges(np.array([*map(weight_in, weights)], float), len(names))]
    labels, arcs = checked(source, list(names), arcs, are_listed=len(names) == len(lists), is_typed=False)
    yield source.graph(labels, each_edge_once(len(labels), arcs))


def _ids(source: Source, nodes: Any) -> Iterator[Hashable]:
    for position, node in enumerate(nodes):
        if isinstance(node, dict):
            fields = node["data"] if "id" not in node and isinstance(node.get("data"), dict) else node
            node = fields.get("id", fields.get("key", fields.get("name", position)))
        yield label(source, node)


def _ends(source: Source, links: list[Any], ids: list[Hashable]) -> tuple[list[Any], list[Any]]:
    """Both ends of one link after another, and the weights if there are any."""
    chosen = source.options.get("columns")
    if all(isinstance(link, list) and len(link) in (2, 3) for link in links):
        are_triples = all(len(link) == 3 for link in links)
        first, second, third = 0, 1, 2
        if are_triples and chosen and {*chosen} < {1, 2, 3}:
            first, second, third = (int(place) - 1 for place in (*chosen, *({1, 2, 3} - {*chosen})))
        elif are_triples and _may_end_with_edges(links, ids):
            answers = ("the weight last", {"columns": (1, 2)}), ("the weight first", {"columns": (2, 3)})
            raise source.doubt("each edge has three numbers that could be nodes", *answers)
        weights: list[Any] = [link[third] if link[2:] else {} for link in links]
        return [link[place] for link in links for place in (first, second)], weights
    try:
        is_wrapped = "source" not in links[0] and isinstance(links[0].get("data"), dict)
        records = [link["data"] | link for link in links] if is_wrapped else links
        fields = [*records[0]]
        named = [[fields[i] for i in pair] for pair in end_columns(fields)]
        ends = chosen or (named[0] if len(named) == 1 else ("source", "target"))
        weight = "weight" if "weight" in fields else next(filter(is_weight, fields), "weight")
        return [link[end] for link in records for end in ends], [link.get(weight, {}) for link in records]
    except (LookupError, TypeError, AttributeError):
        raise source.error("expected a pair for each edge, or an object with a source and a target") from None


def _may_end_with_edges(triples: list[Any], ids: list[Hashable]) -> bool:
    """Whether the last two of each triple are nodes, and make a simple graph."""
    lasts = {str(triple[2]) for triple in triples}
    if len(lasts) < 2 or not lasts <= {*map(str, ids)}:
        return False
    pairs = {frozenset(map(str, triple[1:])) for triple in triples}
    return len(pairs) == len(triples) and all(len(pair) == 2 for pair in pairs)
