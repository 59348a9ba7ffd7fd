"""What a mapping stands for: the neighbours of each key, edges with their data, or something else.

The same shapes come from JSON files and from Python, so both use the tests here.
"""

import warnings
from collections.abc import Collection, Hashable, Iterable, Mapping, Set
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from irregulator.core.errors import AmbiguousInputError, InputError, InputNotice, quoted
from irregulator.core.graph import Ints
from irregulator.core.intake.headings import end_columns, surely_names_the_ends
from irregulator.core.intake.last_check import mark_for_no_edge, reading_of

# Keys that make a dict a record about a graph, and not a graph with vertices of these names.
_FIELD_NAMES = frozenset({"edges", "links", "nodes", "vertices", "source", "target", "from", "to"})
_AS_EDGES = (
    "read the keys of this mapping as edges, as list(mapping) gives them; "
    "if they are vertices without neighbours, pass networkx.from_dict_of_lists(mapping)"
)
_AS_VERTICES = "read the keys of this mapping as vertices without neighbours; for edges, pass list(mapping)"
_AS_NEIGHBOURS = "networkx.from_dict_of_lists(mapping)"


def names_a_key(source: Mapping[Any, Any]) -> bool:
    """Whether some value lists a key, as a list of neighbours would. JSON has made the key 1 into "1"."""
    keys = {*map(str, source)}
    return any(str(item) in keys for value in source.values() if _is_collection(value) for item in value)


def may_be_table(source: Mapping[Any, Any]) -> bool:
    """Whether the values are alike as the columns or rows of a table are, and make poor neighbours."""
    values = list(source.values())
    if not all(_is_collection(value) and not isinstance(value, Set) for value in values):
        return False
    if len(values) < 2:
        return any(isinstance(value, Mapping) and surely_names_the_ends([*value]) for value in values)
    if len({*map(len, values)}) > 1 or not len(values[0]):
        return False
    if all(isinstance(value, Mapping) for value in values):
        has_same_keys = all(value.keys() == values[0].keys() for value in values)
        return has_same_keys and not any(map(_is_collection, values[0].values()))
    if any(isinstance(value, Mapping) for value in values) or any(map(_is_collection, values[0])):
        return False
    lists = {str(name): [*map(str, value)] for name, value in source.items()}
    if any(len({name, *own}) <= len(own) for name, own in lists.items()):
        return True  # A vertex would list itself, or a neighbour twice.
    if names_a_key(source):
        return False
    first, second = list(lists.values())[:2]
    has_loops = len(lists) == 2 and any(map(str.__eq__, first, second))
    # Of all numbers, only 0 and 1 are names that pandas gives to two columns.
    are_headings = [*lists] == ["0", "1"] or not any(map(str.isdecimal, lists))
    return are_headings and (not has_loops or bool(end_columns([*lists])))


def holds_a_graph(value: object) -> bool:
    """Whether the value is a mapping with lists or neighbours of its own, and not one vertex's weights."""
    if not isinstance(value, Mapping):
        return False
    attributes = (item for inner in value.values() if isinstance(inner, Mapping) for item in inner.values())
    has_rows = any(isinstance(item, list) and any(map(_is_collection, item)) for item in attributes)
    is_wrapper = any(isinstance(inner, Mapping) and names_a_key(inner) for inner in value.values())
    return (
        has_rows
        or is_wrapper
        or names_a_key(value)
        or any(isinstance(inner, list | Set) for inner in value.values())
    )


def weight_in(value: object) -> Any:
    """The weight of an edge that has this value, or these attributes. None and NaN are infinitely far."""
    if isinstance(value, Mapping):
        value = value.get("weight", 1)
    if isinstance(value, int):
        return value if abs(value) < 2**1000 else np.inf  # Larger ones overflow a float.
    if value is None or (isinstance(value, float) and value != value):
        return np.inf
    return value if isinstance(value, Real | np.bool_) else 1


def repeats_values(lists: Mapping[Any, Any]) -> bool:
    """Whether the values name no key and one holds an item twice, as the arrays of a sparse matrix do."""
    rows = (row for row in lists.values() if _is_collection(row))
    return not names_a_key(lists) and any(len({*map(str, row)}) < len(row) for row in rows)


def is_keyed_by_edges(source: Mapping[Any, Any]) -> bool:
    """Whether the keys are edges with their weights or attributes, and not vertices named by pairs."""
    if not all(_is_collection(key) and len(key) == 2 for key in source) or names_a_key(source):
        return False
    values = list(source.values())
    if not any(isinstance(value, Iterable) and not isinstance(value, str | bytes) for value in values):
        _ask_about_weights(source, "[edge for edge in mapping if mapping[edge]?]", "list(mapping)")
        return True
    attributes = all(isinstance(v, Mapping) and all(isinstance(name, str) for name in v) for v in values)
    if attributes and any(values):
        return True
    if all(_is_collection(value) and not len(value) for value in values):
        # dict(G.edges) has empty dicts. An edgeless graph has empty lists, or views in dict(G.adj).
        as_edges = all(isinstance(value, dict) for value in values)
        warnings.warn(_AS_EDGES if as_edges else _AS_VERTICES, InputNotice, stacklevel=2)
        return as_edges
    raise InputError(
        "the keys of this mapping could be edges or vertices; pass list(mapping) for edges, "
        f"or {_AS_NEIGHBOURS} for vertices with their neighbours"
    )


