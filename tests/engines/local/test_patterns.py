import random

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import finish
from irregulator.engines.local.annealer import Annealer
from irregulator.engines.local.patterns import Patterns
from irregulator.engines.local.quotient import Quotient, anneal_quotient
from irregulator.engines.local.state import TOTALS
from irregulator.kernels.repair import repair
from irregulator.kernels.symmetry.group import Group
from oracle import compact
from symmetric import symmetric


@pytest.mark.parametrize("seed", [seed for seed in range(16) if seed % 4 < 2])
def test_a_pattern_is_an_irregulator_below_its_limit(seed):
    graph = symmetric(seed, 20, 80)
    patterns = Patterns(Group.of(graph), random.Random(seed), np.zeros(1, TOTALS))
    attempts = [finish(patterns.attempt(10**6, graph.edge_count)) for _ in range(30)]
    found = [np.flatnonzero(flags) for flags in attempts if flags is not None]
    assert found and all(len(edges) < graph.edge_count and not len(graph.conflicts(edges)) for edges in found)


def test_runs_end_without_conflicts_on_a_torus_of_odd_sides():
    graph = compact(nx.grid_2d_graph(15, 15, periodic=True))
    totals = np.zeros(1, TOTALS)
    identity = np.arange(graph.vertex_count), np.arange(graph.edge_count)
    for _ in range(5):
        quotient, orbit = Quotient.of(graph, *identity)
        size = anneal_quotient(quotient, totals, 200_000, 0.0, 1.0, graph.edge_count)
        deleted = np.flatnonzero(quotient.best[orbit])
        assert len(deleted) == size < graph.edge_count / 3 and not len(graph.conflicts(deleted))


@pytest.mark.parametrize(
    ("G", "technique"),
    [(nx.grid_2d_graph(30, 30, periodic=True), "orbits"), (nx.random_regular_graph(50, 100, 1), "colouring")],
)
def test_fresh_runs_beat_annealing_alone(G, technique):
    graph = compact(G)
    searches = [Annealer(graph, repair(graph), 0, frozenset(without)) for without in ([], [technique])]
    for search in searches:
        while search.seconds < 0.7:
            next(search.steps)
    assert searches[0].size < searches[1].size and not len(graph.conflicts(searches[0].best()))
