"""The graphs to benchmark: a seeded suite of varied families, or the files of a folder."""

from __future__ import annotations

import math
import sys
from itertools import combinations, islice, product
from pathlib import Path
from typing import Any

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Graph, Ints
from irregulator.core.labels import labelled
from irregulator.formats import read_labelled

# A table of notes can look like an edge list, so these are passed over by name.
_NOT_GRAPHS = (".", "readme", "sources", "licen", "reference")


def generated(seed: int) -> dict[str, Graph]:
    """Graphs of many families, from those that a good model proves at once to those that nothing proves."""
    import networkx as nx

    rng = np.random.default_rng(seed)
    sources: dict[str, Any] = {
        "cubic80": nx.random_regular_graph(3, 80, seed),
        "quartic50": nx.random_regular_graph(4, 50, seed),
        "gnp40-dense": nx.gnp_random_graph(40, 0.5, seed),
        "gnp1000-sparse": nx.fast_gnp_random_graph(1000, 0.004, seed),
        "grid-small": nx.grid_2d_graph(*rng.integers(8, 12, 2).tolist()),
        "grid-large": nx.grid_2d_graph(*rng.integers(18, 26, 2).tolist()),
        "mesh100": mesh(100, seed).edges,
        "mesh3000": mesh(3000, seed).edges,
        "geometric250": nx.random_geometric_graph(250, 0.08, seed=seed),
        "road1500": road_like(1500, seed).edges,
        "road20000": road_like(20_000, seed).edges,
        "attachment2000": nx.barabasi_albert_graph(2000, 3, seed),
        "collaboration300": collaboration_like(300, seed).edges,
        "collaboration3000": collaboration_like(3000, seed).edges,
        "multipartite": nx.complete_multipartite_graph(*[int(rng.integers(5, 8))] * 4),
        "complete": nx.complete_graph(int(rng.integers(25, 45))),
    }

    def size(low: int, high: int) -> int:
        return int(rng.integers(low, high + 1))

    sources |= {
        "triangular": nx.triangular_lattice_graph(size(14, 22), size(14, 22)),
        "hexagonal": nx.hexagonal_lattice_graph(size(9, 14), size(9, 14)),
        "grid3d": nx.grid_graph([size(5, 8) for _ in range(3)]),
        "torus": nx.grid_graph([size(10, 16), size(10, 16)], periodic=True),
        "near-clique": near_clique(size(30, 45), size(3, 12), seed).edges,
        "twin-cliques": twin_cliques([size(20, 40) for _ in range(4)], seed).edges,
        "gnp-dense90": nx.gnp_random_graph(size(42, 48), 0.9, seed),
        "gnp-dense70": nx.gnp_random_graph(size(56, 64), 0.7, seed),
    }
    graphs = {name: labelled(source).graph for name, source in sources.items()}

    length = size(50, 100)
    regular: dict[str, Any] = {
        "kneser": nx.kneser_graph(size(9, 12), 2),
        "johnson": nx.line_graph(nx.complete_graph(size(7, 10))),
        "paley": nx.Graph(nx.paley_graph(int(rng.choice([53, 61, 73, 89])))),
        "hoffman-singleton": nx.hoffman_singleton_graph(),
        "hypercube": nx.hypercube_graph(size(6, 7)),
        "circulant": nx.circulant_graph(length, (1 + rng.choice(length // 2, size(4, 7), False)).tolist()),
        "cartesian": nx.cartesian_product(nx.petersen_graph(), nx.cycle_graph(size(5, 9))),
        "rook": nx.cartesian_product(nx.complete_graph(size(5, 7)), nx.complete_graph(size(5, 7))),
        "random": nx.random_regular_graph(size(20, 30), 2 * size(28, 40), seed),
    }
    return graphs | {f"regular-{name}": shuffled(labelled(G).graph, rng) for name, G in regular.items()}


def shuffled(graph: Graph, rng: np.random.Generator) -> Graph:
    """The same graph, with no hint of its structure in its numbers."""
    return _simple(rng.permutation(graph.vertex_count)[graph.edges])


def road_like(edges: int, seed: int) -> Graph:
    """A planar graph with this many edges and a mean degree near 2.6.

    It is a grid with a third of its streets gone, a few diagonals, and a bend in every fifth street.
    """
    rng = np.random.default_rng(seed)
    side = math.isqrt(2 * edges // 3) + 8
    corner = np.arange(side * side).reshape(side, side)[:-1, :-1].reshape(-1, 1)
    ends = np.stack(np.broadcast_arrays(corner, corner + np.array([1, side, side + 1])), axis=-1)
    streets = ends[rng.random(ends.shape[:2]) < np.array([0.68, 0.68, 0.04])]
    bent = rng.random(len(streets)) < 0.2
    pieces = np.repeat(streets, 1 + bent, axis=0)
    second_half = (np.cumsum(1 + bent) - 1)[bent]
    pieces[second_half - 1, 1] = pieces[second_half, 0] = side * side + np.arange(len(second_half))
    return _simple(pieces[:edges])


def mesh(vertices: int, seed: int) -> Graph:
    """The Delaunay triangulation of random points in a square."""
    from scipy.spatial import Delaunay

    triangles = Delaunay(np.random.default_rng(seed).random((vertices, 2))).simplices
    return _simple(triangles[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2).astype(np.int64))


def collaboration_like(papers: int, seed: int) -> Graph:
    """A union of cliques. Each author of a paper is new, or else drawn in proportion to past papers."""
    rng = np.random.default_rng(seed)
    signatures: list[int] = []
    pairs: list[tuple[int, int]] = []
    for size in (1 + rng.geometric(0.5, papers)).tolist():
        known = len(signatures)
        team = [
            signatures[rng.integers(known)] if known and rng.random() < 0.4 else known + seat
            for seat in range(size)
        ]
        signatures += team
        pairs += combinations(set(team), 2)
    return _simple(np.array(pairs, np.int64).reshape(-1, 2))


def near_clique(vertices: int, missing: int, seed: int) -> Graph:
    """A complete graph without a few random edges."""
    pairs = np.column_stack(np.triu_indices(vertices, 1))
    return _simple(np.random.default_rng(seed).permutation(pairs)[missing:])


def twin_cliques(sizes: list[int], seed: int) -> Graph:
    """Cliques of twins, each joined in full to a few vertices of one sparse random graph."""
    rng = np.random.default_rng(seed)
    outside = first = 15 * len(sizes)
    pairs = [(u, v) for u, v in combinations(range(outside), 2) if rng.random() < 4 / outside]
    for size in sizes:
        clique = range(first, first + size)
        neighbours = rng.choice(outside, rng.integers(2, 7), replace=False).tolist()
        pairs += [*combinations(clique, 2), *product(neighbours, clique)]
        first += size
    return _simple(np.array(pairs, np.int64))


def _simple(pairs: Ints) -> Graph:
    """The graph of these pairs, without repeats or isolated vertices."""
    vertices, ends = np.unique(np.sort(pairs, axis=1).ravel(), return_inverse=True)
    keys = np.unique(ends[::2] * len(vertices) + ends[1::2])
    return Graph.of(len(vertices), np.column_stack(np.divmod(keys, len(vertices))))


def graph_files(folder: Path) -> dict[Path, Graph]:
    """Each file at any depth that holds exactly one graph. The others are skipped with a notice."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    found = {}
    for path in sorted(filter(Path.is_file, folder.rglob("*"))):
        try:
            if path.name.lower().startswith(_NOT_GRAPHS):
                raise InputError(f"{path}: by its name it is not a graph")
            graphs = list(islice(read_labelled(path, on_notice=lambda _: None), 2))
            if len(graphs) != 1:
                raise InputError(f"{path}: it does not hold exactly one graph")
            found[path] = graphs[0].graph
        except InputError as error:
            print(f"skipped {error}", file=sys.stderr)
    if not found:
        raise InputError(f"{folder} holds no graph")
    return found


def from_folder(folder: Path) -> dict[str, tuple[Graph, Path]]:
    """The graphs and files of a folder by file name, or by relative path if two files share a name."""
    found = graph_files(folder)
    distinct = len({path.name for path in found}) == len(found)
    return {
        path.name if distinct else path.relative_to(folder).as_posix(): (g, path) for path, g in found.items()
    }