def refuse_other_meanings(source: Mapping[Any, Any]) -> None:
    """Raise an error if a mapping from Python may be something else than neighbours."""
    rows = filter(_is_collection, source.values())
    # In a record of V and E, only the edges are pairs.
    is_mixed = len({_is_collection(item) for row in rows for item in islice(row, 1)}) > 1
    if (is_mixed or not _FIELD_NAMES.isdisjoint(source)) and not names_a_key(source):
        raise InputError(
            "this mapping looks like a record of nodes, edges or columns; pass the pairs themselves, "
            f"such as zip(sources, targets), or {_AS_NEIGHBOURS} if it lists neighbours"
        )
    for name, value in source.items():
        # A networkx graph or a table would yield its vertices or its headings.
        if holds_a_graph(value) or hasattr(value, "adjacency") or hasattr(value, "columns"):
            raise InputError(f"the key {quoted(name)} holds a graph, and not neighbours; pass that value")
    if may_be_table(source) or repeats_values(source):
        raise _table_or_neighbours(source)
    weighted = [(u, row) for u, row in source.items() if isinstance(row, Mapping)]
    weights = {(u, v): weight for u, row in weighted for v, weight in row.items()}
    _ask_about_weights(
        weights, "{u: [v for v in row if row[v]?] for u, row in mapping.items()}", _AS_NEIGHBOURS
    )


def arcs_of(source: Mapping[Any, Any]) -> tuple[list[Hashable], Ints]:
    """The labels, keys first, and an arc from each key to each of its neighbours."""
    index = {label: v for v, label in enumerate(source)}
    ends: list[int] = []
    for v, (label, neighbours) in enumerate(source.items()):
        try:
            if isinstance(neighbours, str | bytes):
                raise TypeError
            for neighbour in neighbours.tolist() if isinstance(neighbours, np.ndarray) else neighbours:
                ends += v, index.setdefault(neighbour, len(index))
        except TypeError:
            raise InputError(
                f"the neighbours of {label!r} must be a collection of hashable labels, as in {{1: [2, 3]}}; "
                "if each key and its value are an edge, pass mapping.items()"
            ) from None
    return list(index), np.array(ends, np.int64).reshape(-1, 2)


def _is_collection(value: object) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes)


def _table_or_neighbours(source: Mapping[Any, Any]) -> AmbiguousInputError:
    columns = list(source.values())
    lists = [(str(u), map(str, row)) for u, row in source.items() if _is_collection(row)]
    arcs = [(u, v) for u, row in lists for v in row if u != v]
    readings = [reading_of("the neighbours of each key", _AS_NEIGHBOURS, arcs)]
    if may_be_table(source) and not isinstance(columns[0], Mapping):
        n = len(columns)
        if n == 2:
            readings.insert(0, reading_of("edges", "zip(*mapping.values())", [*zip(*columns, strict=True)]))
        elif n == len(columns[0]):
            entries = [(u, v) for u, column in enumerate(columns) for v, entry in enumerate(column) if entry]
            readings.insert(0, reading_of("a matrix", "numpy.array([*mapping.values()])", entries, range(n)))
    cause = f"the keys {quoted(', '.join(map(str, source)))} may be the columns or the rows of a table"
    return AmbiguousInputError(cause, readings)


def _ask_about_weights(weights: Mapping[Any, Any], without_mark: str, every_pair: str) -> None:
    """Raise a question if a weight may stand for no edge. `without_mark` has a ? for that weight's test."""
    numbers = np.array([*map(weight_in, weights.values())], np.float64)
    mark = 0.0 if numbers.any() and not numbers.all() else None
    if mark is None and len(np.unique(numbers)) > 1:
        order = len({end for edge in weights for end in edge})
        mark = (
            mark_for_no_edge(numbers, is_complete=True) if 2 * len(weights) >= order * (order - 1) else None
        )
    if mark is not None:
        edges = [edge for edge, number in zip(weights, numbers, strict=True) if number != mark]
        value = [*weights.values()][int(np.argmax(numbers == mark))]
        test = f'["weight"] != {mark:g}' if isinstance(value, Mapping) else f" != {value}"
        remedy = without_mark.replace("?", test.replace("inf", "float('inf')"))
        readings = [
            reading_of(f"no edge at {mark:g}", remedy, edges),
            reading_of("every pair", every_pair, weights),
        ]
        raise AmbiguousInputError(f"a weight of {mark:g} may stand for no edge", readings)
