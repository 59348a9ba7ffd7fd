import random
from itertools import combinations

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from irregulator.core.verifier import is_irregulator
from irregulator.kernels.radius import radius_kernel
from oracle import brute_force, compact, small_graphs
from paper_graphs import exact, few_conflicts


@given(small_graphs(), st.integers(0, 4))
def test_kernel_keeps_the_optimum_up_to_the_budget(G, k):
    kernel = radius_kernel(compact(G), k)
    assert kernel.k == k
    assert min(brute_force(nx.Graph(kernel.graph.edges.tolist())), k + 1) == min(brute_force(G), k + 1)


def test_kernel_keeps_the_answer_on_both_sides_of_the_optimum():
    padded = 0
    for seed in range(40):
        G = few_conflicts(seed)
        graph, optimum = compact(G), exact(G)
        for k in {max(optimum - 1, 0), optimum}:
            kernel = radius_kernel(graph, k)
            assert (exact(kernel.graph.edges) <= k) == (k == optimum)
            assert len(kernel.graph.conflicts()) == len(graph.conflicts())
            padded += len(kernel.edges) < kernel.graph.edge_count < graph.edge_count
    assert padded >= 30


def test_every_solution_within_the_budget_lifts_even_if_it_wastes_edges():
    trimmed = with_padding = 0
    for seed in range(40):
        graph = compact(few_conflicts(seed))
        kernel = radius_kernel(graph, 2)
        pairs = list(combinations(range(kernel.graph.edge_count), 2))
        for pair in random.Random(seed).sample(pairs, min(len(pairs), 600)):
            deleted = np.array(pair)
            if is_irregulator(kernel.graph, deleted):
                lifted = kernel.lift(deleted)
                assert is_irregulator(graph, lifted) and len(lifted) <= 2
                trimmed += len(lifted) < 2
                with_padding += max(pair) >= len(kernel.edges)
    assert trimmed > with_padding > 0


def test_a_graph_without_conflicts_vanishes():
    kernel = radius_kernel(compact(nx.star_graph(5)), 10**30)
    assert kernel.graph.vertex_count == 0
    assert kernel.lift(np.empty(0, np.int64)).tolist() == []
