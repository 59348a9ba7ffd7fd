"""Translation between the caller's labelled graphs and the integer graph."""

from __future__ import annotations

import io
import os
import reprlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np

from irregulator.core.errors import AmbiguousInputError, InputError
from irregulator.core.graph import Graph, Ints
from irregulator.core.intake.foreign import Numbered, is_of_networkx, recognised, refuse_neighbours_as_pairs
from irregulator.core.intake.headings import names_the_ends
from irregulator.core.intake.last_check import reading_of, suspicion

if TYPE_CHECKING:
    import networkx as nx

Edge: TypeAlias = tuple[Any, Any]
GraphLike: TypeAlias = (
    "nx.Graph[Any] | Iterable[Sequence[Any]] | Mapping[Any, Any] | _Shaped | _Igraph | _Rustworkx "
    "| LabelledGraph"
)

# Two characters, or a record of two fields, would unpack like a pair.
_NO_PAIR = (str, bytes, Mapping)
_TEXT_REMEDY = (
    "use irregulator.generators.named(name) for a name such as 'petersen', irregulator.read_graph(path) for "
    "a file, or networkx.from_graph6_bytes(b'...') for graph6"
)


class _Shaped(Protocol):
    """An array, a sparse matrix or a table."""

    @property
    def shape(self) -> Any: ...


class _Igraph(Protocol):
    def get_edgelist(self) -> Any: ...


class _Rustworkx(Protocol):
    def edge_list(self) -> Any: ...


@dataclass(frozen=True, eq=False)
class LabelledGraph:
    """An integer graph with the caller's label for each vertex, and the name that a file gives it.

    The vertices in `roots` conflict with nobody. Only functions that take roots ever get a graph with any.
    """

    graph: Graph
    labels: Sequence[Hashable]
    name: str = field(default="", kw_only=True)
    roots: tuple[int, ...] = field(default=(), kw_only=True)

    @property
    def root_labels(self) -> list[Hashable]:
        return [self.labels[v] for v in self.roots]

    def stamp(self) -> dict[str, Any]:
        """The first fields of any answer. With roots, it has a version that no older release reads."""
        return {"format_version": 2 if self.roots else 1, "roots": self.root_labels}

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
        keys = _keys(self.graph.edges, len(index))
        wanted = _keys(ends, len(index))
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
    if type(source) is list:
        refuse_neighbours_as_pairs(source)
    found = source if type(source) is list else recognised(source)
    numbered = found if isinstance(found, Numbered) else _from_pairs(found)
    labels = numbered.labels
    edges = numbered.edges
    _refuse_loops(edges, labels, numbered.loop_remedy)
    if numbered.unlisted_remedy:
        _ask_about_labels(labels, edges, numbered.unlisted_remedy)
    if not numbered.distinct:
        edges = edges[np.sort(np.unique(_keys(edges, len(labels)), return_index=True)[1])]
    return LabelledGraph(Graph.of(len(labels), edges), labels)


def checked_pairs(source: object, name: str, mend: Callable[[Any], Any] | None = None) -> list[Edge]:
    """The items of `source` as pairs of hashable labels; `name` says in errors what it is.

    `mend` gets a chance to make an unhashable label hashable.
    """
    if isinstance(source, str | bytes | os.PathLike | io.IOBase):
        remedy = _TEXT_REMEDY if name == "graph" else "load a saved one with Result.model_validate_json(text)"
        raise InputError(f"the {name} must be pairs of vertices, not text, a path or a file; {remedy}")
    if not isinstance(source, Iterable):
        raise InputError(
            f"the {name} must be an iterable of vertex pairs, not {type(source).__name__}; "
            "list its edges, as in [(1, 2), (2, 3)]"
        )
    pairs = []
    for item in source.tolist() if isinstance(source, np.ndarray) else source:
        try:
            u, v = list[Any]() if type(item) is not tuple and isinstance(item, _NO_PAIR) else item
            try:
                hash((u, v))
            except TypeError:
                if mend is None:
                    raise
                u, v = mend(u), mend(v)
                hash((u, v))
        except (TypeError, ValueError):
            raise InputError(
                f"the {name} holds {reprlib.repr(item)}, which is not a pair of hashable labels; "
                + _pair_remedy(item, name)
            ) from None
        pairs.append((u, v))
    return pairs


