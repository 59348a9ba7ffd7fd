"""Short runs of the engines on prices, in which a wrong bound has nowhere to hide.

A search stops when its bound meets its incumbent. So here the incumbent deletes every edge and stays so, and
the optimum is known from MaxSAT. The searches are tuned to treat a small graph like a large one.
"""

from __future__ import annotations

import math
import pickle
import random
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any, NamedTuple
from unittest import mock

import networkx as nx

from irregulator.core.graph import Graph
from irregulator.engines.base import Engine
from irregulator.engines.crew import crew as crews
from irregulator.engines.crew import jobs
from irregulator.engines.crew.jobs import Task, completed
from irregulator.engines.maxsat import MaxSat
from irregulator.engines.prices.engine import PricedTree, Prices
from irregulator.engines.prices.steering.ascent import tiling
from irregulator.engines.prices.steering.ascent.pricing import Pricing
from irregulator.engines.prices.steering.branching import node_ascent, subtrees
from irregulator.engines.prices.steering.price_search import PriceSearch
from irregulator.engines.prices.steering.windows import incumbent
from irregulator.engines.prices.steering.windows.window_search import WindowSearch
from irregulator_encodings import Deletion

# A run goes on for so many steps after it has reached the optimum, and for this long at most.
_STEPS_BEYOND = 150
_SECONDS = 0.5
# The share of the steps after which a resumed run is saved and taken up by a new engine.
_RESUMING = 0.08
# A node gets only every so-manieth temperature, so that trees grow large and a batch can be interpreted.
_HASTE = 6


class Run(NamedTuple):
    """`way` is "alone", "shared" among threads and a cluster, "resumed" again and again, or "improving".

    Only in the last may the search improve its own incumbent.
    """

    name: str
    graph: Graph
    optimum: int
    engine: type[Prices]
    way: str
    seed: int

    def __str__(self) -> str:
        return f"{self.engine.__name__} on {self.name}, {self.way}"


class _Turn:
    """A turn of one step, which keeps the incumbent that deletes everything."""

    threads = 1
    effort = math.inf

    def __init__(self, graph: Graph, on_bound: Callable[[int], None]) -> None:
        self.is_over = False
        self.incumbent = graph.as_subproblem().deletion(range(graph.edge_count))
        self.cutoff = graph.edge_count
        self.lower_bound = 0
        self._on_bound = on_bound

    def seconds_left(self) -> float:
        return math.inf

    def stopped(self) -> bool:
        return self.is_over or self.lower_bound >= self.cutoff

    def found(self, deletion: Deletion) -> None:
        pass

    def proved(self, bound: int) -> None:
        self.lower_bound = max(self.lower_bound, bound)
        self._on_bound(self.lower_bound)
        self.is_over = True


class _SolvingTurn(_Turn):
    """A turn without end, which takes up the solutions that are found."""

    def stopped(self) -> bool:
        return self.lower_bound >= self.cutoff

    def found(self, deletion: Deletion) -> None:
        self.incumbent = deletion
        self.cutoff = deletion.size


class _Cluster:
    """Runs the pickles of tasks in any order, and loses some."""

    def __init__(self, rng: random.Random) -> None:
        self.crew = crews.Crew(self)
        self.crew.slots = 3
        self._rng = rng
        self._tasks: dict[int, bytes] = {}
        self._tickets = 0

    def send(self, task: Task, shared: Any) -> int:
        self._tickets += 1
        self._tasks[self._tickets] = pickle.dumps((task, shared))
        return self._tickets

    def recall(self, tickets: list[int]) -> None:
        for ticket in tickets:
            del self._tasks[ticket]

    def answer(self) -> None:
        if self._tasks:
            ticket = self._rng.choice([*self._tasks])
            outcome = completed(*pickle.loads(self._tasks.pop(ticket)))
            self.crew.receive(ticket, outcome if self._rng.random() < 0.8 else None)


