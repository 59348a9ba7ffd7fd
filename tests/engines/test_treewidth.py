import math

import networkx as nx
import pytest

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.treewidth.engine import Treewidth
from irregulator.engines.treewidth.plan import plan_tables
from irregulator.engines.treewidth.tables import Tables
from oracle import RecordedTurn, brute_force, compact, connected_graphs, random_subproblem, subproblem_optimum


def run(problem, **options):
    turn = RecordedTurn(problem, **options)
    Treewidth(problem, 0).run(turn)
    return turn


def test_all_connected_graphs_up_to_six_vertices():
    for G in connected_graphs(6):
        turn = run(compact(G).as_subproblem())
        assert turn.lower_bound == turn.incumbent.size == brute_force(G)


def test_tables_honour_every_field_of_a_subproblem():
    for seed in range(300):
        problem = random_subproblem(seed)
        tables = Tables(problem, plan_tables(problem, cutoff=100))
        assert tables.fill(lambda: False)
        found = tables.optimum()
        assert found is None or problem.accepts(found)
        assert (math.inf if found is None else found.size) == subproblem_optimum(problem)


def test_a_cutoff_is_refuted_or_beaten():
    for seed in range(300, 400):
        problem = random_subproblem(seed)
        optimum = subproblem_optimum(problem)
        for cutoff in range(4):
            turn = run(problem, cutoff=cutoff)
            assert turn.lower_bound == min(cutoff, optimum)
            assert (turn.incumbent is not None) == (optimum < cutoff)


def test_components_add_up():
    G = nx.disjoint_union_all([nx.cycle_graph(8), nx.complete_graph(4), nx.empty_graph(2), nx.path_graph(2)])
    assert run(compact(G).as_subproblem()).lower_bound == 4 + 3 + 1


def test_a_wide_graph_is_refused():
    with pytest.raises(MethodNotApplicableError, match="MB"):
        run(compact(nx.grid_2d_graph(30, 30)).as_subproblem())


def test_a_short_turn_proves_nothing_and_a_later_one_finishes():
    problem = compact(nx.circular_ladder_graph(12)).as_subproblem()
    engine, turn = Treewidth(problem, 0), RecordedTurn(problem, effort=0.005)
    engine.run(turn)
    assert turn.lower_bound == 0
    turn.effort = math.inf
    engine.run(turn)
    assert turn.lower_bound == turn.incumbent.size


def test_a_stopped_turn_proves_nothing():
    problem = compact(nx.cycle_graph(30)).as_subproblem()
    turn, answers = RecordedTurn(problem), iter([False] * 20)
    turn.stopped = lambda: next(answers, True)
    Treewidth(problem, 0).run(turn)
    assert turn.lower_bound == 0