def _pair_remedy(item: object, name: str) -> str:
    if isinstance(item, Mapping):
        return 'name the two ends, as in [(row["source"], row["target"]) for row in rows]'
    if name == "graph" and isinstance(item, list | tuple) and len(item) > 2:
        return "drop edge data with [e[:2] for e in edges], or pass numpy.array(rows) for an adjacency matrix"
    if name == "graph" and (isinstance(item, str | bytes) or hasattr(item, "adjacency")):
        return "for several graphs or graph6 lines, use irregulator.solve_many"
    return "write edges as in [(1, 2), (2, 3)], with tuples for compound labels"


def _from_pairs(source: object) -> Numbered:
    index: dict[Hashable, int] = {}
    ends = [index.setdefault(end, len(index)) for end in chain.from_iterable(checked_pairs(source, "graph"))]
    edges = np.array(ends, np.int64).reshape(-1, 2)
    labels = list(index)
    remedy = None if is_of_networkx(source) else "networkx.Graph(list(pairs))"
    if remedy and _starts_with_header(labels, edges, is_csv=type(source).__module__ == "_csv"):
        pairs = [(labels[u], labels[v]) for u, v in edges.tolist()]
        raise AmbiguousInputError(
            f"the first pair, {reprlib.repr(pairs[0])}, may be a header",
            [reading_of("a header", "list(pairs)[1:]", pairs[1:]), reading_of("an edge", remedy, pairs)],
        )
    return Numbered(labels, edges, "drop it with [(u, v) for u, v in edges if u != v]", False, remedy)


def _starts_with_header(labels: list[Hashable], edges: Ints, *, is_csv: bool) -> bool:
    """Whether the first pair never recurs, and tops a CSV file or numerals, or names the ends."""
    if len(edges) < 2 or edges[0, 1] != 1 or not all(isinstance(label, str) for label in labels[:2]):
        return False
    if labels[:2] == ["0", "1"]:  # pandas' names for two columns, unless the ids come up in turn.
        return 0 not in edges[1:] and labels != [*map(str, range(len(labels)))]
    if edges[1:].min() < 2:
        return False
    top, rest = ({isinstance(v, str) and v.isdecimal() for v in part} for part in (labels[:2], labels[2:]))
    return top == {False} and (is_csv or rest == {True} or names_the_ends(labels[:2], labels[2:]))


def _ask_about_labels(labels: Sequence[Hashable], edges: Ints, remedy: str) -> None:
    """Raise a question if the last check suspects a label."""
    found = suspicion(labels, edges)
    if found is None:
        return
    pairs = [(labels[u], labels[v]) for u, v in edges.tolist()]
    readings = [reading_of("these labels as they are", remedy, pairs, labels)]
    if found.kind == "twins" and len({*map(str, labels)}) < len(labels):
        texts = [(str(u), str(v)) for u, v in pairs]
        readings.insert(0, reading_of("one vertex", "each label as str(label)", texts, map(str, labels)))
    raise AmbiguousInputError(found.cause, readings)


def _refuse_loops(edges: Ints, labels: Sequence[Hashable], remedy: str) -> None:
    loops = edges[edges[:, 0] == edges[:, 1], 0]
    if len(loops):
        raise InputError(f"the graph has a loop at vertex {labels[loops[0]]!r}; {remedy}")


def _keys(ends: Ints, vertex_count: int) -> Ints:
    """One number for each unordered pair; negative if an end is."""
    keys: Ints = np.minimum(ends[:, 0], ends[:, 1]) * vertex_count + np.maximum(ends[:, 0], ends[:, 1])
    return keys
