import math
import random
from collections import Counter

import networkx as nx
import pytest

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.classes.count_table import CountTable
from irregulator.engines.classes.engine import TwinCounting
from irregulator.engines.maxsat import MaxSat
from irregulator.kernels.twins import twin_classes
from oracle import RecordedTurn, brute_force, compact, connected_graphs, random_subproblem

COMPLETE = [
    1,
    1,
    3,
    4,
    4,
    7,
    9,
    10,
    10,
    14,
    15,
    18,
    19,
    20,
    25,
    27,
    29,
    32,
    34,
    35,
    40,
    43,
    46,
    49,
    52,
    54,
    56,
]


def optimum(G, engine=TwinCounting, depth=None):
    problem = compact(G).as_subproblem()
    turn, search = RecordedTurn(problem), engine(problem, 0)
    if depth is not None:
        search._depths = [depth] * len(search._depths)
    search.run(turn)
    assert turn.lower_bound == turn.incumbent.size
    return turn.lower_bound


def blown_up(seed):
    """A small random graph with each vertex replaced by a clique or an independent set."""
    rng = random.Random(seed)
    base = nx.gnp_random_graph(rng.randint(2, 4), 0.7, seed=seed)
    base.add_edges_from((v, v) for v in list(base) if rng.random() < 0.5)
    vertices = [(v, copy) for v in base for copy in range(rng.randint(1, 3))]
    rng.shuffle(vertices)
    G = nx.empty_graph(vertices)
    G.add_edges_from((a, b) for a in vertices for b in vertices if a != b and base.has_edge(a[0], b[0]))
    return G


def test_agrees_with_brute_force():
    for G in connected_graphs(6):
        assert optimum(G) == brute_force(G)


@pytest.mark.parametrize("depth", [None, 1])
def test_agrees_with_maxsat_on_graphs_of_twins_however_shallow_it_starts(depth):
    for G in map(blown_up, range(30)):
        assert optimum(G, depth=depth) == optimum(G, MaxSat)


def test_complete_graphs():
    assert [optimum(nx.complete_graph(n)) for n in range(2, 29)] == COMPLETE


@pytest.mark.parametrize("k", [9, 13])
def test_the_papers_formula_for_triangular_orders(k):
    assert optimum(nx.complete_graph(math.comb(k + 1, 2))) == (k - 1) * k * (k + 1) // 6


def test_a_loss_far_beyond_the_first_depth():
    assert optimum(nx.complete_bipartite_graph(30, 30)) == 30


def test_a_cutoff_at_the_optimum_is_refuted():
    problem = compact(nx.complete_multipartite_graph(6, 6, 6, 6)).as_subproblem()
    turn = RecordedTurn(problem, cutoff=18)
    TwinCounting(problem, 0).run(turn)
    assert (turn.lower_bound, turn.incumbent) == (18, None)


def test_every_table_is_spread_evenly():
    rng = random.Random(0)
    for _ in range(200):
        sizes = [rng.randint(1, 6) for _ in range(4)]
        deleted = {(g, h): rng.randint(0, sizes[g] * sizes[h]) for h in range(4) for g in range(h)}
        graph = compact(nx.complete_graph(sum(sizes)))
        edges = graph.edges[CountTable(sizes, deleted).edges(graph, twin_classes(graph))].tolist()
        group = [g for g, size in enumerate(sizes) for _ in range(size)]
        assert Counter((group[u], group[v]) for u, v in edges) == Counter(deleted)
        loss = Counter(end for edge in edges for end in edge)
        for g in range(4):
            losses = [loss[v] for v in range(len(group)) if group[v] == g]
            assert max(losses) - min(losses) <= 1


def test_many_classes_are_refused():
    with pytest.raises(MethodNotApplicableError, match="few twin classes"):
        optimum(nx.grid_2d_graph(60, 60))


def test_a_piece_with_free_edges_is_refused():
    problem = next(p for p in map(random_subproblem, range(9)) if p.free.any())
    with pytest.raises(MethodNotApplicableError, match="whole graphs"):
        TwinCounting(problem, 0)
