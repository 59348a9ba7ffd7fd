"""Every entry point and every engine that the package has.

No run has a time limit, under which the watchdog would take a slow emulated turn for a hung one.
"""

from contextlib import suppress
from pkgutil import resolve_name

import networkx as nx
import pytest

import irregulator as ir
from irregulator.core.compiled.build import entry_points
from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.registry import ENGINES, METHODS
from oracle import RecordedTurn, brute_force, compact

# Each engine and each method takes at least one of these.
GRAPHS = [nx.petersen_graph(), nx.path_graph(10), nx.complete_graph(5)]
CASES = [(G, brute_force(G)) for G in GRAPHS]
# Nominal seconds and turns, within which each exact engine closes such a graph.
EFFORT, TURNS = 0.05, 20


def test_each_entry_point_loads_and_its_machine_code_refuses_wrong_arguments():
    entries = entry_points()
    assert entries
    for entry in entries:
        assert entry.is_built, entry.name
        with pytest.raises(TypeError, match="the arguments must be"):
            entry(*[None] * 99)


def searched(name, G):
    problem = compact(G).as_subproblem()
    engine = resolve_name(ENGINES[name].target)(problem, 0)
    turn = RecordedTurn(problem, EFFORT, incumbent=problem.deletion(range(problem.edge_count)))
    for _ in range(TURNS if ENGINES[name].exact else 1):
        if not turn.stopped():
            # A heuristic also declines when it retires.
            with suppress(*[MethodNotApplicableError] * (not ENGINES[name].exact)):
                engine.run(turn)
            if not ENGINES[name].resumes:
                turn.effort *= 2
    return turn


@pytest.mark.parametrize("name", ENGINES)
def test_an_engine_agrees_with_brute_force(name):
    found = []
    for G, optimum in CASES:
        with suppress(MethodNotApplicableError):
            turn = searched(name, G)
            assert turn.lower_bound <= optimum <= turn.incumbent.size
            found.append(turn.lower_bound == optimum if ENGINES[name].exact else turn.cutoff < G.size())
    assert any(found)


@pytest.mark.parametrize("method", METHODS)
def test_a_method_solves_in_worker_processes(method):
    solved = 0
    for G, optimum in CASES:
        with suppress(MethodNotApplicableError):
            result = ir.solve(G, method=method, workers=1)
            assert (result.size, result.faults) == (optimum, [])
            solved += 1
    assert solved


def test_the_portfolio_proves_a_graph_that_needs_prices_on_two_cores():
    result = ir.solve(nx.les_miserables_graph(), workers=2)
    assert (result.status, result.size, result.faults) == ("optimal", 19, [])
