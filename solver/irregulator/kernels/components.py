"""Components. No deletion changes a degree in another component, so their optima add up."""

from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Graph, Ints


class ComponentCopies(NamedTuple):
    """A graph that occurs in the whole once for each row of `copies`, which holds its edge ids there."""

    graph: Graph
    copies: Ints
    is_forest: bool


def is_forest(graph: Graph) -> bool:
    return graph.edge_count == graph.vertex_count - np.count_nonzero(np.bincount(graph.component_labels()))


def split(graph: Graph, *, join_trees: bool, join_equal: bool) -> list[ComponentCopies]:
    """The components that hold a conflict, smallest first; the others need no deletion.

    With `join_trees` all trees form one part. With `join_equal`, components whose edge sets coincide
    after numbering their vertices in order form one part with several copies.
    """
    label = graph.component_labels()
    edge_label = label[graph.edges[:, 0]]
    order_of = np.bincount(label)
    size_of = np.bincount(edge_label, minlength=len(order_of))
    troubled = np.zeros(len(order_of), np.bool_)
    troubled[edge_label[graph.conflicts()]] = True
    is_tree = size_of == order_of - 1
    if troubled.any() and order_of[troubled].max() == graph.vertex_count:
        return [ComponentCopies(graph, np.arange(graph.edge_count)[None], bool(is_tree[troubled][0]))]

    parts = []
    if join_trees and (troubled & is_tree).any():
        edges = np.flatnonzero((troubled & is_tree)[edge_label])
        parts.append(ComponentCopies(graph.edge_subgraph(edges)[0], edges[None], True))
        troubled &= ~is_tree

    by_label = np.argsort(label, kind="stable")
    rank = np.empty(graph.vertex_count, np.int64)
    rank[by_label] = np.arange(graph.vertex_count) - (np.cumsum(order_of) - order_of)[label[by_label]]
    edges = np.flatnonzero(troubled[edge_label])
    ends = np.sort(rank[graph.edges[edges]], axis=1)
    order = np.lexsort((ends[:, 0] * graph.vertex_count + ends[:, 1], edge_label[edges]))
    edges, ends = edges[order], ends[order]

    found: dict[bytes | int, tuple[int, Ints, list[Ints]]] = {}
    labels = np.flatnonzero(troubled)
    stops = np.cumsum(size_of[labels]).tolist()
    for component, start, stop in zip(labels.tolist(), [0, *stops], stops, strict=False):
        key = ends[start:stop].tobytes() if join_equal else component
        found.setdefault(key, (component, ends[start:stop], []))[2].append(edges[start:stop])
    for component, pairs, copies in found.values():
        parts.append(
            ComponentCopies(
                Graph.of(int(order_of[component]), pairs), np.array(copies), bool(is_tree[component])
            )
        )
    return sorted(parts, key=lambda part: part.graph.edge_count)
