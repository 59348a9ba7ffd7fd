"""The bounds that count vertices by degree: in cliques, and in the classes of a dense graph."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import everything, finish, optimum, priced, small, some_irregulators
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.relaxation.classes import ClassProver
from irregulator.engines.prices.relaxation.dual import Relaxation, round_up
from irregulator.engines.prices.steering.ascent.class_weights import ClassWeights, price_classes
from irregulator.engines.prices.steering.ascent.counting import count_in_cliques, has_large_cliques
from irregulator.engines.prices.steering.ascent.pricing import Pricing
from irregulator.kernels.symmetry.group import Group
from oracle import compact


def heaviest(graph, degree, weight):
    adjacent = np.zeros((graph.vertex_count,) * 2, int)
    adjacent[tuple(graph.edges.T)] = adjacent[tuple(graph.edges.T[::-1])] = 1
    sets = np.arange(2**graph.vertex_count)[:, None] >> np.arange(graph.vertex_count) & 1
    return (sets[((sets @ adjacent <= graph.degree - degree) | (sets == 0)).all(axis=1)] @ weight).max()


@pytest.mark.parametrize("seed", range(40))
def test_the_heaviest_class_is_found_or_no_row_is_given(seed):
    rng = np.random.default_rng(seed)
    graph = compact(nx.gnp_random_graph(int(rng.integers(5, 13)), rng.uniform(0.3, 1), seed))
    weight = rng.integers(0, 3 if seed % 2 else 50, graph.vertex_count)
    for degree in range(graph.degree.max() + 1):
        best = heaviest(graph, degree, weight)
        assert finish(ClassProver(graph).search(degree, weight, 0, 10**6, [])).most == best
        for nodes in (1, 3, 10):
            row = finish(ClassProver(graph).search(degree, weight, 0, nodes, []))
            assert row is None or row.most == best


@pytest.mark.parametrize("seed", range(20))
def test_degree_classes_hold_for_every_irregulator(seed):
    graph = small(seed)
    relaxation = Relaxation(graph, np.full(graph.vertex_count, 2))
    finish(price_classes(relaxation, ClassWeights(Group.of(graph), everything(graph).loss, Crew())))
    assert relaxation.bound <= optimum(graph) + 1e-9
    for solution in some_irregulators(graph):
        assert min(paid.amount.min() for paid in relaxation.paid(solution)) > -1e-9


def test_a_class_row_leaves_out_the_top_levels():
    graph = compact(nx.complete_graph(5))
    relaxation = priced(graph, 1, rounds=0)
    relaxation.classes.replace(
        [finish(ClassProver(graph).search(3, np.ones(5, int), 0, 1000, []))], np.ones(1)
    )
    assert not relaxation.classes.proved


def test_degree_classes_close_the_paley_graph_on_29_vertices():
    graph = compact(nx.Graph(nx.paley_graph(29)))
    relaxation = Relaxation(graph, np.full(29, 2))
    finish(price_classes(relaxation, ClassWeights(Group.of(graph), np.full(29, 2), Crew())))
    assert round_up(relaxation.bound) == 30


@pytest.mark.parametrize("seed", range(20))
def test_counted_cuts_hold_for_every_irregulator(seed):
    graph = small(seed)
    counted, relaxation = finish(count_in_cliques(graph, graph.degree)), Relaxation(graph, graph.degree)
    relaxation.cliques.replace(counted.cuts, counted.multiplier)
    relaxation.evaluate()
    assert relaxation.bound <= optimum(graph) + 1e-9
    for solution in some_irregulators(graph):
        assert min(paid.amount.min(initial=0) for paid in relaxation.paid(solution)) > -1e-9


def test_counting_reaches_the_optimum_of_a_large_triangular_clique():
    graph = compact(list(combinations(range(55), 2)))
    assert has_large_cliques(graph) and not has_large_cliques(compact(nx.complete_bipartite_graph(30, 30)))
    pricing = Pricing(graph, graph.degree, frozenset({"cliques", "counting"}))
    bounds = [pricing.relaxation.bound for _ in pricing.refine()]
    assert round_up(max(bounds)) == 165
