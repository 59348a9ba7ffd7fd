"""The search for degree classes against brute force and MaxSAT. It is never told of any solution."""

import pickle
import random
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from engines.prices.cases import finish, irregulators, optimum, small
from irregulator.engines.colouring import exploring
from irregulator.engines.colouring.class_search import Goal
from irregulator.engines.colouring.exploring import Board, Exploring, OpenBranch
from irregulator.engines.colouring.extraction import extracted
from irregulator.engines.colouring.factor_flows import Factor, place, realised
from irregulator.engines.colouring.refutations import Refutations
from irregulator.engines.colouring.sets import neighbourhoods, packed
from irregulator.engines.crew.jobs import Taker, completed
from irregulator.kernels.caps import eligible
from oracle import compact
from symmetric import medium, symmetric


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    """Automorphisms are sought after every subtree."""
    monkeypatch.setattr(exploring, "_PATIENCE_PER_EDGE", 0)


def bounds_in_tasks(graph, seed):
    """The bound after each task. Tasks are tiny, come back in any order, and are sometimes all lost."""
    rng, board = random.Random(seed), Board.of(graph, is_symmetric=seed % 5 > 0)
    job, due, best = Refutations(board, eligible(graph)), [], None
    while not job.is_done:
        while task := job.take(Taker(3, is_remote=False)):
            due.append(pickle.loads(pickle.dumps(task._replace(seconds=rng.choice([1e-9, 1e-2])))))
        task = due.pop(rng.randrange(len(due)))
        job.finish(task, completed(task, board)[0])
        best = best if job.best is None else job.best
        yield job.bound, best
        if rng.random() < 0.05 and job.best is None:
            state, job, due = pickle.dumps(job.state()), Refutations(board, eligible(graph)), []
            job.restore(pickle.loads(state))


@pytest.mark.parametrize(
    ("family", "seed"),
    [*product([symmetric], range(60)), *product([small], range(30)), *product([medium], range(40))],
)
def test_the_bound_stops_at_the_optimum_and_a_solution_meets_it(family, seed):
    graph, best = medium(seed) if family is medium else (family(seed), optimum(family(seed)))
    bound, deleted = [*bounds_in_tasks(graph, seed)][-1]
    assert bound == best == len(deleted) and len(graph.conflicts(deleted)) == 0


def has_class(graph, degree, size):
    board, root = (
        Board.of(graph, is_symmetric=True),
        OpenBranch.root(np.ones(graph.vertex_count, bool), degree),
    )
    task = Exploring(
        0, Goal(size, 0, False, eligible(graph), np.zeros((0, 0), np.int64)), root, np.inf, False
    )
    return completed(task, board)[0].final is not None


@pytest.mark.parametrize("seed", range(40))
def test_the_largest_class_of_each_degree_is_that_of_brute_force(seed):
    graph = symmetric(seed, 25, 70) if seed % 2 else compact(nx.gnp_random_graph(14, 0.3 + seed / 80, seed))
    n = min(graph.vertex_count, 16)
    graph = compact(nx.Graph(graph.edges.tolist()).subgraph(range(n)))
    n, matrix = (
        graph.vertex_count,
        nx.to_numpy_array(nx.Graph(graph.edges.tolist()), range(graph.vertex_count)),
    )
    sets = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(float)
    highest = np.where(sets, graph.degree - sets @ matrix, n).min(axis=1)
    for degree in range(1, graph.degree.max() + 1):
        largest = int(sets[highest >= degree].sum(axis=1).max())
        assert has_class(graph, degree, largest) and not has_class(graph, degree, largest + 1)


def test_sets_of_more_than_one_word():
    graph = compact(nx.kneser_graph(13, 2))
    assert has_class(graph, 55, 12) and not has_class(graph, 55, 13)


@pytest.mark.parametrize("seed", range(20))
def test_exactly_the_degrees_of_irregulators_are_realised(seed):
    graph, rng = small(seed, 13), np.random.default_rng(seed)
    n, adjacent, factor = graph.vertex_count, neighbourhoods(graph), Factor.of(graph.vertex_count, 1)
    finals = ~irregulators(graph) @ (graph.edges[:, :, None] == np.arange(n)).any(axis=1).astype(int)
    possible = set(map(tuple, finals.tolist()))
    for final in np.clip(
        rng.choice(finals, 150) + rng.choice([-1, 0, 0, 0, 0, 0, 1], (150, n)), 0, graph.degree
    ):
        for v in range(n):
            place(factor, adjacent, graph.degree, v, final[v], packed(final == final[v]))
        deleted = realised(graph, final, factor)[0] if (factor.lacking >= 0).all() else None
        assert (deleted is not None) == (tuple(final.tolist()) in possible)
        if deleted is not None:
            assert (graph.degree - np.bincount(graph.edges[deleted].ravel(), minlength=n) == final).all()


def test_a_factor_is_found_where_the_flow_runs_round_odd_cycles():
    for seed in range(300):
        graph = compact(list(nx.gnm_random_graph(12, 18, seed).edges))
        n, factor = graph.vertex_count, Factor.of(graph.vertex_count, 1)
        factor.lacking[:], factor.allowed[:] = 1, neighbourhoods(graph)
        matching = nx.max_weight_matching(nx.Graph(graph.edges.tolist()))
        assert (realised(graph, np.arange(n), factor)[0] is not None) == (2 * len(matching) == n)


@pytest.mark.parametrize("seed", range(8))
def test_an_extracted_colouring_leaves_room_for_its_forced_edges(seed):
    graph = symmetric(seed, 40, 120)
    final = finish(extracted(graph, random.Random(seed), 1e-3))
    forced = graph.edges[np.equal(*final[graph.edges.T])]
    assert (final >= 0).all() and (
        np.bincount(forced.ravel(), minlength=len(final)) <= graph.degree - final
    ).all()


@pytest.mark.parametrize("workers", [1, 2])
def test_the_portfolio_proves_a_strongly_regular_graph_by_its_classes(workers):
    G = nx.Graph((a, b) for a, b in combinations(combinations(range(10), 2), 2) if not set(a) & set(b))
    result = ir.solve(G, workers=workers)
    assert (result.size, result.status, result.lower_bound_source) == (49, "optimal", "colouring")
