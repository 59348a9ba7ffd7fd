"""The repair and the local search on seeded graphs of several shapes.

For each graph: the repair's size and CPU time, the size after three growing turns, and the ratio of CPU
seconds to the effort granted, which should be near one.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator

import networkx as nx
import numpy as np

from benchmarks.graphs.suite import mesh
from irregulator.core.graph import Graph
from irregulator.core.labels import labelled
from irregulator.engines.local.annealer import Annealer
from irregulator.kernels.repair import repair

EFFORTS = (0.05, 0.5, 2.0)


def road(side: int, seed: int) -> Graph:
    """A grid that has lost a third of its edges, numbered at random."""
    generator = np.random.default_rng(seed)
    at = generator.permutation(side * side).reshape(side, side)
    pairs = np.r_[np.c_[at[:, :-1].ravel(), at[:, 1:].ravel()], np.c_[at[:-1].ravel(), at[1:].ravel()]]
    return Graph.of(side * side, pairs[generator.random(len(pairs)) < 0.68])


def graphs(seed: int) -> Iterator[tuple[str, Graph]]:
    yield "cubic", labelled(nx.random_regular_graph(3, 200, seed=seed)).graph
    yield "sparse random", labelled(nx.gnm_random_graph(1000, 2000, seed=seed)).graph
    yield "dense random", labelled(nx.gnp_random_graph(150, 0.9, seed=seed)).graph
    yield "caves", labelled(nx.planted_partition_graph(40, 20, 0.95, 0.001, seed=seed)).graph
    yield "hubs", labelled(nx.powerlaw_cluster_graph(10_000, 5, 0.6, seed=seed)).graph
    yield "geometric", labelled(nx.random_geometric_graph(2000, 0.06, seed=seed)).graph
    yield "triangulation", mesh(10_000, seed)
    yield "road", road(860, seed)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0)


def run(args: argparse.Namespace) -> None:
    seed = args.seed
    clique = labelled(nx.complete_graph(12)).graph
    compiling = Annealer(clique, repair(clique), seed)
    while compiling.seconds < 0.01:
        next(compiling.steps)
    print(
        f"{'graph':14} {'edges':>8} {'repair':>8} {'seconds':>8}", *(f"{e:6} s" for e in EFFORTS), "   ratio"
    )
    for name, graph in graphs(seed):
        begun = time.process_time()
        start = repair(graph)
        repaired = time.process_time()
        search = Annealer(graph, start, seed)
        sizes = []
        for effort in EFFORTS:
            while search.seconds < effort:
                next(search.steps)
            sizes.append(search.size)
        ratio = (time.process_time() - repaired) / search.seconds
        if len(graph.conflicts(search.best())):
            raise SystemExit(f"{name}: the solution leaves a conflict")
        row = f"{name:14} {graph.edge_count:8} {len(start):8} {repaired - begun:8.3f}"
        print(row, *(f"{size:8}" for size in sizes), f"{ratio:8.2f}", flush=True)
