from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from irregulator.drawing.geometry import crossings, nearest
from irregulator.drawing.layout import layout
from oracle import compact

GRAPHS = {
    "twins": nx.complete_bipartite_graph(2, 12),
    "star": nx.star_graph(30),
    "tree": nx.balanced_tree(3, 3),
    "karate": nx.karate_club_graph(),
    "les miserables": nx.les_miserables_graph(),
    "complete": nx.complete_graph(12),
    "components": nx.disjoint_union_all([nx.path_graph(n) for n in range(1, 8)] + [nx.petersen_graph()]),
    "many edges": nx.gnm_random_graph(64, 620, seed=1),
    "many edges and twins": nx.complete_bipartite_graph(11, 60),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_vertices_have_room(name):
    assert min(abs(p - q) for p, q in combinations(layout(compact(GRAPHS[name])), 2)) > 0.5


@pytest.mark.parametrize("sides", [(2, 7), (4, 4), (10, 10), (20, 20)])
def test_a_grid_lies_on_a_lattice(sides):
    graph = compact(nx.grid_2d_graph(*sides))
    points = layout(graph)
    tail, head = points[graph.edges].T
    assert set((head - tail).tolist()) <= {1, -1, 1j, -1j} and len(set(points.tolist())) == len(points)


def test_a_long_path_winds_to_fit_a_page():
    graph = compact(nx.Graph([(v, v + 1) for v in [*range(100, 299), *range(100)]]))
    points = layout(graph)
    tail, head = points[graph.edges].T
    assert set(abs(head - tail)) == {1} and len(set(points.tolist())) == 300 and abs(points).max() < 30


def buckyball():
    """The icosahedron with each corner cut off."""
    embedding = nx.check_planarity(nx.icosahedral_graph())[1]
    return nx.Graph(((u, v), end) for u, v in embedding.edges for end in [(v, u), (u, embedding[u][v]["cw"])])


@pytest.mark.parametrize("G", [nx.cubical_graph(), nx.dodecahedral_graph(), buckyball()])
def test_a_polyhedron_has_no_crossing(G):
    points = layout(graph := compact(G))
    assert crossings(graph, points) == 0 and nearest(points).min() > 0.7


def test_crossings_are_counted():
    square = np.array([0, 1, 1 + 1j, 1j])
    assert crossings(compact(nx.complete_graph(4)), square) == 1
    assert crossings(compact(nx.cycle_graph(4)), square) == 0
