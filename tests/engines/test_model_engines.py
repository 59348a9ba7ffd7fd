"""The engines that hand a model to a solver library."""

import math
from functools import cache

import networkx as nx
import pytest

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.cpsat import CpSat
from irregulator.engines.libraries import cpsat_search
from irregulator.engines.maxsat import MaxSat
from irregulator.engines.milp import Milp
from irregulator.engines.sat import Sat
from irregulator_encodings import Subproblem
from oracle import RecordedTurn, brute_force, compact, connected_graphs, random_subproblem, subproblem_optimum


class CpSatCore(CpSat):
    """On one thread the first turn is LP-based, so the core-guided search needs a test of its own."""

    def parameters(self, threads):
        return cpsat_search.CORE


pytestmark = pytest.mark.parametrize("engine", [CpSat, CpSatCore, MaxSat, Sat, Milp])


@cache
def solved_graphs():
    graphs = connected_graphs(6) + [nx.gnm_random_graph(9, 14, seed=seed) for seed in range(8)]
    return [(compact(G).as_subproblem(), brute_force(G)) for G in graphs]


@cache
def solved_subproblems():
    return [(problem, subproblem_optimum(problem)) for problem in map(random_subproblem, range(80))]


def finished(engine, problem, **settings):
    turn = RecordedTurn(problem, **settings)
    engine(problem, 0).run(turn)
    return turn


def test_agrees_with_brute_force_on_graphs(engine):
    for problem, optimum in solved_graphs():
        turn = finished(engine, problem)
        assert turn.lower_bound == turn.incumbent.size == optimum


def test_agrees_with_brute_force_on_subproblems(engine):
    for problem, optimum in solved_subproblems():
        turn = finished(engine, problem)
        assert turn.lower_bound == turn.cutoff
        assert (turn.incumbent.size if turn.incumbent else math.inf) == optimum


def test_a_cutoff_is_refuted_or_beaten(engine):
    for problem, optimum in solved_subproblems() + solved_graphs()[::7]:
        if 0 < optimum < math.inf:
            refuted, beaten = (finished(engine, problem, cutoff=optimum + extra) for extra in (0, 1))
            assert refuted.lower_bound == optimum and refuted.incumbent is None
            assert beaten.lower_bound == beaten.incumbent.size == optimum


def test_a_problem_with_no_edges(engine):
    assert finished(engine, Subproblem.whole(2, [])).incumbent.size == 0


def test_growing_turns_reach_the_optimum(engine):
    G = nx.petersen_graph()
    problem = compact(G).as_subproblem()
    search, turn = engine(problem, 1), RecordedTurn(problem, effort=1e-4)
    turn.threads = 2
    while not turn.stopped():
        search.run(turn)
        turn.effort *= 4
    assert turn.lower_bound == turn.incumbent.size == brute_force(G)


def test_a_short_turn_ends_with_an_honest_bound(engine):
    turn = finished(engine, compact(nx.complete_graph(7)).as_subproblem(), effort=0.002, cutoff=9)
    assert turn.lower_bound <= 7


def test_a_stop_ends_an_endless_turn(engine):
    problem = compact(nx.complete_graph(16)).as_subproblem()
    turn, polls = RecordedTurn(problem), iter(range(5))
    turn.stopped = lambda: next(polls, None) is None
    if engine is Milp:  # It cannot be interrupted, and heeds only the deadline.
        turn.seconds_left = lambda: 0.2
    engine(problem, 0).run(turn)
    assert turn.lower_bound < 25


def test_a_huge_model_is_refused(engine):
    with pytest.raises(MethodNotApplicableError, match="limit"):
        finished(engine, compact(nx.complete_graph(250)).as_subproblem())
