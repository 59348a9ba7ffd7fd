"""The spectral bound in the checker's integers, for the caps on classes that rest on it."""

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.engines.prices.relaxation.classes import ClassRow

MOST_VERTICES = 1000
"""The checker multiplies two matrices of this order in about a second."""
_LARGEST_ENTRY = 2**24


def spectrum(graph: Graph, rows: list[ClassRow]) -> tuple[list[int], Ints]:
    """The fraction and the factor, or 1 / 0 if no row is a cap that the largest eigenvalue proves."""
    n = graph.vertex_count
    none = ([1, 0], np.zeros(0, np.int64))
    caps = [row for row in rows if row.weight.max() == 1 and row.most + 1 < n]
    if not caps or n > MOST_VERTICES:
        return none
    laplacian = np.diag(graph.degree).astype(np.float64)
    laplacian[graph.edges, graph.edges[:, ::-1]] = -1
    mu = float(np.linalg.eigvalsh(laplacian)[-1])
    # A cap holds for every bound below its limit. Rounding needs a gap of this much between the two.
    limits = [row.degree * n / (n - row.most - 1) for row in caps]
    gaps = [min(limit - mu, mu) / 4 for limit in limits if limit - mu > 8 * n * mu / _LARGEST_ENTRY]
    if not gaps:
        return none
    gap = min(gaps)
    scale = min(int(4 * n * mu**0.5 / gap), int(_LARGEST_ENTRY / (mu + gap) ** 0.5))
    factor = np.linalg.cholesky((mu + gap) * np.eye(n) - laplacian)
    return [int((mu + 3 * gap) * scale**2), scale**2], np.rint(scale * factor[np.tril_indices(n)]).astype(
        np.int64
    )
