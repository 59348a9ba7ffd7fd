import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

from irregulator.core.verifier import is_irregulator
from irregulator.engines.branch.deepening import search as branch
from irregulator.engines.messages.engine import MessageTree
from irregulator.engines.messages.lane_search import DONE, PAUSED, STUCK, LaneSearch, plant, search
from irregulator.engines.messages.node_layout import MOST_LEVEL
from irregulator.engines.messages.realising import LOSS, NO, YES, realise
from oracle import RecordedTurn, brute_force, compact, connected_graphs, small_graphs, subproblem_solutions
from symmetric import symmetric


def planted(graph):
    tree = LaneSearch.for_up_to(graph.vertex_count, graph.edge_count)
    tree.layout.ends[:] = graph.edges
    plant(tree, graph.vertex_count, graph.edge_count)
    return tree, tree.state[0]


def by_branching(G):
    return branch(compact(G), lower_bound=0, cutoff=G.size() + 1, nodes=10**9, compile=True)[0]


def assert_exact(G, optimum):
    """It starts with no incumbent and is paused after each sweep, so no bound can hide behind a solution."""
    graph = compact(G)
    tree, state = planted(graph)
    while (outcome := search(tree, -1, int(state["work"]) + 1)) == PAUSED:
        assert state["bound"] <= optimum
    assert (outcome, state["bound"], state["size"]) == (DONE, optimum, optimum)
    assert tree.deleted.sum() == optimum and is_irregulator(graph, np.flatnonzero(tree.deleted))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(small_graphs())
def test_it_agrees_with_brute_force(G):
    assert_exact(G, brute_force(G))


def test_all_connected_graphs_on_seven_vertices():
    for G in connected_graphs(7):
        assert_exact(G, by_branching(G))


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_branching_on_graphs_of_middle_size(seed):
    G = [
        nx.random_regular_graph(3, 26, seed),
        nx.random_regular_graph(4, 18, seed),
        nx.random_regular_graph(6, 13, seed),
        nx.gnm_random_graph(36, 50, seed),
        nx.barabasi_albert_graph(40, 2, seed),
        nx.Graph(symmetric(seed, 12, 30).edges.tolist()),
    ][seed % 6]
    assert_exact(G, by_branching(G))


@pytest.mark.parametrize("seed", range(20))
def test_a_cutoff_from_outside_is_proved_only_if_it_is_true(seed):
    G, rng = nx.random_regular_graph(3 + seed % 2, 18, seed), random.Random(seed)
    optimum = by_branching(G)
    for cutoff in range(optimum - 1, optimum + 3):
        tree, state = planted(compact(G))
        search(tree, -1, rng.randrange(2000))
        state["size"] = min(state["size"], cutoff)
        assert search(tree, -1, 10**9) == DONE
        assert state["size"] == min(optimum, cutoff) <= state["bound"] <= optimum


@pytest.mark.parametrize("seed", range(20))
def test_it_stops_at_a_solution_that_is_small_enough(seed):
    graph = compact(G := nx.random_regular_graph(3, 22, seed))
    optimum = by_branching(G)
    for enough in (optimum - 1, optimum, optimum + 3):
        tree, state = planted(graph)
        assert search(tree, enough, 10**9) == DONE
        assert state["bound"] <= optimum <= state["size"] <= max(enough, optimum)
        assert is_irregulator(graph, np.flatnonzero(tree.deleted))


@pytest.mark.parametrize("blades", [MOST_LEVEL - 1, MOST_LEVEL, MOST_LEVEL + 1, 40])
def test_losses_beyond_its_levels_are_not_ruled_out(blades):
    """A hub with a path of three edges on each blade. Deleting the hub's edges is one way to settle them."""
    G = nx.Graph(edge for i in range(blades) for edge in nx.utils.pairwise(["hub", (i, 0), (i, 1), (i, 2)]))
    tree, state = planted(compact(G))
    outcome = search(tree, -1, 10**8)
    assert (outcome, state["bound"]) == ((DONE, blades) if blades <= MOST_LEVEL else (STUCK, MOST_LEVEL + 1))


@pytest.mark.parametrize("seed", range(15))
def test_losses_are_realised_exactly_if_an_irregulator_has_them(seed):
    graph, rng = compact(nx.gnm_random_graph(6, 10, seed)), np.random.default_rng(seed)
    tree, _ = planted(graph)
    ends = tree.layout.ends
    degree = np.bincount(ends.ravel(), minlength=6)

    def losses(deleted):
        return tuple(np.bincount(ends[list(deleted)].ravel(), minlength=6))

    possible = {losses(deleted) for deleted, _ in subproblem_solutions(graph.as_subproblem())}
    for loss in [*possible, *(tuple(rng.integers(degree + 1)) for _ in range(200))]:
        tree.layout.space[LOSS, :6] = loss
        answer, _ = realise(tree.layout, 10**6, tree.deleted)
        assert answer == (YES if loss in possible else NO)
        assert answer == NO or losses(np.flatnonzero(tree.deleted)) == loss


def test_the_engine_goes_on_from_turn_to_turn():
    problem = compact(G := nx.random_regular_graph(4, 24, 1)).as_subproblem()
    engine, turn, turns = MessageTree(problem, 0), RecordedTurn(problem, effort=1e-5), 0
    while not turn.stopped():
        engine.run(turn)
        turns += 1
    assert turns > 3 and turn.lower_bound == turn.incumbent.size == by_branching(G)
