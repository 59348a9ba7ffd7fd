"""Techniques that serve one kind of graph, each switched on and off on a seeded graph of that kind."""

import argparse
from collections.abc import Iterator
from typing import Any

import networkx as nx

import irregulator
from benchmarks.tables import print_head, print_row
from irregulator.core.labels import labelled

_SECONDS = 10
_WORKERS = 2


def cases() -> Iterator[tuple[str, str, "nx.Graph[Any]"]]:
    """A technique, a description and a graph."""
    hubs = nx.complete_graph(8)
    hubs.add_edges_from(((v + i) % 8, v) for v in range(8, 100_008) for i in range(2))
    yield "kernels", "vertex cover 8, 100,000 vertices", hubs
    yield "equal-pieces", "2,000 dodecahedra", nx.disjoint_union_all([nx.dodecahedral_graph()] * 2000)
    yield "twins", "ring of 12 cliques of 9 vertices", nx.ring_of_cliques(12, 9)
    yield "combinatorial", "3 x 500 grid", nx.grid_2d_graph(3, 500)
    yield "combinatorial", "random tree, 100,000 vertices", nx.random_labeled_tree(100_000, seed=1)


def run(args: argparse.Namespace) -> None:
    irregulator.warm_up()
    print_head("Technique", "Graph", "With", "Without")
    for technique, name, graph in cases():
        source = labelled(graph)
        cells = []
        for without in ((), (technique,)):
            result = irregulator.solve(source, _SECONDS, _WORKERS, without=without)
            cells.append(f"{result.lower_bound}..{result.size}" if result.gap else f"{result.seconds:.2f} s")
        print_row(f"`{technique}`", name, *cells)
