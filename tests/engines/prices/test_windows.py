"""The gains of windows, by sweeps and by branching, against the least that any irregulator pays inside."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import everything, finish, irregulators, optimum, priced, shaken, small
from engines.prices.trees import begun, explored, in_tasks, searched
from irregulator.engines.prices.frozen_prices import FrozenPrices
from irregulator.engines.prices.relaxation.dual import round_up
from irregulator.engines.prices.relaxation.stars import Solution
from irregulator.engines.prices.steering.windows.partition import paid_inside
from irregulator.engines.prices.steering.windows.visits import Visitor
from irregulator.engines.prices.windows.gains import Gains
from irregulator.engines.prices.windows.sweeper import Sweeper, SweepTerms
from irregulator.engines.prices.workshop import Workshop
from irregulator.kernels.twins import twin_classes
from oracle import compact

seeds = pytest.mark.parametrize("seed", range(60))
WIDE = 100_000


def workshop_of(relaxation):
    return Workshop(FrozenPrices.of(relaxation, orders_twins=True))


def sweeper_of(relaxation, twins=True):
    graph = relaxation.graph
    twin = twin_classes(graph).label if twins else np.arange(graph.vertex_count)
    return Sweeper(relaxation, SweepTerms.of(relaxation, twin), everything(graph))


def shuffled(graph, seed):
    return np.random.default_rng(seed).permutation(graph.vertex_count)


@seeds
@pytest.mark.parametrize("twins", [False, True])
def test_a_wide_sweep_of_the_whole_graph_is_exact_on_any_prices(seed, twins):
    graph = small(seed)
    relaxation = shaken(graph, seed)
    relaxation.raise_tops(graph.degree)
    sweeper = sweeper_of(relaxation, twins)
    gain, attained = finish(sweeper.relaxed(shuffled(graph, seed), 100.0, WIDE))
    if not sweeper.counts_all_terms(shuffled(graph, seed)):
        assert graph.degree.max() > 6 and relaxation.bound + gain <= optimum(graph) + 1e-9
        return
    assert attained and relaxation.bound + gain == pytest.approx(optimum(graph))
    assert not len(graph.conflicts(np.flatnonzero(sweeper.answer.deleted)))


@seeds
def test_no_width_and_no_top_lifts_a_sweep_above_the_optimum(seed):
    graph = small(seed)
    relaxation = shaken(graph, seed)
    sweeper, order = sweeper_of(relaxation), shuffled(graph, seed)
    exact = finish(sweeper.relaxed(order, 100.0, WIDE))[0]
    assert relaxation.bound + exact <= optimum(graph) + 1e-9
    for width in (1, 2, 3, 5, 10, 30, 100):
        assert finish(sweeper_of(relaxation).relaxed(order, 100.0, width))[0] <= exact + 1e-9
    assert finish(sweeper.relaxed(order, exact / 2, WIDE))[0] == pytest.approx(exact / 2)


@seeds
def test_no_irregulator_pays_less_in_a_window_than_its_gain(seed):
    graph = small(seed, 12 if seed % 5 != 3 else 13)
    relaxation, order = shaken(graph, seed), shuffled(graph, seed)
    sweeper, window = sweeper_of(relaxation, twins=False), order[: max(2, len(order) - 1 - seed % 3)]
    label = np.arange(len(order))
    label[window] = window[0]
    solutions = (Solution.of(graph, row) for row in irregulators(graph))
    least = min(paid_inside(label, relaxation.paid(solution))[window[0]] for solution in solutions)
    for width in (2, WIDE):
        assert finish(sweeper.relaxed(window, 100.0, width))[0] <= least + 1e-9
    if np.isin(graph.edges, window).all(axis=1).any():
        assert searched(relaxation, np.sort(window), np.arange(len(order)), least + 1).gain <= least + 1e-9


def test_a_sweeper_gives_back_the_memory_of_a_very_wide_diagram():
    graph = small(1)
    relaxation, order = shaken(graph, 1), shuffled(graph, 1)
    expected = finish(sweeper_of(relaxation).relaxed(order, 100.0, WIDE))
    tracemalloc.start()
    try:
        sweeper = sweeper_of(relaxation)
        before = tracemalloc.get_traced_memory()[0]
        assert finish(sweeper.relaxed(order, 100.0, 5 * WIDE)) == expected
        assert tracemalloc.get_traced_memory()[0] < before + 10**6
    finally:
        tracemalloc.stop()
    assert finish(sweeper.relaxed(order, 100.0, WIDE)) == expected


def test_a_frontier_that_overflows_the_key_gains_nothing_false():
    graph = compact(nx.cycle_graph(150))
    relaxation = priced(graph, 2, rounds=0)
    order = np.r_[0:150:2, 1:150:2]
    assert relaxation.bound + finish(sweeper_of(relaxation).relaxed(order, 100.0, 50))[0] <= 50 + 1e-9


@seeds
def test_branching_on_the_whole_graph_reaches_the_optimum_and_no_more(seed):
    graph = small(seed)
    relaxation, best = priced(graph, 20), optimum(graph)
    vertices, twin = np.arange(graph.vertex_count), twin_classes(graph).label
    for tree in in_tasks(relaxation, vertices, twin, best + 2 - relaxation.bound, seed):
        assert relaxation.bound + tree.gain <= best + 1e-9
    assert tree.leaf is not None and round_up(relaxation.bound + tree.gain) == best


@seeds
def test_branching_with_low_tops_and_poor_prices_stays_below_the_optimum(seed):
    graph = small(seed)
    relaxation = shaken(graph, seed)
    tree = searched(relaxation, np.arange(graph.vertex_count), twin_classes(graph).label, 100.0)
    assert relaxation.bound + tree.gain <= optimum(graph) + 1e-9


@pytest.mark.parametrize("poison", [np.nan, np.inf, -np.inf, 1e30, -5.0])
@pytest.mark.parametrize("seed", range(5))
def test_multipliers_that_overflow_in_a_node_cost_only_strength(seed, poison):
    graph = small(seed)
    relaxation, best = priced(graph, 20), optimum(graph)
    vertices = np.arange(graph.vertex_count)
    tree, search = begun(relaxation, vertices, vertices, best + 2 - relaxation.bound)
    search._root[seed % 2 :: 2] = poison
    explored(tree, search, 1.0)
    assert np.isfinite(search._lanes.batch.node).all() and np.isfinite(search._lanes.batch.multiplier).all()
    assert tree.gain >= 0 and tree.bound <= best + 1e-9


def test_marginals_that_overflow_at_a_high_degree_leave_the_bound_finite_and_true():
    graph = compact([(0, 1), *((hub, (hub, leaf)) for hub in (0, 1) for leaf in range(400))])
    relaxation = priced(graph, 40, rounds=0)
    relaxation.edges.multiplier[:] = 0
    relaxation.evaluate()
    relaxation.edges.unload(graph.degree > 1, relaxation.price)
    relaxation.evaluate()
    vertices = np.arange(graph.vertex_count)
    tree, search = begun(relaxation, vertices, vertices, 5.0)
    explored(tree, search, 0.05)
    assert np.isfinite(search._lanes.batch.node).all()
    assert tree.bound <= 1


@seeds
def test_the_gains_of_merging_windows_never_pass_the_optimum(seed):
    graph, rng = small(seed), np.random.default_rng(seed)
    relaxation, n = shaken(graph, seed), graph.vertex_count
    workshop = workshop_of(relaxation)
    gains, sweeper = Gains(workshop.frozen), workshop.sweeper(everything(graph))
    for parts in (4, 3, 2, 2, 1):
        gains.merge(rng.integers(0, parts, n))
        for label in np.unique(gains.label).tolist() * 2:
            window = rng.permutation(np.flatnonzero(gains.label == label))
            gains.credit_sweep(finish(sweeper.gain_of(window, 100.0, WIDE))[0])
        assert gains.bound == pytest.approx(relaxation.bound + gains.gain.sum())
        assert gains.bound <= optimum(graph) + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_improving_a_window_keeps_the_incumbent_valid(seed):
    graph = small(seed)
    solver = Visitor(workshop_of(priced(graph, 20)), 0)
    solver.incumbent.deleted[:], solver.incumbent.loss[:] = everything(graph)
    window = shuffled(graph, seed)
    for part in (window[: len(window) // 2], window):
        finish(solver.improve(part, WIDE))
        assert not len(graph.conflicts(np.flatnonzero(solver.incumbent.deleted)))
        assert (solver.incumbent.loss == Solution.of(graph, solver.incumbent.deleted).loss).all()
    assert solver.incumbent.deleted.sum() == optimum(graph)
