"""Every graph and family that has a name, with its generator and its counts."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import networkx as nx
import numpy as np

from irregulator.core.graph import Graph
from irregulator.generators import paper_families
from irregulator.generators.lengthwise import (
    Lengthwise,
    after_hub,
    by_block,
    by_coordinate,
    by_hexagon,
    by_number,
    by_part,
)
from irregulator.generators.textbook_places import Drawing, circle, cube, hub_and_ring, two_rings, two_rows

if TYPE_CHECKING:
    AnyGraph: TypeAlias = nx.Graph[Any]


class Series(NamedTuple):
    """A family of graphs that has a name.

    `numbers` names its parameters, and ends in dots if more may follow. `needs` is what `holds` tests.
    `counts` bounds the vertices and the edges, and must be quick even for a graph that is far too large. A
    family has `lengthwise` if it can grow by repeating a cell.
    """

    numbers: str
    about: str
    build: Callable[..., AnyGraph | Graph]
    counts: Callable[..., tuple[int, int]]
    needs: str = "numbers of at least 1"
    holds: Callable[..., bool] = lambda *numbers: min(numbers) >= 1
    drawing: Drawing | None = None
    lengthwise: Lengthwise | None = None


def _hypercube(d: int) -> Graph:
    v, i = np.nonzero(~np.arange(2**d)[:, None] >> np.arange(d) & 1)
    return Graph.of(2**d, np.stack([v, v | 1 << i], axis=1))


def _multipartite(*parts: int) -> Graph:
    """The complete multipartite graph. Each vertex is joined to all those after its own part."""
    count = sum(parts)
    first = np.repeat(np.cumsum(parts), parts)
    u = np.repeat(np.arange(count), count - first)
    v = np.arange(len(u)) - np.searchsorted(u, np.arange(count))[u] + first[u]
    return Graph.of(count, np.stack([u, v], axis=1))


def _turan(n: int, r: int) -> Graph:
    return _multipartite(*[n // r] * (r - n % r), *[n // r + 1] * (n % r))


def _petersen(n: int, k: int) -> AnyGraph:
    G: AnyGraph = nx.empty_graph(2 * n)
    G.add_edges_from(e for v in range(n) for e in ((v, (v + 1) % n), (v, n + v), (n + v, n + (v + k) % n)))
    return G


def _flower(n: int) -> AnyGraph:
    """The flower graph: the centres, a cycle of n leaves, and a cycle of the other 2n."""
    G: AnyGraph = nx.empty_graph(4 * n)
    G.add_edges_from((v % n, v) for v in range(n, 4 * n))
    nx.add_cycle(G, range(n, 2 * n))
    nx.add_cycle(G, range(2 * n, 4 * n))
    return G


def _fan(n: int) -> AnyGraph:
    G: AnyGraph = nx.star_graph(n - 1)
    nx.add_path(G, range(1, n))
    return G


def _triangular_lattice(a: int, b: int) -> AnyGraph:
    G: AnyGraph = nx.grid_2d_graph(a, b)
    G.add_edges_from(((i, j), (i + 1, j + 1)) for i in range(a - 1) for j in range(b - 1))
    return G


def _johnson(n: int, k: int) -> AnyGraph:
    G: AnyGraph = nx.empty_graph(map(frozenset, combinations(range(n), min(k, n - k))))
    G.add_edges_from([(s, s - {a} | {b}) for s in G for a in sorted(s) for b in range(a) if b not in s])
    return G


def _paley(p: int) -> AnyGraph:
    return nx.circulant_graph(p, sorted({x * x % p for x in range(1, p)}))


def _product(first: Callable[[int], AnyGraph], second: Callable[[int], AnyGraph]) -> Callable[..., AnyGraph]:
    return lambda a, b: nx.cartesian_product(first(a), second(b))


def _choose(n: int, k: int) -> int:
    """The binomial coefficient, or a smaller one that is still past any limit."""
    return math.comb(n, min(k, n - k, 70)) if 0 <= k <= n else 0


def _subsets(n: int, k: int) -> int:
    """The number of k-sets, as vertices. Each is built in full, so very large ones count for several."""
    return _choose(n, k) * (1 + k // 20)


def _regular(n: int, degree: int) -> tuple[int, int]:
    return n, n * degree // 2


def _lattice(*sides: int) -> tuple[int, int]:
    return _regular(math.prod(sides), 2 * len(sides))


def _is_prime(p: int) -> bool:
    return p > 1 and all(p % d for d in range(2, math.isqrt(p) + 1))


def _at_least(least: int) -> tuple[str, Callable[..., bool]]:
    return f"numbers of at least {least}", lambda *numbers: min(numbers) >= least


_ANY = _at_least(1)
_SUBSETS = "1 <= k <= n", lambda n, k: 1 <= k <= n
FAMILIES = {
    "complete": Series("n", "K_n; also K8", lambda n: _turan(n, n), lambda n: _regular(n, n - 1), *_ANY,
                       circle),
    "bipartite": Series("a,b", "complete bipartite; also K3,5", _multipartite,
                        lambda a, b: (a + b, a * b), *_ANY, two_rows, by_part),
    "multipartite": Series("a,b,...", "complete multipartite; also K2,3,4", _multipartite,
                           lambda *p: (sum(p), (sum(p) ** 2 - sum(a * a for a in p)) // 2), *_ANY,
                           lambda *parts: circle(sum(parts)), by_part),
    "turan": Series("n,r", "r nearly equal parts", _turan, lambda n, r: _regular(n, n - n // r),
                    "1 <= r <= n", lambda n, r: 1 <= r <= n, circle),
    "cycle": Series("n", "also C12", nx.cycle_graph, lambda n: (n, n), *_at_least(3), circle, by_number),
    "path": Series("n", "on n vertices; also P7", nx.path_graph, lambda n: (n, n - 1), lengthwise=by_number),
    "star": Series("k", "with k leaves", nx.star_graph, lambda k: (k + 1, k), *_ANY, hub_and_ring,
                   after_hub),
    "wheel": Series("n", "on n vertices, the hub included", nx.wheel_graph, lambda n: (n, 2 * n - 2),
                    *_at_least(4), lambda n: hub_and_ring(n - 1), after_hub),
    "fan": Series("n", "a hub and a path, on n vertices in all", _fan, lambda n: (n, 2 * n - 3),
                  *_at_least(2), lambda n: hub_and_ring(n - 1), after_hub),
    "hypercube": Series("d", "also Q4", _hypercube, lambda d: _regular(2 ** min(d, 70), d), *_ANY, cube),
    "grid": Series("a,b,...", "a product of paths", lambda *sides: nx.grid_graph(sides[::-1]), _lattice,
                   lengthwise=by_coordinate),
    "torus": Series("a,b,...", "a product of cycles", lambda *sides: nx.grid_graph(sides[::-1], True),
                    _lattice, *_at_least(3), lengthwise=by_coordinate),
    "cylinder": Series("a,b", "C_a times P_b", _product(nx.cycle_graph, nx.path_graph), _lattice,
                       "a >= 3 and b >= 1", lambda a, b: a >= 3 and b >= 1, lengthwise=by_coordinate),
    "king": Series("a,b", "the king's moves on an a x b board",
                   lambda a, b: nx.strong_product(nx.path_graph(a), nx.path_graph(b)),
                   lambda a, b: _regular(a * b, 8), lengthwise=by_coordinate),
    "triangular-lattice": Series("a,b", "the a x b grid with parallel diagonals", _triangular_lattice,
                                 lambda a, b: _regular(a * b, 6), lengthwise=by_coordinate),
    "rook": Series("a,b", "K_a times K_b", _product(nx.complete_graph, nx.complete_graph),
                   lambda a, b: _regular(a * b, a + b - 2)),
    "ladder": Series("n", "with n rungs", nx.ladder_graph, lambda n: (2 * n, 3 * n - 2),
                     lengthwise=by_number),
    "prism": Series("n", "C_n times K_2", nx.circular_ladder_graph, lambda n: _regular(2 * n, 3),
                    *_at_least(3), two_rings, by_number),
    "moebius": Series("n", "the Moebius ladder with n rungs", lambda n: nx.circulant_graph(2 * n, [1, n]),
                      lambda n: _regular(2 * n, 3), *_at_least(2), lambda n: circle(2 * n), by_number),
    "flower": Series("n", "J_n, on 4n vertices; a snark for odd n >= 5", _flower,
                     lambda n: _regular(4 * n, 3), *_at_least(3), lengthwise=by_number),
    "petersen": Series("n,k", "the generalised Petersen graph", _petersen, lambda n, k: _regular(2 * n, 3),
                       "1 <= k < n/2", lambda n, k: 0 < 2 * k < n, two_rings, by_number),
    "circulant": Series("n,step,...", "each vertex is joined to those that many steps on",
                        lambda n, *steps: nx.circulant_graph(n, [*steps]),
                        lambda n, *steps: (n, n * len(steps)),
                        "steps from 1 to n - 1", lambda n, *steps: 0 < min(steps) <= max(steps) < n, circle,
                        by_number),
    "paley": Series("p", "the squares modulo a prime", _paley, lambda p: _regular(p, p // 2),
                    "a prime of the form 4k + 1", lambda p: p % 4 == 1 and _is_prime(p), circle),
    "kneser": Series("n,k", "disjoint k-sets", nx.kneser_graph,
                     lambda n, k: _regular(_subsets(n, k), _choose(n - k, k)), *_SUBSETS),
    "johnson": Series("n,k", "k-sets that differ in one element", _johnson,
                      lambda n, k: _regular(_subsets(n, k), k * (n - k)), *_SUBSETS),
    "mycielski": Series("k", "with chromatic number k", nx.mycielski_graph,
                        lambda k: (3 * 2 ** min(k, 70) // 4, 7 * 3 ** min(k, 70) // 18)),
    "tree": Series("r,h", "the full r-ary tree of height h", nx.balanced_tree,
                   lambda r, h: (h + 1 if r == 1 else (r ** min(h + 1, 70) - 1) // (r - 1),) * 2,
                   lengthwise=after_hub),
    "lollipop": Series("a,b", "K_a with a path of b more vertices", nx.lollipop_graph,
                       lambda a, b: (a + b, a * (a - 1) // 2 + b), "a >= 2", lambda a, b: a >= 2,
                       lengthwise=by_part),
    "hexagonal": Series("a,b", "a x b hexagons", nx.hexagonal_lattice_graph,
                        lambda a, b: _regular(2 * (a + 1) * (b + 1), 3), lengthwise=by_hexagon),
    "triangular": Series("k", "the paper's T_k", paper_families.triangular_graph,
                         lambda k: _regular(k * (k + 1) // 2, k * (k + 1) // 2), *_ANY,
                         lambda k: circle(k * (k + 1) // 2)),
    "kang": Series("t", "t blocks on a hub, with I = 3m/8", paper_families.kang_graph,
                   lambda t: (6 * t + 1, 8 * t), *_at_least(2), lengthwise=lambda *_: lambda v: (v - 1) // 6),
    "kang-ring": Series("t", "t blocks on a cycle, with I = 4m/11", paper_families.kang_ring,
                        lambda t: (9 * t, 11 * t), lengthwise=by_block),
}  # fmt: skip

SYNONYMS = {
    "petersen": "petersen:5,2",
    "duerer": "petersen:6,2",
    "moebius-kantor": "petersen:8,3",
    "desargues": "petersen:10,3",
    "nauru": "petersen:12,5",
    "cube": "hypercube:3",
    "tetrahedron": "wheel:4",
    "groetzsch": "mycielski:4",
}
"""Graphs that are members of a family."""
SINGLES: dict[str, tuple[Callable[[], AnyGraph], Callable[[Any], complex] | None]] = {
    "bull": (nx.bull_graph, None),
    "chvatal": (nx.chvatal_graph, None),
    "diamond": (nx.diamond_graph, None),
    "dodecahedron": (nx.dodecahedral_graph, None),
    "florentine": (nx.florentine_families_graph, None),
    "foster": (lambda: nx.LCF_graph(90, [17, -9, 37, -37, 9, -17], 15), circle(90)),
    "franklin": (lambda: nx.LCF_graph(12, [5, -5], 6), circle(12)),
    "frucht": (nx.frucht_graph, None),
    "heawood": (nx.heawood_graph, circle(14)),
    "hoffman-singleton": (nx.hoffman_singleton_graph, None),
    "house": (nx.house_graph, None),
    "icosahedron": (nx.icosahedral_graph, None),
    "karate": (nx.karate_club_graph, None),
    "les-miserables": (nx.les_miserables_graph, None),
    "mcgee": (lambda: nx.LCF_graph(24, [12, 7, -7], 8), circle(24)),
    "octahedron": (nx.octahedral_graph, None),
    "pappus": (nx.pappus_graph, circle(18)),
    "truncated-cube": (nx.truncated_cube_graph, None),
    "truncated-tetrahedron": (nx.truncated_tetrahedron_graph, None),
    "tutte": (nx.tutte_graph, None),
    "tutte-coxeter": (lambda: nx.LCF_graph(30, [-13, -9, 7, -7, 9, 13], 5), circle(30)),
    "wagner": (lambda: nx.LCF_graph(8, [4], 8), circle(8)),
}
"""The others, each with its generator and its drawing."""
