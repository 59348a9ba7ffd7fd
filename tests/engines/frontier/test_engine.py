import math
import random

import networkx as nx
import pytest

import irregulator as ir
from frontiers import finished, shuffled
from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.frontier.engine import Treewidth
from irregulator.engines.frontier.programme import MEMORY, best_schedule, first_stars
from irregulator.engines.frontier.steps import JOIN
from irregulator.generators import named
from oracle import RecordedTurn, brute_force, compact, connected_graphs


def run(G, **options):
    problem = compact(G).as_subproblem()
    turn = RecordedTurn(problem, **options)
    Treewidth(problem, 0).run(turn)
    return turn


def two_tree(n, seed):
    rng, G = random.Random(seed), nx.path_graph(2)
    for v in range(2, n):
        G.add_edges_from((v, end) for end in rng.choice([*G.edges]))
    return G


def halin(height):
    G = nx.balanced_tree(2, height)
    nx.add_cycle(G, [v for v in G if G.degree[v] == 1])
    return G


def test_all_connected_graphs_up_to_six_vertices():
    for G in connected_graphs(6):
        turn = run(G)
        assert turn.lower_bound == turn.incumbent.size == brute_force(G)


def test_a_poor_incumbent_that_stays_frozen_hides_no_unsound_bound():
    for G in connected_graphs(6)[::3]:
        problem = compact(G).as_subproblem()
        turn = RecordedTurn(problem)
        turn.found = lambda deletion: None
        with pytest.raises(MethodNotApplicableError):
            Treewidth(problem, 0).run(turn)
        assert turn.lower_bound == brute_force(G)


def test_a_cutoff_is_refuted_or_beaten():
    for G in connected_graphs(6)[::5]:
        optimum = brute_force(G)
        for cutoff in range(1, 4):
            turn = run(G, cutoff=cutoff)
            assert turn.lower_bound == min(cutoff, optimum)
            assert (turn.incumbent is not None) == (optimum < cutoff)


def test_components_add_up():
    G = nx.disjoint_union_all([nx.cycle_graph(8), nx.complete_graph(4), nx.empty_graph(2), nx.path_graph(2)])
    assert run(G).lower_bound == 4 + 3 + 1


@pytest.mark.parametrize(
    "G",
    [
        halin(6),
        two_tree(120, 1),
        two_tree(60, 2),
        named("K2,2,12"),
        named("join(K2;P14)"),
        named("join(K3;complement(K9))"),
        named("cartesian(K2;star:12)"),
        named("wheel:80"),
        nx.random_labeled_tree(400, seed=1),
    ],
)
def test_graphs_that_branch_or_have_hubs_agree_with_another_engine(G):
    turn = run(G)
    assert turn.lower_bound == turn.incumbent.size == ir.solve(G, workers=1, without=["combinatorial"]).size


def test_a_graph_that_branches_gets_a_tree():
    graph = compact(halin(9))
    assert JOIN in finished(best_schedule(graph, first_stars(graph), MEMORY)).items


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("flower:101", 153),
        ("circulant:200,1,3", 90),
        ("torus:4,60", 120),
        ("cylinder:8,40", 137),
        ("petersen:101,4", 77),
        ("grid:10,40", 143),
    ],
)
def test_thin_graphs_are_proved_under_any_labels(name, size):
    turn = run(shuffled(named(name), 7))
    assert turn.lower_bound == turn.incumbent.size == size


@pytest.mark.parametrize(("name", "cells"), [("petersen:101,5", 4**12), ("grid:12,30", 6 * 4**11)])
@pytest.mark.parametrize("seed", range(3))
def test_the_order_is_as_narrow_as_that_of_the_cells(name, cells, seed):
    graph = compact(shuffled(named(name), seed))
    assert finished(best_schedule(graph, first_stars(graph), MEMORY)).largest <= 1.001 * cells


def test_a_wide_graph_is_refused():
    with pytest.raises(MethodNotApplicableError, match="MB"):
        run(nx.grid_2d_graph(30, 30))


def test_a_short_turn_proves_nothing_and_forecasts_the_rest():
    problem = compact(named("petersen:61,4")).as_subproblem()
    engine, turn = Treewidth(problem, 0), RecordedTurn(problem, effort=0.001)
    while engine.progress is None:
        engine.run(turn)
    assert turn.lower_bound == 0 < engine.progress.ahead < math.inf
    turn.seconds_left = lambda: 0.001
    assert engine.progress.ahead == math.inf
    turn.effort = math.inf
    engine.run(turn)
    assert turn.lower_bound == turn.incumbent.size


def test_a_stopped_turn_proves_nothing():
    problem = compact(nx.cycle_graph(30)).as_subproblem()
    turn, answers = RecordedTurn(problem), iter([False] * 20)
    turn.stopped = lambda: next(answers, True)
    Treewidth(problem, 0).run(turn)
    assert turn.lower_bound == 0


@pytest.mark.parametrize("workers", [1, 2])
def test_auto_proves_and_certifies_a_damaged_ring(workers):
    G = shuffled(named("petersen:101,4"), 3, 0.005)
    result = ir.solve(G, workers=workers)
    certificate = ir.certify(G, result)
    assert (result.status, result.lower_bound_source) == ("optimal", "treewidth")
    assert certificate.data.startswith(b"irregulator certificate 3\n")
    assert ir.check(G, certificate).lower_bound == result.size
