import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from irregulator.core.verifier import is_irregulator
from irregulator.engines.maxsat import MaxSat
from irregulator.kernels.cover_kernel import cover_kernel
from irregulator.kernels.small_hubs import small_hubs
from oracle import RecordedTurn, compact


def hubs_with_leaves(seed):
    """A few hubs of close or distant degrees, and some small vertices between them."""
    rng = random.Random(seed)
    G = nx.gnp_random_graph(rng.randint(3, 6), 0.8, seed)
    for v in list(G):
        G.add_edges_from((v, (v, i)) for i in range(rng.choice([1, 2, 8, 9, 9, 25, 25, 26]) + len(G) % 2))
    for i, pair in enumerate(rng.sample(list(combinations(range(3), 2)), rng.randint(0, 2))):
        G.add_edges_from((v, ("between", i)) for v in pair)
    G.add_edges_from((0, (0, i)) for i in range(25))
    return compact(G)


def optimum(problem):
    turn = RecordedTurn(problem)
    MaxSat(problem, 0).run(turn)
    return turn.incumbent


@pytest.mark.parametrize("seed", range(40))
def test_the_small_graph_has_the_same_optimum_and_lifts_to_one(seed):
    graph = hubs_with_leaves(seed)
    small = small_hubs(graph, cover_kernel(graph))
    best, lifted = optimum(graph.as_subproblem()), small.lift(optimum(small.graph.as_subproblem()))
    assert is_irregulator(graph, lifted)
    assert len(lifted) == optimum(small.graph.as_subproblem()).size == best.size
    assert is_irregulator(
        graph, small.lift(small.graph.as_subproblem().deletion(np.arange(small.graph.edge_count)))
    )


def test_prices_close_a_clique_of_large_hubs():
    G = nx.complete_graph(10)
    G.add_edges_from((v, (v, i)) for v in range(10) for i in range(500))
    graph = compact(G)
    assert small_hubs(graph, cover_kernel(graph)).graph.edge_count < 300
    result = ir.solve(G, workers=1, without=["maxsat", "cpsat", "classes"])
    assert (result.status, result.size) == ("optimal", 10)
