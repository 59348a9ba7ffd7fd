"""Spectral caps against all irregulators and all classes, and against a dense eigenvalue solver."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from engines.prices.cases import irregulators, optimum, small
from irregulator.kernels import spectrum
from irregulator.kernels.caps import cap_bound, cap_prices, eligible, filled
from irregulator.kernels.repair import repair
from irregulator.kernels.spectrum import (
    SPECTRUM,
    caps_below,
    is_above_spectrum,
    spectral_caps,
)
from oracle import brute_force, compact, connected_graphs
from symmetric import symmetric

graphs = pytest.mark.parametrize("graph", [*map(symmetric, range(24)), *map(small, range(15))])


def largest_eigenvalue(graph):
    return np.linalg.eigvalsh(nx.laplacian_matrix(nx.Graph(graph.edges.tolist())).toarray())[-1]


def largest_classes(graph):
    kept = ~irregulators(graph)
    final = kept.astype(int) @ (graph.edges[:, :, None] == np.arange(graph.vertex_count)).any(axis=1)
    return np.array([(final == d).sum(axis=1).max() for d in range(graph.degree.max() + 1)])


@graphs
def test_no_class_of_any_irregulator_is_above_its_cap(graph):
    assert (spectral_caps(graph, -1) >= largest_classes(graph)).all()


@graphs
def test_the_tightest_caps_prove_no_more_than_the_optimum(graph):
    assert cap_bound(graph, largest_classes(graph)) <= optimum(graph)


@graphs
def test_the_prices_of_caps_are_optimal_in_the_dual(graph):
    cap = largest_classes(graph)
    price, degree = cap_prices(graph, cap), np.arange(len(cap))
    best_class = np.maximum.accumulate(degree - price)[graph.degree]
    assert best_class.sum() + price @ cap == filled(graph, cap)[1:].sum()


LARGER = [
    nx.hoffman_singleton_graph(),
    nx.kneser_graph(10, 2),
    nx.hypercube_graph(6),
    nx.complete_graph(21),
    nx.random_regular_graph(30, 200, 1),
    nx.random_regular_graph(6, 500, 1),
    nx.complement(nx.gnm_random_graph(60, 40, 1)),
]


@pytest.mark.parametrize("graph", [*map(compact, LARGER)])
def test_the_bound_is_that_of_the_true_eigenvalue_even_where_a_cap_is_tight(graph):
    n, mu = graph.vertex_count, largest_eigenvalue(graph)
    cap = np.minimum(
        eligible(graph), [math.floor(n * (1 - d / mu) + 1e-7) for d in range(graph.degree.max() + 1)]
    )
    assert SPECTRUM.bound(graph, 0, math.inf) == cap_bound(graph, cap) > 0
    assert SPECTRUM.bound(graph, cap_bound(graph, cap), math.inf) == SPECTRUM.bound(graph, 0, 0.0) == 0


@pytest.mark.parametrize("graph", [*map(compact, LARGER)])
def test_no_number_below_the_eigenvalue_passes_for_above_it(graph):
    mu = largest_eigenvalue(graph)
    assert is_above_spectrum(graph, mu * (1 + 1e-7))
    assert not any(is_above_spectrum(graph, mu * (1 - 2.0**-k)) for k in (4, 20, 40, 46))


@graphs
def test_a_wrong_estimate_costs_no_soundness(graph, monkeypatch):
    monkeypatch.setattr(spectrum, "_lanczos", lambda *_: 0.0)
    assert (spectral_caps(graph, -1) >= caps_below(graph, largest_eigenvalue(graph) * (1 - 1e-12))).all()


def test_the_portfolio_starts_from_the_spectral_bound():
    G = nx.Graph((a, b) for a, b in combinations(combinations(range(12), 2), 2) if set(a) & set(b))
    result = ir.solve(G, time_limit=1, workers=1, without=["prices", "colouring", "maxsat", "cpsat"])
    assert result.lower_bound == SPECTRUM.bound(compact(G), 0, math.inf)
    assert result.lower_bound_source == "spectrum"


def test_the_bound_does_not_wait_for_a_slow_repair(monkeypatch):
    def slow(graph, deadline):
        monkeypatch.setattr(type(deadline), "left", lambda self: 0.0)
        monkeypatch.setattr(type(deadline), "passed", lambda self: True)
        return repair(graph)

    monkeypatch.setattr("irregulator.portfolio.run.first_solution", slow)
    G = nx.Graph(nx.paley_graph(61))
    assert ir.solve(G, time_limit=60, workers=1).lower_bound == SPECTRUM.bound(compact(G), 0, math.inf)


def test_the_order_stands_in_for_the_eigenvalue():
    assert all(SPECTRUM.quick_bound(compact(G)) <= brute_force(G) for G in connected_graphs(6))
    assert SPECTRUM.quick_bound(compact(nx.complete_graph(55))) == 165
