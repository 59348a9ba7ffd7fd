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
from irregulator.kernels.caps import cap_bound, cap_prices, eligible

# The factorisation of this many rows takes about half a second, and 400 MB.
MOST_VERTICES = 4096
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


def spectral_bound(graph: Graph, beyond: int, seconds: float) -> int:
    """What the caps prove, or 0 if that is no more than `beyond` or would take more than these seconds."""
    cap = spectral_caps(graph, beyond) if spectral_seconds(graph) < seconds else None
    return 0 if cap is None else cap_bound(graph, cap)


def order_bound(graph: Graph) -> int:
    """What the caps prove with the order for mu, which takes no time. A complete graph has just that mu.

    No graph has a larger one, since L and the complement's Laplacian add up to nI less a matrix of ones.
    """
    return cap_bound(graph, caps_below(graph, float(graph.vertex_count)))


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
    """True only if mu I - L is positive semidefinite.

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


def _ceiling(graph: Graph, cap: Ints) -> float:
    """Just under the least mu that would raise a cap that matters. That leaves most room for the proof."""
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
