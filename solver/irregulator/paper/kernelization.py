"""The paper's kernel, in the caller's labels."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import count, islice

import numpy as np

from irregulator.core.arguments import checked_integer
from irregulator.core.errors import InputError
from irregulator.core.labels import Edge, GraphLike, LabelledGraph, labelled
from irregulator.core.models import KernelReport
from irregulator.core.proposals import Proposal, proposed_pairs
from irregulator.core.verifier import is_irregulator
from irregulator.kernels.conflicts import conflict_bound
from irregulator.kernels.radius import RadiusKernel, radius_kernel


class Kernel:
    """An instance with the same answer as "is I(G) <= k?", as `kernelize` returns it.

    Attributes
    ----------
    graph : networkx.Graph
        Vertices of G keep their labels. Padding leaves have the attribute `padding=True`, and labels
        that G does not use: integers if those of G all are, else "leaf0", "leaf1" and so on.
    k : int
        The budget for `graph`.
    removed : KernelReport
        The rule that applied, "radius" or "conflicts", and how much of G it left out.
    """

    def __init__(self, source: LabelledGraph, k: int) -> None:
        self._source = source
        graph = source.graph
        refuted = conflict_bound(graph) > k
        if refuted:
            edges = graph.conflicts()[:1]
            single, vertices = graph.edge_subgraph(edges)
            self._core = RadiusKernel(single, 0, vertices, edges, np.zeros(2, np.int64))
        else:
            self._core = radius_kernel(graph, k)
        core = self._core
        leaves = _unused_labels(source.labels, core.graph.vertex_count - len(core.vertices))
        self._labelled = LabelledGraph(
            core.graph, [source.labels[v] for v in core.vertices.tolist()] + leaves
        )
        self.graph = self._labelled.to_networkx()
        self.graph.add_nodes_from(leaves, padding=True)
        self.k = core.k
        self.removed = KernelReport(
            name="conflicts" if refuted else "radius",
            vertices_removed=graph.vertex_count - len(core.vertices),
            edges_removed=graph.edge_count - len(core.edges),
        )

    def lift(self, edges: Proposal) -> list[Edge]:
        """Turn an irregulator of the kernel with at most `k` edges into one of G that is no larger.

        Raises
        ------
        InputError
            If `edges` is no irregulator of the kernel, or is over the budget and does not carry over to G.
        """
        pairs = proposed_pairs(self._labelled, edges, "solution")
        ids = self._labelled.edge_ids(pairs)
        if len(ids) and ids.min() < 0:
            raise InputError(
                f"the solution holds {pairs[ids.argmin()]!r}, which is not an edge of the kernel"
            )
        ids = np.unique(ids)
        if not is_irregulator(self._core.graph, ids):
            raise InputError("the solution leaves a conflict in the kernel")
        lifted = self._core.lift(ids)
        if not is_irregulator(self._source.graph, lifted):
            raise InputError(f"the solution deletes {len(ids)} edges, but only up to k = {self.k} carry over")
        return self._source.pairs(lifted)

    def __repr__(self) -> str:
        graph = self._core.graph
        return f"<Kernel with {graph.vertex_count} vertices, {graph.edge_count} edges and k = {self.k}>"


def kernelize(G: GraphLike, k: int) -> Kernel:
    """Shrink the question "is I(G) <= k?" to a graph whose size depends on k and the maximum degree only.

    With more than k (2 Delta - 1) conflicts the answer is no, and the kernel is one edge with a budget of
    0. Otherwise it holds the vertices within 2k + 1 of a conflict, with leaves that restore their degrees.

    Examples
    --------
    >>> kernel = kernelize([(0, 1), (1, 2), (2, 3), (7, 8), (8, 9)], 1)
    >>> list(kernel.graph.edges), kernel.k
    ([(0, 1), (1, 2), (2, 3)], 1)
    >>> kernel.lift([(2, 3)])
    [(2, 3)]
    """
    k = checked_integer(k, "k", least=0)
    return Kernel(labelled(G), k)


def _unused_labels(labels: Sequence[Hashable], amount: int) -> list[Hashable]:
    if not amount:
        return []
    numbers = [int(label) for label in labels if isinstance(label, int | np.integer)]
    if len(numbers) == len(labels):
        return list(islice(count(max(numbers) + 1), amount))
    taken = set(labels)
    return list(islice((name for i in count() if (name := f"leaf{i}") not in taken), amount))
