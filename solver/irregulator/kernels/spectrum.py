"""Caps on the degree classes from the largest eigenvalue mu of the Laplacian L.

The class S of degree d is independent in what is left, so at least d |S| edges of the graph leave it. For the
indicator x of S, those edges number x'Lx <= mu |S| (1 - |S| / n). Hence |S| <= n (1 - d / mu). On a regular
graph this is Hoffman's ratio bound, once for each degree.

Any number above mu gives caps too. One is estimated by Lanczos's method, which needs no trust, and proved to
be above mu by a Cholesky factorisation with an allowance for all its rounding errors.

The bound is surveyed by Haemers, "Hoffman's ratio bound" (2021). The proof in floating point follows Rump,
"Verification of positive definiteness" (2006).
"""

from __future__ import annotations

import math

import numpy as np

from irregulator.core.graph import Floats, Graph, Ints
from irregulator.kernels.caps import CapRule, cap_bound, cap_prices, eligible

# The factorisation of this many rows takes about half a second, and 400 MB.
MOST_VERTICES = 4096
# The checker multiplies two matrices of this order in about a second.
_MOST_CERTIFIED = 1000
# A certificate holds no larger number in a Cholesky factor.
_LARGEST_ENTRY = 2**24
# A few steps show most graphs to have no useful cap, and this many get within 0.1% on random regular graphs.
_FIRST_STEPS = 8
_STEPS = 64
# Measured: a row of the factorisation cubed, and an edge in one step of Lanczos's method.
_SECONDS_PER_CUBE = 1e-11
_SECONDS_PER_EDGE = 1.5e-8
# The numbers that are tried are whole multiples of this, so that a double holds them and L exactly.
_GRID = 2**-24


def spectral_seconds(graph: Graph) -> float:
    """The nominal cost of `spectral_caps`, if it finds any."""
    return _SECONDS_PER_CUBE * graph.vertex_count**3 + _STEPS * _SECONDS_PER_EDGE * graph.edge_count


def order_caps(graph: Graph) -> Ints:
    """The caps with the order for mu, which take no time. A complete graph has just that mu.

    No graph has a larger one, since L and the complement's Laplacian add up to nI less a matrix of ones.
    """
    return caps_below(graph, float(graph.vertex_count))


def spectral_caps(graph: Graph, beyond: int = 0) -> Ints | None:
    """The caps, or None if the graph is too large or they would prove no more than `beyond`.

    Examples
    --------
    >>> spectral_caps(Graph.of(5, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)])).tolist()
    [5, 3, 2]
    """
    if graph.vertex_count > MOST_VERTICES:
        return None
    # Each estimate is at most mu, so the true caps prove no more than its own.
    estimate = float(graph.degree.max() + 1)
    for steps in (_FIRST_STEPS, _STEPS):
        if cap_bound(graph, caps_below(graph, estimate)) <= beyond:
            return None
        estimate = max(estimate, _lanczos(graph, steps))
    step = 1e-4
    while cap_bound(graph, cap := caps_below(graph, estimate * (1 + 1e-9))) > beyond:
        ceiling = _ceiling(graph, cap)
        if is_above_spectrum(graph, ceiling):
            return caps_below(graph, ceiling)
        estimate = max(estimate, ceiling) * (1 + step)
        step = 4 * step
    return None


def caps_below(graph: Graph, mu: float) -> Ints:
    """The caps if no eigenvalue is above `mu`, in exact arithmetic."""
    n = graph.vertex_count
    top, bottom = mu.as_integer_ratio()
    most = eligible(graph)
    return np.minimum(most, [n * (top - d * bottom) // top for d in range(len(most))])


def is_above_spectrum(graph: Graph, mu: float) -> bool:
    """Try to prove that mu I - L is positive semidefinite, and say whether that has worked.

    If Cholesky's method runs to its end on A, then R'R = A + E with a norm of E of at most g / (1 - g) times
    the trace of A, where g = (n + 1) u / (1 - (n + 1) u) and u = 2 ** -53 (Demmel, 1989). So it is run on a
    diagonal that is lowered by eight times that, which also covers the rounding of the diagonal itself.
    """
    n = graph.vertex_count
    u, v = graph.edges.T
    matrix = np.zeros((n, n))
    matrix[u, v] = matrix[v, u] = 1.0
    np.fill_diagonal(matrix, mu - graph.degree - 2.0**-50 * (n + 1) * n * mu)
    try:
        return bool(np.isfinite(np.linalg.cholesky(matrix).diagonal()).all())
    except np.linalg.LinAlgError:
        return False


def spectral_witness(graph: Graph, caps: list[tuple[int, int]]) -> tuple[Ints, Ints]:
    """A fraction above mu and a Cholesky factor in integers that proves it, for the checker.

    The fraction is low enough for those pairs of a degree and a cap that mu proves. It is 1 / 0 if none is.
    """
    n = graph.vertex_count
    none = np.array([1, 0]), np.arange(0)
    # A cap holds for every bound on mu below its limit.
    limits = [degree * n / (n - cap - 1) for degree, cap in caps if cap + 1 < n]
    if not limits or n > _MOST_CERTIFIED:
        return none
    laplacian = np.diag(graph.degree).astype(np.float64)
    laplacian[graph.edges, graph.edges[:, ::-1]] = -1
    mu = float(np.linalg.eigvalsh(laplacian)[-1])
    # Rounding needs a gap of this much between the two.
    gaps = [min(limit - mu, mu) / 4 for limit in limits if limit - mu > 8 * n * mu / _LARGEST_ENTRY]
    if not gaps:
        return none
    gap = min(gaps)
    scale = min(int(4 * n * mu**0.5 / gap), int(_LARGEST_ENTRY / (mu + gap) ** 0.5))
    factor = np.linalg.cholesky((mu + gap) * np.eye(n) - laplacian)
    fraction = np.array([int((mu + 3 * gap) * scale**2), scale**2])
    return fraction, np.rint(scale * factor[np.tril_indices(n)]).astype(np.int64)


SPECTRUM = CapRule(
    "spectrum", MOST_VERTICES, _MOST_CERTIFIED, order_caps, spectral_caps, spectral_seconds, spectral_witness
)


def _ceiling(graph: Graph, cap: Ints) -> float:
    """Pick a mu just under the least that would raise a cap that matters, for most room in the proof."""
    n = graph.vertex_count
    matters = cap_prices(graph, cap) > 0
    matters[:-1] |= matters[1:]
    degree = np.flatnonzero(matters & (cap + 1 < n))
    least = float(np.min(degree * n / (n - 1 - cap[degree]), initial=2.0 * len(cap)))
    return (math.ceil(least / _GRID) - 1) * _GRID


def _lanczos(graph: Graph, steps: int) -> float:
    """A lower estimate of mu."""
    n = graph.vertex_count
    start, neighbour, _ = graph.adjacency
    vector: Floats = np.sin(np.arange(1.0, n + 1) ** 2)
    vector = vector / np.linalg.norm(vector)
    before = np.zeros(n)
    length = 0.0
    small = np.zeros((steps + 1, steps))
    for i in range(min(steps, n)):
        image = graph.degree * vector - np.add.reduceat(vector[neighbour], start[:-1]) - length * before
        small[i, i] = image @ vector
        image -= small[i, i] * vector
        if (length := float(np.linalg.norm(image))) < 1e-6:
            break
        small[i + 1, i] = length
        before = vector
        vector = image / length
    return float(np.linalg.eigvalsh(small[:steps])[-1]) * (1 - 1e-11)
