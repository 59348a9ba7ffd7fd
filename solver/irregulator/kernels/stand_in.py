"""The stand-in of a rooted graph: a plain graph with the same optimum, so that every engine can solve it.

An edge between two roots is dropped. A vertex with several edges to roots gets a new leaf in place of each.
A root that keeps some edges gets as many new leaves as its neighbours' largest degree, and at least two.

The other vertices keep their degrees and the edges among them. So an irregulator of the stand-in, less the
new edges, is one of the rooted graph. Conversely, a smallest irregulator of the rooted graph deletes no edge
between roots, and leaves no conflict in the stand-in:

- A root keeps its leaves, so its degree is above theirs, and above that of any neighbour that it keeps.
- Let u have t >= 2 edges to roots, of which it loses j, and let it keep a other edges. Those forbid it at
  most a degrees, so one of the choices 0 .. a for j works, and no other vertex minds which. Hence j <= a,
  and u ends with a degree of at least t, which no leaf has.

The stand-in has at most three times the edges. Certificates and checkpoints hold it, so it must never change.
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.core.label_order import label_ranks
from irregulator.core.labels import LabelledGraph


class StandIn(NamedTuple):
    """The plain graph that stands in for a rooted one.

    `edge` has, for each of the first edges of `plain`, its id in the rooted graph. The others are new.
    """

    plain: LabelledGraph
    edge: Ints

    @classmethod
    def of(cls, source: LabelledGraph) -> "StandIn":
        """Build the stand-in. It depends on the order of the labels alone, and not on that of the edges."""
        rank = label_ranks(source)
        count = source.graph.vertex_count
        is_root = np.zeros(count, np.bool_)
        is_root[rank[list(source.roots)]] = True
        ends = np.sort(rank[source.graph.edges], axis=1)
        edge = np.lexsort(ends.T[::-1])
        edge = edge[~is_root[ends[edge]].all(axis=1)]
        ends = ends[edge]
        degree = np.bincount(ends.ravel(), minlength=count)

        row, side = np.nonzero(is_root[ends])
        root, other = ends[row, side], ends[row, 1 - side]
        is_alone = np.bincount(other, minlength=count)[other] == 1
        cut = np.flatnonzero(~is_alone)
        ends[row[cut], side[cut]] = count + np.arange(len(cut))

        leaf_count = np.zeros(count, np.int64)
        np.maximum.at(leaf_count, root[is_alone], np.maximum(degree[other[is_alone]], 2))
        hub = np.repeat(np.arange(count), leaf_count)
        leaves = np.column_stack((hub, count + len(cut) + np.arange(len(hub))))
        graph = Graph.of(count + len(cut) + len(hub), np.concatenate((ends, leaves)))
        return cls(LabelledGraph(graph, range(graph.vertex_count)), edge)

    def lift(self, deleted: Ints) -> Ints:
        """From edges of the stand-in to those of the rooted graph."""
        return np.sort(self.edge[deleted[deleted < len(self.edge)]])

    def embed(self, deleted: Ints) -> Ints:
        """From edges of the rooted graph to those of the stand-in."""
        return np.flatnonzero(np.isin(self.edge, deleted))


def plain_graph(source: LabelledGraph) -> LabelledGraph:
    """The graph that a certificate or a checkpoint of `source` is about."""
    return StandIn.of(source).plain if source.roots else source
