import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import irregulator as ir
from hubs import HUB_GRAPHS
from irregulator.core.compiled.lanes import packs
from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.beliefs.engine import Beliefs
from irregulator.engines.beliefs.lane_blocks import Blocks
from irregulator.engines.beliefs.propagation import SPACE_ROWS, decode, sweep
from irregulator.engines.crew import crew
from irregulator.engines.forests import solve_forest
from irregulator.engines.local.engine import LocalSearch
from oracle import RecordedTurn, brute_force, compact, small_graphs


def after(effort, graph, kind=Beliefs, seed=0, incumbent=None, threads=1):
    """The turn, which has checked each solution, and whether the engine has retired."""
    problem = graph.as_subproblem()
    engine, turn = kind(problem, seed), RecordedTurn(problem, effort, incumbent=incumbent)
    engine.crew.threads = threads
    try:
        with engine.crew.on_duty():
            engine.run(turn)
    except MethodNotApplicableError:
        return turn, True
    return turn, False


@pytest.mark.parametrize("seed", range(25))
def test_plain_belief_propagation_is_exact_on_trees(seed):
    """A star of 70 leaves is a hub, which takes no part."""
    G = nx.random_labeled_tree(60, seed=seed)
    G.add_edges_from((0, leaf) for leaf in range(60, 60 + 70 * (seed % 2)))
    blocks = Blocks.of(graph := compact(G))
    random = np.random.default_rng(seed)
    blocks.reset(random.uniform(0.99, 1.01, graph.edge_count), random)
    for _ in range(200):
        sweep(blocks, packs(SPACE_ROWS), 0.0, 0, len(blocks.first) - 1)
    decode(blocks, deleted := np.zeros(graph.edge_count, np.bool_))
    assert not len(graph.conflicts(np.flatnonzero(deleted))) and deleted.sum() == len(solve_forest(graph))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(small_graphs())
def test_its_solutions_are_valid_and_it_proves_nothing(G):
    turn, _ = after(0.01, compact(G))
    assert turn.lower_bound == 0 and turn.incumbent.size >= brute_force(G)


@pytest.mark.parametrize("G", [nx.random_regular_graph(3, 4000, 1), nx.random_regular_graph(5, 1500, 1)])
def test_it_beats_annealing_on_random_regular_graphs(G):
    assert after(0.15, compact(G))[0].cutoff < 0.98 * after(0.15, compact(G), LocalSearch)[0].cutoff


def test_it_finds_the_far_stronger_reinforcement_that_a_grid_needs():
    G = nx.grid_2d_graph(50, 50)
    assert after(0.3, compact(G))[0].cutoff < 0.225 * G.size()


@pytest.mark.parametrize("name", HUB_GRAPHS)
def test_it_copes_with_hubs_and_twins(name):
    graph = HUB_GRAPHS[name](300)
    assert after(0.05, graph)[0].cutoff <= 1.05 * after(0.05, graph, LocalSearch)[0].cutoff + 2


def test_the_incumbent_is_kept_where_it_is_better():
    """A clique needs losses that beliefs lack, and a cubic graph is where they win."""
    clique, cubic = nx.complete_graph(21), nx.random_regular_graph(3, 2000, 1)
    graph = compact(nx.disjoint_union(clique, cubic))
    best = ir.solve(clique).deleted_edges
    ids = [e for e, (u, v) in enumerate(graph.edges.tolist()) if u >= 21 or (u, v) in best or (v, u) in best]
    deleted = after(0.1, graph, incumbent=graph.as_subproblem().deletion(ids))[0].incumbent.edges
    assert np.count_nonzero(graph.edges[deleted, 0] < 21) == 35 and len(deleted) < 35 + 750


def test_it_retires_where_it_cannot_win():
    problem = (graph := compact(nx.cycle_graph(300))).as_subproblem()
    turn, has_retired = after(5.0, graph, incumbent=problem.deletion(range(0, 300, 3)))
    assert has_retired and turn.cutoff == 100


def test_one_thread_is_reproducible_and_more_are_as_good(monkeypatch):
    graph = compact(nx.random_regular_graph(4, 2000, 1))
    first, again, other = (after(0.1, graph, seed=seed)[0].incumbent.edges.tolist() for seed in (1, 1, 2))
    assert first == again != other
    monkeypatch.setattr(crew, "_LEAST_SLICE_SECONDS", 1e-5)
    monkeypatch.setattr(crew, "_LONGEST_TURN", 1e3)
    assert after(0.05, graph, threads=2)[0].cutoff < 1.03 * len(first)
