"""The relaxation's bound and its terms, against the irregulators of small graphs."""

from itertools import product

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import optimum, priced, shaken, small, some_irregulators
from irregulator.core.errors import InternalError
from irregulator.engines.prices.relaxation.cliques import clique_cuts
from irregulator.engines.prices.relaxation.dual import round_up
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP, Solution, star_minima
from irregulator.engines.prices.steering.ascent.clique_separation import Proposal
from oracle import compact

seeds = pytest.mark.parametrize("seed", range(40))


def terms(relaxation, solution):
    return np.concatenate([paid.amount for paid in relaxation.paid(solution)])


@seeds
def test_every_irregulator_costs_the_bound_plus_terms_that_are_not_negative(seed):
    graph = small(seed)
    relaxation = shaken(graph, seed)
    assert relaxation.bound <= optimum(graph) + 1e-9
    for solution in some_irregulators(graph):
        paid = terms(relaxation, solution)
        assert paid.min() > -1e-9
        assert relaxation.bound + paid.sum() == pytest.approx(solution.deleted.sum())


@seeds
def test_each_star_has_its_exact_minimum(seed):
    graph = small(seed)
    stars = shaken(graph, seed).stars
    # At such prices many edges are worth deleting, so that a top level takes more than its number.
    price = np.random.default_rng(seed).normal(size=stars.base[-1])
    minimum = np.zeros(graph.vertex_count)
    star_minima(stars, price, minimum, np.zeros(HIGHEST_TOP))
    for v in np.flatnonzero(graph.degree <= 6)[:3]:
        own, edges = slice(*stars.base[v : v + 2]), stars.edge[slice(*stars.start[v : v + 2])]
        choices = (
            Solution.of(graph, edges[list(mask)]) for mask in product([False, True], repeat=len(edges))
        )
        least = min(price[own] @ stars.true_entries(choice)[own] for choice in choices)
        assert minimum[v] == pytest.approx(least)


@seeds
def test_raising_tops_changes_neither_the_bound_nor_what_a_solution_pays(seed):
    graph = small(seed)
    relaxation, solutions = shaken(graph, seed), some_irregulators(graph, 5)
    bound, before = relaxation.bound, [terms(relaxation, solution) for solution in solutions]
    relaxation.raise_tops(relaxation.stars.top + np.arange(graph.vertex_count) % 3)
    assert relaxation.bound == pytest.approx(bound)
    for solution, paid in zip(solutions, before, strict=True):
        assert terms(relaxation, solution) == pytest.approx(paid)


@pytest.mark.parametrize("secants", list(product(range(4), repeat=2)))
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_any_clique_cut_holds_for_every_irregulator(degree, secants):
    graph = compact([*nx.complete_graph(4).edges, (0, 4), (1, 4), (1, 5), (2, 5)])
    relaxation = priced(graph, 9, rounds=0)
    cliques = relaxation.cliques
    proposal = Proposal(np.array([0, 4]), np.array([degree]), np.arange(4), np.array(2 * secants))
    cliques.replace(clique_cuts(relaxation.stars, proposal), np.ones(1))
    for solution in some_irregulators(graph, 1000):
        assert cliques.slack(relaxation.stars.true_entries(solution)) > -1e-9


@pytest.mark.parametrize(
    ("vertices", "degree", "cause"), [([0, 1, 2], 2, "cannot be proved"), ([0, 1], 0, "tracked")]
)
def test_a_wrong_proposal_is_refused(vertices, degree, cause):
    relaxation, members = priced(compact(nx.cycle_graph(5)), 2, rounds=0), np.array(vertices)
    with pytest.raises(InternalError, match=cause):
        proposal = Proposal(np.array([0, len(members)]), np.array([degree]), members, 0 * members)
        relaxation.cliques.add(clique_cuts(relaxation.stars, proposal))


def test_clique_cuts_give_the_counting_bound_of_a_triangular_complete_graph():
    assert round_up(priced(compact(nx.complete_graph(10)), 6, 15, 1e-3, ["cliques"]).bound) == 10


@pytest.mark.parametrize("poison", [np.nan, -3.0, np.inf, 1e17])
def test_multipliers_that_are_not_admissible_are_not_used(poison):
    graph = compact(nx.complete_graph(5))
    relaxation = priced(graph, 4)
    for kind in relaxation.factors:
        kind.multiplier[::2] = poison
    relaxation.evaluate()
    assert relaxation.bound <= optimum(graph)
    assert all(terms(relaxation, solution).min() > -1e-9 for solution in some_irregulators(graph))


@pytest.mark.parametrize(
    ("bound", "proved"), [(3.0, 3), (3 + 1e-9, 3), (1e6 + 1e-4, 10**6), (3.001, 4), (2.6, 3)]
)
def test_rounding_errors_prove_nothing(bound, proved):
    assert round_up(bound) == proved
