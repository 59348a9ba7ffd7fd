"""Orbits against all automorphisms, and orbital branching against all optima."""

import random

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import irregulators, optimum, priced, small
from engines.prices.trees import in_tasks
from irregulator.engines.prices.branching.nodes import Nodes
from irregulator.engines.prices.branching.orbits import orbital_roots
from irregulator.engines.prices.relaxation.dual import round_up
from irregulator.engines.prices.relaxation.stars import Solution
from irregulator.kernels.automorphisms import Automorphisms
from oracle import compact

SYMMETRIC = [
    *(compact(nx.cycle_graph(n)) for n in (5, 8, 9)),
    *map(compact, (nx.petersen_graph(), nx.cubical_graph(), nx.octahedral_graph(), nx.complete_graph(6))),
    *map(compact, (nx.circulant_graph(8, [1, 2]), nx.circular_ladder_graph(5), nx.grid_2d_graph(3, 4))),
    *map(compact, (nx.wheel_graph(8), nx.complete_bipartite_graph(3, 3), nx.frucht_graph())),
    *map(small, range(10)),
]
graphs = pytest.mark.parametrize("graph", SYMMETRIC)


@graphs
@pytest.mark.parametrize("marked", [0, 1, 2])
def test_orbits_are_those_of_the_automorphisms_that_keep_the_colours(graph, marked):
    G, colour = nx.Graph(graph.edges.tolist()), np.zeros(graph.vertex_count, np.int64)
    colour[random.Random(marked).sample(list(G), marked)] = 1
    maps = [
        image for image in nx.vf2pp_all_isomorphisms(G, G) if all(colour[v] == colour[image[v]] for v in G)
    ]
    for v in range(3):
        assert set(Automorphisms(graph, 10**4).orbit(colour, v)) == {image[v] for image in maps}


@graphs
@pytest.mark.parametrize("top", [1, 2, 3])
def test_the_roots_hold_an_optimum(graph, top):
    tops = np.minimum(top + np.arange(graph.vertex_count) % 2, graph.degree)
    roots, table = orbital_roots(graph, tops)[0], irregulators(graph)
    optima = (Solution.of(graph, row).loss for row in table[table.sum(axis=1) == optimum(graph)])
    assert any((roots >> np.minimum(loss, tops) & 1).all(axis=1).any() for loss in optima)


@graphs
def test_a_search_from_the_roots_reaches_the_optimum_and_no_more(graph):
    relaxation, vertices = priced(graph, 20), np.arange(graph.vertex_count)
    roots = Nodes.roots(orbital_roots(graph, relaxation.stars.top)[0])
    *_, tree = in_tasks(relaxation, vertices, vertices, optimum(graph) + 2 - relaxation.bound, 0, roots)
    assert round_up(relaxation.bound + tree.gain) == optimum(graph)
