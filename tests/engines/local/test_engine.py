import networkx as nx
import numpy as np
import pytest

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Graph
from irregulator.engines.local.engine import LocalSearch
from irregulator.kernels.repair import repair
from irregulator_encodings import Subproblem
from oracle import RecordedTurn, brute_force, compact, connected_graphs


def search(G, effort, seed=0, lower_bound=0):
    problem = compact(G).as_subproblem()
    turn = RecordedTurn(problem, effort)
    turn.proved(lower_bound)
    LocalSearch(problem, seed).run(turn)
    return turn.incumbent


def test_reaches_the_optimum_of_small_graphs():
    for G in connected_graphs(6) + [nx.gnm_random_graph(9, 16, seed=seed) for seed in range(20)]:
        optimum = brute_force(G)
        assert search(G, 1.0, lower_bound=optimum).size == optimum


@pytest.mark.parametrize("n", [10, 15, 21, 28])
def test_reaches_the_formula_for_complete_graphs_of_triangular_order(n):
    k = int((2 * n) ** 0.5)
    optimum = sum(i * (i - 1) for i in range(1, k + 1)) // 2
    assert search(nx.complete_graph(n), 2.0, lower_bound=optimum).size == optimum


def test_many_components_need_not_be_lucky_at_once():
    G = nx.disjoint_union_all([nx.petersen_graph(), nx.empty_graph(1)] * 100)
    optimum = 100 * brute_force(nx.petersen_graph())
    assert search(G, 2.0, lower_bound=optimum).size == optimum


def test_the_seed_decides_the_edges():
    G = nx.powerlaw_cluster_graph(300, 6, 0.8, seed=1)
    first, again, other = (search(G, 0.03, seed).edges.tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_short_turns_add_up():
    problem = compact(nx.random_regular_graph(3, 400, seed=1)).as_subproblem()
    engine, turn = LocalSearch(problem, 0), RecordedTurn(problem, 0.002)
    engine.run(turn)
    first = turn.cutoff
    for _ in range(100):
        engine.run(turn)
    assert turn.cutoff < first


def test_builds_on_a_better_incumbent():
    G = nx.random_regular_graph(3, 1000, seed=2)
    problem = compact(G).as_subproblem()
    engine = LocalSearch(problem, 0)
    engine.run(RecordedTurn(problem, 0.001))
    good = search(G, 0.1, seed=5)
    turn = RecordedTurn(problem, 0.001, incumbent=good)
    engine.run(turn)
    # With the incumbent gone again, the engine reports what it holds.
    later = RecordedTurn(problem, 0.0)
    engine.run(later)
    assert later.incumbent.size <= good.size < len(repair(compact(G)))


def test_an_endless_turn_ends_when_stopped():
    problem = compact(nx.complete_graph(30)).as_subproblem()
    turn, answers = RecordedTurn(problem), iter([False] * 50)
    turn.stopped = lambda: next(answers, True)
    LocalSearch(problem, 0).run(turn)
    assert turn.incumbent is not None


def test_a_graph_without_edges():
    problem = Graph.of(3, []).as_subproblem()
    turn = RecordedTurn(problem)
    LocalSearch(problem, 0).run(turn)
    assert turn.incumbent.size == 0


def test_a_piece_is_refused():
    two = np.array([2, 2])
    piece = Subproblem(np.array([[0, 1]]), np.array([True]), np.array([1, 1]), two, two)
    with pytest.raises(MethodNotApplicableError):
        LocalSearch(piece, 0)
