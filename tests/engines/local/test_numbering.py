import numpy as np

from irregulator.core.graph import Graph
from irregulator.engines.local.numbering import renumbered


def test_a_shuffled_path_is_straightened_and_keeps_its_edge_ids():
    order = np.random.default_rng(0).permutation(250_000)[:-5]
    graph = Graph.of(250_000, np.c_[order[:-1], order[1:]])
    edges = renumbered(graph).edges
    assert (edges[1:, 0] == edges[:-1, 1]).all()
    assert len(np.unique(edges)) == len(order)
    assert np.abs(edges[:, 0] - edges[:, 1]).max() <= 2
