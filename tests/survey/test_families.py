"""The published counts and the findings that are quick to recompute."""

from fractions import Fraction

import networkx as nx
import pytest

from irregulator.api import solve
from irregulator.generators import kang_graph
from irregulator.survey import run_survey
from oracle import connected_graphs

ATLAS = connected_graphs(7)


@pytest.mark.parametrize(
    ("n", "counts"),
    [
        (4, [1, 2, 2, 1]),
        (5, [4, 8, 6, 2, 1]),
        (6, [13, 44, 40, 13, 2]),
        (7, [64, 273, 354, 135, 22, 3, 1, 1]),
    ],
)
def test_connected_graphs(n, counts):
    assert run_survey(G for G in ATLAS if len(G) == n).histogram == dict(enumerate(counts))


@pytest.mark.parametrize(
    ("name", "histogram"),
    [
        ("connected8.g6.xz", dict(enumerate([477, 2892, 4962, 2340, 393, 41, 8, 2, 1, 1]))),
        ("cubic10.g6", {3: 9, 5: 10}),
        ("cubic14.g6.xz", {5: 218, 6: 280, 7: 11}),
    ],
)
def test_families_from_nauty(data, name, histogram):
    survey = run_survey(data / name)
    assert (survey.histogram, survey.graphs, survey.unresolved) == (histogram, sum(histogram.values()), 0)


def test_trees_that_are_not_paths():
    trees = (T for T in nx.nonisomorphic_trees(12) if max(dict(T.degree).values()) > 2)
    survey = run_survey(map(nx.to_sparse6_bytes, trees))
    assert survey.histogram == {0: 130, 1: 255, 2: 136, 3: 29}
    assert survey.largest_excess[0].excess <= 0


def test_the_eight_cycle_has_the_largest_excess(data):
    survey = run_survey(data / "connected8.g6.xz")
    leader = survey.largest_excess[0]
    assert (leader.excess, survey.excess_ties) == (Fraction(4, 3), 1)
    assert nx.is_isomorphic(nx.from_graph6_bytes(leader.graph6.encode()), nx.cycle_graph(8))


def test_the_excess_is_unbounded():
    result = solve(kang_graph(1000), time_limit=60)
    assert (result.status, result.size, result.edge_count) == ("optimal", 3000, 8000)
