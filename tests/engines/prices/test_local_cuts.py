"""Local cuts against all irregulators of small graphs, and against all sets of small clusters."""

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import (
    any_weighing,
    everything,
    finish,
    optimum,
    priced,
    restored,
    shaken,
    small,
    some_irregulators,
)
from engines.prices.trees import searched
from irregulator.core.errors import InternalError
from irregulator.engines.prices.relaxation.cliques import local_cuts
from irregulator.engines.prices.relaxation.dual import round_up
from irregulator.engines.prices.relaxation.stars import Stars
from irregulator.engines.prices.steering.ascent.local_separation import Weighing, violated_locally
from irregulator.engines.prices.steering.ascent.parameters import LocalCutParameters
from irregulator.engines.prices.steering.ascent.smoothed_ascent import Ascent
from irregulator.engines.prices.windows.sweeper import Sweeper, SweepTerms
from oracle import compact

seeds = pytest.mark.parametrize("seed", range(40))
EVERYWHERE = LocalCutParameters(least_degree=0)


@seeds
def test_the_heaviest_possible_set_of_a_cluster_is_worth_exactly_1(seed):
    rng = np.random.default_rng(seed)
    graph = compact(nx.gnp_random_graph(12, rng.uniform(0.3, 0.9), seed))
    stars, adjacent = Stars.of(graph, graph.degree), np.zeros((graph.vertex_count,) * 2, int)
    adjacent[tuple(graph.edges.T)] = adjacent[tuple(graph.edges.T[::-1])] = 1
    cuts = local_cuts(stars, any_weighing(stars, rng))
    for cut in range(len(cuts.start) - 1):
        _, vertex, level, height, _ = cuts.select(np.array([cut]))
        sets = np.arange(2 ** len(vertex))[:, None] >> np.arange(len(vertex)) & 1
        is_possible = (sets * (sets @ adjacent[np.ix_(vertex, vertex)]) <= level).all(axis=1)
        assert (sets[is_possible] @ height).max() == pytest.approx(1)


@seeds
def test_cuts_of_any_weights_and_those_that_are_found_hold_for_every_irregulator(seed):
    graph = small(seed)
    relaxation = shaken(graph, seed, cuts_locally=True)
    cliques, stars = relaxation.cliques, relaxation.stars
    cliques.add(local_cuts(stars, violated_locally(stars, Ascent(relaxation, 0.3).marginal(), EVERYWHERE)[0]))
    cliques.multiplier[:] = 1
    for solution in some_irregulators(graph, 200):
        assert (cliques.slack(stars.true_entries(solution)) > -1e-9).all()


@seeds
def test_searches_on_them_stay_below_the_optimum_and_a_sweep_knows_when_it_has_missed_one(seed):
    graph = small(seed)
    relaxation, vertices = shaken(graph, seed, cuts_locally=True), np.arange(graph.vertex_count)
    relaxation.raise_tops(graph.degree)
    sweeper = Sweeper(relaxation, SweepTerms.of(relaxation, vertices), everything(graph))
    swept = relaxation.bound + finish(sweeper.relaxed(vertices, 100.0, 100_000))[0]
    assert swept <= optimum(graph) + 1e-9
    assert swept == pytest.approx(optimum(graph)) or not sweeper.counts_all_terms(vertices)
    assert round_up(relaxation.bound + searched(relaxation, vertices, vertices, 100.0).gain) == optimum(graph)
    assert restored(relaxation).bound == pytest.approx(relaxation.bound)


def test_they_find_what_neither_edges_nor_cliques_see():
    relaxation = priced(compact(nx.circulant_graph(8, [1, 2])), 4, 10, 1e-3, ["cliques"])
    before, ascent = relaxation.bound, Ascent(relaxation, 0.03)
    for _ in range(10):
        ascent.run(20, 0.02)
        weighing, _ = violated_locally(relaxation.stars, ascent.marginal(), EVERYWHERE)
        relaxation.cliques.add(local_cuts(relaxation.stars, weighing))
    ascent.run(100, 1e-3)
    assert before + 0.3 < relaxation.bound <= optimum(relaxation.graph)


@pytest.mark.parametrize(
    ("vertices", "weights", "degree"),
    [([0, 1, 0], [1, 1, 1], 2), ([0, 1], [1, -1], 2), ([0, 1], [1, 1], 0), (range(63), [1] * 63, 2)],
)
def test_a_wrong_weighing_is_refused(vertices, weights, degree):
    graph = compact(nx.cycle_graph(70))
    weighing = Weighing(
        np.array([0, len(weights)]), np.array([degree]), np.array(vertices), np.array(weights)
    )
    with pytest.raises(InternalError):
        local_cuts(Stars.of(graph, graph.degree), weighing)
