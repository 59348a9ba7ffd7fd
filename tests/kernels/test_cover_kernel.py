import networkx as nx
import numpy as np

from irregulator.core.verifier import is_irregulator
from irregulator.engines.vertex_cover.guessing import best_guess
from irregulator.kernels.cover_kernel import cover_kernel, split_by_cover
from irregulator_encodings import Deletion
from oracle import brute_force, compact, subproblem_solutions
from paper_graphs import exact, small_cover


def test_every_solution_lifts_and_the_optimum_is_kept():
    reduced = 0
    for seed in range(120):
        G = small_cover(seed, cover=2 + seed % 2)
        graph = compact(G)
        kernel = cover_kernel(graph)
        if kernel is None or kernel.problem.edge_count > 5:
            continue
        assert kernel.problem.edge_count < graph.edge_count
        sizes = []
        for edges, modifiers in subproblem_solutions(kernel.problem):
            deletion = Deletion(np.array(edges, np.int64), np.array(modifiers))
            lifted = kernel.lift(deletion)
            assert is_irregulator(graph, lifted) and len(lifted) == deletion.size
            sizes.append(deletion.size)
        # Equal optima are equal answers at both k = I - 1 and k = I.
        assert min(sizes) == brute_force(G)
        reduced += 1
    assert reduced >= 40


def test_larger_kernels_are_quadratic_and_hold_an_optimum():
    reduced = 0
    for seed in range(60):
        G = small_cover(seed, cover=5)
        if (kernel := cover_kernel(compact(G))) is not None:
            assert (~kernel.in_cover).sum() < 2 * kernel.in_cover.sum() ** 2
            deletion = best_guess(kernel)
            assert kernel.problem.accepts(deletion) and deletion.size == exact(G)
            reduced += 1
    assert reduced >= 20


def test_a_vertex_with_most_neighbours_in_i1_is_no_hub():
    """Vertex 0 has over 5 vc neighbours, but guesses on G1 could leave it in conflict with its leaf."""
    G = nx.complete_graph(range(1, 8))
    G.add_edges_from((end, (low, i)) for low in range(1, 8) for i in range(7) for end in (0, low))
    G.add_edge(0, "leaf")
    cover = np.array([list(G).index(v) for v in range(8)])
    assert G.degree[0] > 5 * len(cover)
    assert not split_by_cover(compact(G), cover).problem.free.any()

    G.add_edges_from([(0, "second leaf"), (0, "third leaf")])
    problem = split_by_cover(compact(G), cover).problem
    assert (problem.degree - problem.max_loss)[problem.free > 0].tolist() == [3]


def test_none_without_a_small_cover_or_a_hub():
    for G in (nx.grid_2d_graph(30, 30), nx.complete_graph(6), nx.empty_graph(4), nx.empty_graph(0)):
        assert cover_kernel(compact(G)) is None
