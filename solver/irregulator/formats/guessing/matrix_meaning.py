"""What the entries of a matrix mean. Most are adjacency matrices, but a graph has other square ones too."""

from collections.abc import Hashable, Sequence

import numpy as np

from irregulator.core.labels import LabelledGraph
from irregulator.formats.readers.adjacency_matrix import Matrix
from irregulator.formats.sources.source import Source

MEANINGS = ("seidel", "distances", "incidence")


def graph_of(source: Source, matrix: Matrix, labels: Sequence[Hashable]) -> LabelledGraph:
    """As the user has said, or else as an adjacency matrix unless it looks like another."""
    if source.format == "incidence":
        return matrix.incidences(source, labels)
    if source.format in MEANINGS:
        return matrix.where(-1 if source.format == "seidel" else 1).graph(source, labels)
    if _is_laplacian(matrix):
        return matrix.where(-1).graph(source, labels)
    if not source.format_is_stated and (other := _other_meaning(matrix)):
        cause = f"this may be {other[1]}; pass --format {other[0]} if so"
        raise source.error(f"{cause}, or --format matrix if each entry but 0 is an edge", matrix.line)
    return matrix.graph(source, labels)


def _is_laplacian(matrix: Matrix) -> bool:
    """Its edges are those of the adjacency matrix, and its diagonal holds no loops."""
    rows = enumerate(zip(matrix.rows, matrix.values, strict=True))
    return all(not values.sum() and ((values == -1) | (row == v)).all() for v, (row, values) in rows)


def _other_meaning(matrix: Matrix) -> tuple[str, str] | None:
    n, arcs, values = matrix.size, matrix.arcs, np.concatenate([np.zeros(0), *matrix.values])
    if n > 2 and not matrix.is_simple and matrix.may_be_incidences:
        return "incidence", "an incidence matrix, since each edge would have two ends"
    if len(arcs) != n * (n - 1) or not matrix.is_simple or len(np.unique(values)) < 2:
        return None
    if (abs(values) == 1).all():
        return "seidel", "a Seidel matrix, with -1 for an edge"
    distance = np.zeros((n, n))
    distance[tuple(arcs.T)] = values
    # Each vertex has a neighbour that is one step nearer to any other vertex of its component.
    nearest = np.array([distance[row == 1].min(axis=0, initial=np.inf) for row in distance])
    fits = (
        (nearest + 1 == distance)
        | (distance == 0)
        | ((distance == nearest) & ((distance < 0) | (distance >= n)))
    )
    return ("distances", "a matrix of distances") if fits.all() else None
