"""What further cores gain on one hard graph. `regular` and `mesh` exit with 1 if their target is missed."""

from __future__ import annotations

import argparse
import statistics
from collections.abc import Callable
from itertools import product

import networkx as nx

import irregulator
from benchmarks.graphs import suite
from benchmarks.speed.choosing import add_targets
from benchmarks.speed.simulation import SimulatedCrew
from benchmarks.tables import print_head, print_row
from irregulator.core.graph import Graph
from irregulator.core.labels import LabelledGraph
from irregulator.engines.local.numbering import renumbered
from irregulator.engines.prices.proved_bound import ProvedBound
from irregulator.engines.prices.steering.branching.tree_search import TreeSearch
from irregulator.engines.prices.steering.price_search import PriceSearch
from irregulator.engines.prices.steering.race import Race
from irregulator.engines.prices.steering.windows.window_search import WindowSearch

_SPEED_UP = 1.7
# Degrees and orders that take one worker some tens of seconds on the machine of the manual.
_REGULAR = (3, 156), (4, 102)
_FROM_SECONDS = 10
_TO_SECONDS = 60
_SEARCHES = "tree", "windows", "tiles"


def _regular(degree: int, order: int, seed: int) -> Graph:
    return Graph.of(order, list(nx.random_regular_graph(degree, order, seed).edges))


def _labelled(graph: Graph) -> LabelledGraph:
    return LabelledGraph(graph, range(graph.vertex_count))


def regular(args: argparse.Namespace) -> bool:
    """With the optimum as the start, 2 workers are 1.7 times as fast as 1 where that takes 10 to 60 s."""
    ratios: list[float] = []
    for seed in range(args.seed, args.seed + 10 * args.graphs):
        shape = _REGULAR[seed % len(_REGULAR)]
        source = _labelled(_regular(*shape, seed))
        start = irregulator.solve(source, 2, 2, method="local")
        two = irregulator.solve(source, _TO_SECONDS / 2, 2, initial=start)
        # Even one worker would need no more than twice as long.
        if two.status != "optimal" or two.seconds < _FROM_SECONDS / 2.5:
            continue
        if two.size < start.size:
            two = irregulator.solve(source, None, 2, initial=two)
        one = irregulator.solve(source, _TO_SECONDS, 1, initial=two)
        if one.status == "optimal" and one.seconds >= _FROM_SECONDS:
            ratios.append(one.seconds / two.seconds)
            print(
                f"{shape}, seed {seed}: I = {two.size}, {one.seconds:.1f} s and {two.seconds:.1f} s",
                flush=True,
            )
        if len(ratios) == args.graphs:
            break
    mean = statistics.geometric_mean(ratios or [1.0])
    print(f"speed-up {mean:.2f} on {len(ratios)} graphs")
    return mean >= _SPEED_UP


def mesh(args: argparse.Namespace) -> bool:
    """On a large mesh, 2 workers reach in 10 s the bound that 1 reaches in 17 s."""
    source = _labelled(suite.mesh(args.vertices, args.seed))
    one = irregulator.solve(source, 10 * _SPEED_UP, 1)
    two = irregulator.solve(source, 10, 2)
    for name, result in (("1 worker", one), ("2 workers", two)):
        print(f"{name}, {result.seconds:.1f} s: {result.lower_bound}..{result.size}", *result.faults)
    return two.lower_bound >= one.lower_bound


def simulate(args: argparse.Namespace) -> bool:
    """Simulate many cores on the times of real tasks. The speed-up is the work over the virtual time."""
    cases: dict[str, tuple[type[PriceSearch], Callable[[], Graph]]] = {
        "tree": (TreeSearch, lambda: _regular(3, 220, args.seed)),
        "windows": (WindowSearch, lambda: suite.mesh(3000, args.seed)),
        "tiles": (WindowSearch, lambda: renumbered(suite.mesh(60_000, args.seed))),
    }
    print_head(
        "Simulated", "Cores", "Serial share", "Tasks", "Median task, ms", "Speed-up", "Second half", "Bound"
    )
    for name in args.searches:
        kind = cases[name][0]
        graph = cases[name][1]()
        source = _labelled(graph)
        start = source.edge_ids(irregulator.solve(source, 2, 1, method="local").deleted_edges)
        for is_cluster, cores in product((False, True), args.cores):
            crew = SimulatedCrew(cores, is_cluster=is_cluster)
            bound = 0
            marks = []
            with crew.timing():
                proved = ProvedBound(graph)
                race = Race(kind, graph, start, args.seed, frozenset(), crew, proved)
                for seconds in (args.seconds / 2, args.seconds):
                    while crew.work < seconds and bound < len(start):
                        race.step(bound, len(start))
                        bound = proved.value
                    marks.append((crew.work, crew.elapsed))
            (half, halfway), (work, elapsed) = marks
            where = f"{cores} {'in a cluster' if is_cluster else 'threads'}"
            tasks = f"{len(crew.task_seconds):,}", f"{1000 * crew.median_task:.0f}"
            speed_ups = f"{work / elapsed:.1f}", f"{(work - half) / (elapsed - halfway):.1f}"
            print_row(name, where, f"{crew.serial_share:.0%}", *tasks, *speed_ups, bound)
    return True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = add_targets(parser, regular, mesh, simulate)
    for target in add:
        add[target]("--seed", type=int, default=0)
    add[regular]("--graphs", type=int, default=4)
    add[mesh]("--vertices", type=int, default=50_000)
    add[simulate]("--seconds", type=float, default=80, help="the work of each search (default: 80)")
    add[simulate]("--searches", nargs="+", choices=_SEARCHES, default=_SEARCHES)
    add[simulate]("--cores", type=int, nargs="+", default=[8, 64])


def run(args: argparse.Namespace) -> int:
    irregulator.warm_up()
    return 0 if args.target(args) else 1
