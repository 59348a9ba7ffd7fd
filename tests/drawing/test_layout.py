from itertools import combinations

import networkx as nx
import pytest

from irregulator.drawing.layout import layout
from oracle import compact

GRAPHS = {
    "twins": nx.complete_bipartite_graph(2, 12),
    "star": nx.star_graph(30),
    "tree": nx.balanced_tree(3, 3),
    "karate": nx.karate_club_graph(),
    "complete": nx.complete_graph(12),
    "components": nx.disjoint_union_all([nx.path_graph(n) for n in range(1, 8)] + [nx.petersen_graph()]),
    "many edges": nx.gnm_random_graph(64, 620, seed=1),
    "many edges and twins": nx.complete_bipartite_graph(11, 60),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_vertices_have_room(name):
    assert min(abs(p - q) for p, q in combinations(layout(compact(GRAPHS[name])), 2)) > 0.5


def test_a_grid_is_upright():
    graph = compact(nx.grid_2d_graph(4, 4))
    tail, head = layout(graph)[graph.edges].T
    assert all(min(abs(step.real), abs(step.imag)) < 0.1 * abs(step) for step in head - tail)
