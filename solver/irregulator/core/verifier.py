"""The checker. It recounts degrees from the edge list and shares no code with any engine."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.core.labels import GraphLike, labelled

if TYPE_CHECKING:
    from irregulator.core.models import Verification
    from irregulator.core.proposals import Proposal


def verify(G: GraphLike, edges: Proposal, *, roots: Iterable[Hashable] = ()) -> Verification:
    """Check that deleting `edges` leaves no two adjacent vertices of `G` with the same degree.

    Of a result or a decision only the edges are checked, not the bound. The vertices in `roots` conflict
    with nobody.

    Examples
    --------
    >>> verify([(1, 2), (2, 3), (3, 4)], [(3, 4)]).valid
    True
    >>> verify([(1, 2), (2, 3), (3, 4)], []).conflicts
    [(2, 3)]
    """
    from irregulator.core.models import Verification
    from irregulator.core.proposals import proposed_pairs
    from irregulator.core.roots import rooted

    source = rooted(labelled(G), roots)
    pairs = proposed_pairs(source, edges, "solution")
    ids = source.edge_ids(pairs)
    deleted = np.unique(ids[ids >= 0])
    conflicts = source.pairs(_conflicts_left(source.graph, deleted, source.roots))
    unknown = [pairs[i] for i in np.flatnonzero(ids < 0)]
    valid = not conflicts and not unknown
    return Verification(
        **source.stamp(), valid=valid, size=len(deleted), conflicts=conflicts, unknown_edges=unknown
    )


def is_irregulator(graph: Graph, deleted: Ints, roots: Sequence[int] = ()) -> bool:
    """Whether `deleted` lists distinct edge ids whose removal leaves no conflict."""
    if deleted.ndim != 1 or deleted.dtype.kind not in "iu":
        return False
    if len(deleted) and (deleted.min() < 0 or deleted.max() >= graph.edge_count):
        return False
    distinct = not len(deleted) or np.bincount(deleted).max() == 1
    return bool(distinct) and not len(_conflicts_left(graph, deleted, roots))


def _conflicts_left(graph: Graph, deleted: Ints, roots: Sequence[int]) -> Ints:
    keep = np.ones(graph.edge_count, np.bool_)
    keep[deleted] = False
    kept = np.flatnonzero(keep)
    ends = graph.edges.take(kept, axis=0)
    degree = np.bincount(ends.ravel(), minlength=graph.vertex_count)
    conflicts: Ints = kept[degree[ends[:, 0]] == degree[ends[:, 1]]]
    return conflicts[~np.isin(graph.edges[conflicts], roots).any(axis=1)] if roots else conflicts
