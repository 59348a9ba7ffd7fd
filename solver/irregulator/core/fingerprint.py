"""A digest that tells whether a saved result belongs to a graph."""

import numpy as np

from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph

# Saved results hold fingerprints, so another recipe needs another prefix.
_VERSION = "1"


def fingerprint(source: LabelledGraph) -> str:
    """SHA-256 of the edges, with the vertices numbered in the order of their labels.

    Graphs with one fingerprint are isomorphic, so a bound for one holds for the other. The order of a file's
    lines does not matter, nor does its format or whether it spells a vertex 7 or "7".
    """
    import hashlib

    count = source.graph.vertex_count
    first, second = label_ranks(source)[source.graph.edges].T
    keys = np.sort(np.minimum(first, second) * count + np.maximum(first, second))
    digest = hashlib.sha256(f"{count}\n".encode() + keys.astype("<i8").tobytes())
    return f"{_VERSION}:{digest.hexdigest()}"


def label_ranks(source: LabelledGraph) -> Ints:
    """Each vertex's place in the order of the labels: as integers if all are, and else as text."""
    count = source.graph.vertex_count
    try:
        order = np.argsort(np.fromiter(map(int, source.labels), np.int64, count), kind="stable")  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        texts = list(map(str, source.labels))
        order = np.array(sorted(range(count), key=texts.__getitem__), np.int64)
    rank = np.empty(count, np.int64)
    rank[order] = np.arange(count)
    return rank
