import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from irregulator.engines.regions import Regions
from irregulator.kernels.regions import regions
from oracle import RecordedTurn, brute_force, compact, connected_graphs, small_graphs, subproblem_optimum


@given(small_graphs(8, 8), st.integers(0, 1000), st.integers(0, 3))
def test_the_optima_of_any_regions_add_up_to_a_lower_bound(G, seed, tracked):
    graph = compact(G)
    active = np.random.default_rng(seed).random(graph.vertex_count) < 0.7
    found = regions(graph, active, np.full(graph.vertex_count, tracked))
    assert sum(subproblem_optimum(region.problem) for region in found) <= brute_force(G)


def test_equal_regions_share_a_key_and_leave_their_surroundings_out():
    G = nx.star_graph(9)
    for hub_edge in (1, 2):
        nx.add_path(G, [hub_edge, 10 * hub_edge, 10 * hub_edge + 1])
    graph = compact(G)
    active = np.zeros(graph.vertex_count, bool)
    active[graph.edges[graph.conflicts()]] = True
    first, second = regions(graph, active, graph.degree)
    assert first.key() == second.key()
    assert (first.problem.edge_count, first.problem.free.tolist()) == (1, [1, 1])


def optimum_by_regions(G):
    problem = compact(G).as_subproblem()
    turn = RecordedTurn(problem)
    Regions(problem, 0).run(turn)
    assert turn.lower_bound == turn.incumbent.size
    return turn.lower_bound


@pytest.mark.parametrize("G", connected_graphs(6))
def test_growing_regions_is_exact(G):
    assert optimum_by_regions(G) == brute_force(G)


@given(small_graphs(12, 14))
def test_growing_regions_is_exact_on_random_graphs(G):
    assert optimum_by_regions(G) == brute_force(G)