def all_runs() -> Iterator[Run]:
    """List the runs: each graph with each engine, in each way."""
    graphs = {
        "K7": nx.complete_graph(7),
        "the Petersen graph": nx.petersen_graph(),
        "a wheel": nx.wheel_graph(9),
        "a dense graph": nx.gnp_random_graph(8, 0.75, 3),
        "a circulant": nx.circulant_graph(9, [1, 2, 4]),
        "a grid": nx.grid_2d_graph(5, 6),
        "a quartic graph": nx.random_regular_graph(4, 20, 1),
        "a geometric graph": nx.random_geometric_graph(30, 0.24, seed=2),
    }
    for seed, (name, given) in enumerate(graphs.items()):
        numbered = nx.convert_node_labels_to_integers(nx.Graph(list(given.edges)))
        graph = Graph.of(len(numbered), list(numbered.edges))
        turn = _SolvingTurn(graph, lambda bound: None)
        MaxSat(graph.as_subproblem(), 0).run(turn)
        for engine in (Prices, PricedTree):
            for shift, way in enumerate(("alone", "shared", "resumed", "improving")):
                yield Run(name, graph, turn.cutoff, engine, way, seed + shift)


def perform(
    run: Run, on_bound: Callable[[int], None], clock: Callable[[], float] = time.process_time
) -> None:
    """Make a run, and report each bound that the engine states."""
    rng = random.Random(run.seed)
    cluster = _Cluster(rng)
    turn = _Turn(run.graph, on_bound)

    def started(saved: dict[str, Any] | None) -> Engine:
        engine = run.engine(run.graph.as_subproblem(), run.seed)
        engine.saved = pickle.loads(pickle.dumps(saved))
        if run.way == "shared":
            engine.crew = cluster.crew
        return engine

    with ExitStack() as patches:
        for holder, name, value in _tuning(run):
            patches.enter_context(mock.patch.object(holder, name, value))
        engine = started(None)
        end = clock() + _SECONDS
        steps_beyond = 0
        while steps_beyond < _STEPS_BEYOND and clock() < end:
            engine.crew.threads = rng.randint(1, 3) if run.way == "shared" else 1
            turn.is_over = False
            with engine.crew.on_duty():
                engine.run(turn)
            cluster.answer()
            _ = engine.progress, engine.crew.demand
            if run.way == "resumed" and rng.random() < _RESUMING:
                engine = started(engine.state())
            steps_beyond += turn.lower_bound >= run.optimum


def _tuning(run: Run) -> Iterator[tuple[object, str, object]]:
    """List the attributes to replace, so that small graphs get tasks, tiles, cycles, cuts and restarts."""

    def retuned(holder: object, name: str, **changes: float) -> tuple[object, str, object]:
        return holder, name, getattr(holder, name)._replace(**changes)

    tasks = {"local_task_seconds": 1e-9, "least_remote_seconds": 1e-9, "most_remote_seconds": 1e-3}
    yield retuned(subtrees.Deepening, "parameters", most_nodes=3, least_remote_rounds=1, **tasks)
    rounds = {"task_seconds": 1e-4, "cluster_from_seconds": -1, "results_per_growth": 0}
    windows = {"first_width": 2, "branch_from_width": 0, "improve_from_vertices": 2}
    yield retuned(WindowSearch, "window_parameters", **rounds, **windows)
    yield subtrees, "CLUSTER_FROM_SECONDS", 0
    yield jobs, "CLUSTER_FROM_SECONDS", 0
    yield crews, "_LEAST_SLICE_SECONDS", 2e-5
    yield crews, "_WAIT_SECONDS", 1e-4
    for schedule in ("_SCHEDULE", "_CYCLE_SCHEDULE"):
        yield node_ascent, schedule, getattr(node_ascent, schedule)[::_HASTE].copy()
    if run.seed % 2:
        waits = {"head_start_seconds": 0, "uncut_seconds": 0, "least_life": 0, "unclosable_gap": 0}
        yield retuned(PriceSearch, "parameters", **waits)
        yield retuned(Pricing, "parameters", large_clique=2, counted_cuts_edges=0)
    if run.seed % 3 == 0:
        sizes = {"least_edges": 8, "most_edges": 8}
        yield retuned(tiling, "TILING", from_cores=1, from_edges=0, widest_seam=1, **sizes)
    if run.way != "improving":
        yield PriceSearch, "take_offer", lambda self: None
        yield incumbent, "adopt", lambda *given, **options: 0
