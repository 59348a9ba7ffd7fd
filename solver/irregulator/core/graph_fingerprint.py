"""A digest that tells whether a saved result belongs to a graph."""

from collections.abc import Iterator

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.core.label_order import label_ranks, stored_ranks
from irregulator.core.labels import LabelledGraph

# Saved results hold fingerprints, so another digest of the numbered edges needs another prefix.
_VERSION = "1"


def fingerprint(source: LabelledGraph) -> str:
    """SHA-256 of the edges, with the vertices numbered in the order of their labels.

    Graphs with one fingerprint are isomorphic, so a bound for one holds for the other. The order of a file's
    lines does not matter, nor does its format or whether it spells a vertex 7 or "7".
    """
    return _with_roots(source, label_ranks(source))


def stored_fingerprints(source: LabelledGraph) -> Iterator[str]:
    """Yield the fingerprints that any release may have saved for this graph, today's first."""
    return (_with_roots(source, rank) for rank in stored_ranks(source))


def _with_roots(source: LabelledGraph, rank: Ints) -> str:
    """The fingerprint of the plain graph, followed by the numbers of any roots."""
    roots = sorted(rank[list(source.roots)].tolist())
    return ":".join([numbered_fingerprint(source.graph, rank), *map(str, roots)])


def numbered_fingerprint(graph: Graph, rank: Ints) -> str:
    """The fingerprint if each vertex has this place in the order of the labels."""
    import hashlib

    count = graph.vertex_count
    first, second = rank[graph.edges].T
    keys = np.sort(np.minimum(first, second) * count + np.maximum(first, second))
    digest = hashlib.sha256(f"{count}\n".encode() + keys.astype("<i8").tobytes())
    return f"{_VERSION}:{digest.hexdigest()}"
